// A commit as the start of a mail, spelt as `git format-patch` spells it, so that a stack's own export changes no byte.

export interface Person {
  name: string;
  email: string;
}

export interface Moment {
  /** Since 1970. */
  seconds: number;
  /** Such as `+0100`. */
  zone: string;
}

export interface Mail {
  subject: string;
  body: string;
  author: Person;
  date: Moment;
}

/** The author of what has none. */
export const NOBODY: Person = { name: 'forge', email: 'forge@localhost' };

const WIDTH = 78;
const ENCODED_WIDTH = 76;
const WORD_START = '=?UTF-8?q?';
const NOT_ASCII = /[^\0-\x7f]/;
const NEEDS_ENCODING = /[^\t -~]|=\?/;

export const MIME_HEADERS = [
  'MIME-Version: 1.0',
  'Content-Type: text/plain; charset=UTF-8',
  'Content-Transfer-Encoding: 8bit',
];

/** Old headers are often Latin-1, and do not say so. */
export function decodeBytes(bytes: Buffer, charset: string = 'utf-8'): string {
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/** Mail headers spell other letters than ASCII as `=?UTF-8?q?…?=`. */
export function decodeWords(header: string): string {
  return header.replace(/(?<=\?=)\s+(?==\?)/g, '').replace(/(?:=\?[\w-]+\?[bq]\?[^?]*\?=)+/gi, (run) => {
    const words = [...run.matchAll(/=\?([\w-]+)\?([bq])\?([^?]*)\?=/gi)];
    const unescape = (text: string): string =>
      text.replaceAll('_', ' ').replace(/=([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const bytes = words.map(([, , kind, text]) =>
      /b/i.test(kind!) ? Buffer.from(text!, 'base64') : Buffer.from(unescape(text!), 'latin1'),
    );
    return decodeBytes(Buffer.concat(bytes), words[0]![1]);
  });
}

/** @param plain The characters that stand for themselves. */
function encodedLines(start: string, text: string, plain: RegExp): string[] {
  const lines = [start + WORD_START];
  for (const character of text) {
    const spelt = plain.test(character)
      ? character
      : Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '=$&');
    if (lines.at(-1)!.length + spelt.length + '?='.length > ENCODED_WIDTH) lines.push(` ${WORD_START}`);
    lines[lines.length - 1] += spelt;
  }
  return lines.map((line) => `${line}?=`);
}

function foldedLines(start: string, text: string): string[] {
  const lines = [start];
  for (const word of text.match(/\s*\S+/g) ?? []) {
    if (lines.at(-1)!.length + word.length > WIDTH) lines.push(` ${word.trimStart()}`);
    else lines[lines.length - 1] += word;
  }
  return lines;
}

/** @param start The name of the header, and any `[PATCH] `. */
export const subjectLines = (start: string, subject: string): string[] =>
  NEEDS_ENCODING.test(subject) ? encodedLines(start, subject, /(?![=?_])[!-~]/) : foldedLines(start, subject);

export function authorLines({ name, email }: Person): string[] {
  const isEncoded = NEEDS_ENCODING.test(name);
  const lines = isEncoded
    ? encodedLines('From: ', name, /[A-Za-z\d!*+/-]/)
    : foldedLines('From: ', /[()<>[\]:;@,."\\]/.test(name) ? `"${name.replace(/["\\]/g, '\\$&')}"` : name);
  const [last, address] = [lines.pop()!, ` <${email}>`];
  const fits = last.length + Buffer.byteLength(address) <= (isEncoded ? ENCODED_WIDTH : WIDTH);
  return [...lines, ...(fits ? [last + address] : [last, address])];
}

/** In seconds east of Greenwich. */
export const offsetOf = (zone: string): number =>
  (zone.startsWith('-') ? -60 : 60) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3)));

/** A date whose UTC fields are what the author's clock showed. */
export const onTheClock = ({ seconds, zone }: Moment): Date => new Date((seconds + offsetOf(zone)) * 1000);

export const mailDate = (date: Moment): string =>
  onTheClock(date).toUTCString().replace(', 0', ', ').replace('GMT', date.zone);

/** As git keeps a message: no line ends in space, and no blank line is doubled, first or last. */
export const tidied = (text: string): string =>
  text
    .replaceAll('\0', '')
    .split(/\r\n?|\n/)
    .map((line) => line.trimEnd())
    .join('\n')
    .replace(/\n{3,}/g, '\n\n')
    .replace(/^\n+|\n+$/g, '');

export const oneLine = (text: string): string => text.replace(/[\s\0]+/g, ' ').trim();

/** Text stays text: a line that a patch tool would take for its own is indented, or quoted if even that is read. */
export const harmless = (text: string): string =>
  text
    .replace(/^(?=[ \tX]*(@@ -|\*{8}|diff --git |Index:|Prereq:|\d[\d,]*[acd]\d[\d,]*$))/gm, '> ')
    .replace(/^(?=---|\+\+\+|@@|\*\*\*|diff |From |Binary files |<{7}|>{7})/gm, ' ')
    // `git am` takes these, at the top of a message, in place of the mail's own.
    .replace(/^(?=(From|Subject|Date):|\[PATCH\]|>From )/i, ' ');

export const needsMime = ({ subject, body }: Pick<Mail, 'subject' | 'body'>): boolean => NOT_ASCII.test(subject + body);

/**
 * All that goes above the diff.
 *
 * @param tag Such as `[PATCH] `.
 */
export function formatMail(mail: Mail, tag: string = ''): string {
  const headers = [
    `From ${'0'.repeat(40)} Mon Sep 17 00:00:00 2001`,
    ...authorLines(mail.author),
    `Date: ${mailDate(mail.date)}`,
    ...subjectLines(`Subject: ${tag}`, oneLine(mail.subject)),
    ...(needsMime(mail) ? MIME_HEADERS : []),
  ];
  const body = harmless(tidied(mail.body));
  return `${headers.join('\n')}\n\n${body && `${body}\n`}\n`;
}
