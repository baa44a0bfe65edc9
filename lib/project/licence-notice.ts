// The licence notice at the top of a file.
import type { Config } from './config.js';

type Licence = NonNullable<Config['license']>;

const spdx = (id: string): string => `SPDX-License-Identifier: ${id}`;

/** Each as its licence asks for it. */
const NOTICES: Record<Licence, readonly string[]> = {
  'EUPL-1.2': [spdx('EUPL-1.2')],
  '0BSD': [spdx('0BSD')],
  'MPL-2.0': [
    'This Source Code Form is subject to the terms of the Mozilla Public',
    'License, v. 2.0. If a copy of the MPL was not distributed with this',
    'file, You can obtain one at http://mozilla.org/MPL/2.0/.',
  ],
  'GPL-2.0-or-later': [
    spdx('GPL-2.0-or-later'),
    'This program is free software; you can redistribute it and/or modify',
    'it under the terms of the GNU General Public License as published by',
    'the Free Software Foundation; either version 2 of the License, or',
    '(at your option) any later version.',
  ],
};

export const takesHeader = (file: string): boolean => /\.(js|mjs|jsm|css|ftl)$/.test(file);

export function headerFor(licence: Licence = 'MPL-2.0', file: string): string {
  const lines = NOTICES[licence];
  const behind = (marker: string): string => lines.map((line) => `${marker} ${line}\n`).join('');
  if (!/\.(js|mjs|jsm|css)$/.test(file)) return behind('#');
  return file.endsWith('.css') || lines.length === 1 ? `/* ${lines.join('\n * ')} */\n` : behind('//');
}

/** The words of the comments before anything else, however they are wrapped and marked. */
function openingWords(text: string, file: string): string {
  const comment = file.endsWith('.ftl')
    ? '#.*'
    : String.raw`/\*[^]*?\*/|${file.endsWith('.css') ? '@charset .*' : '//.*|#.*'}`;
  const comments = new RegExp(`^(?:\\s*(?:${comment}))*`).exec(text.slice(0, 4096))![0];
  return comments.replace(/^[ \t]*(\/[/*]+|#+|\*(?!\/))|\*\//gm, ' ').replace(/\s+/g, ' ');
}

/** An SPDX line is enough where the notice has one. Mozilla's is also written with https. */
function isStated(words: string, licence: Licence): boolean {
  const lines = NOTICES[licence];
  return `${words.replace('https:', 'http:')} `.includes(
    `${lines[0]!.startsWith('SPDX') ? lines[0] : lines.join(' ')} `,
  );
}

export const hasHeader = (text: string, file: string, licence: Licence): boolean =>
  isStated(openingWords(text, file), licence);

export function hasAnyHeader(text: string, file: string): boolean {
  const words = openingWords(text, file);
  return (Object.keys(NOTICES) as Licence[]).some((each) => isStated(words, each));
}

/** Below a `#!` or an `@charset`, which must come first. */
export const withHeader = (text: string, licence: Licence | undefined, file: string): string =>
  text.replace(
    /^(?:#!.*\n|@charset .*\n)?/,
    (first) => `${first}${headerFor(licence, file)}${/^\n|^$/.test(text.slice(first.length)) ? '' : '\n'}`,
  );
