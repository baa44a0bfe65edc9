// The text above a patch's first file: a mail's headers and message, or a free description.
import { LineIndex } from '../../diff/line-index.js';
import { toLines } from '../../diff/model.js';
import { PLAIN_LEAD_IN, withoutByteOrderMark } from '../../diff/parse/patch.js';
import type { Patch } from './patch-file.js';

export interface Message {
  subject?: string;
  author?: string;
  date?: string;
  body: string;
}

const RULE = /^---\r?$/m;
/** A saved mail has its headers in any order, and so has a patch in Debian's DEP-3 form. */
const HEADERS = /^(From |(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?(From|Subject):)/;

/** As latin1 text. */
function preambleOf({ bytes, files }: Patch): string {
  if (files.length === 0) return '';
  const end = Math.min(...files.map(({ line }) => line)) - 1;
  const lines = toLines(new LineIndex(withoutByteOrderMark(bytes)).bytes(0, end));
  while (PLAIN_LEAD_IN.test(lines.at(-1) ?? '')) lines.pop();
  return lines.join('');
}

/** Mail headers spell other letters than ASCII as `=?UTF-8?q?…?=`. */
function decodeWords(header: string): string {
  return header.replace(/(?<=\?=)\s+(?==\?)/g, '').replace(/(?:=\?[\w-]+\?[bq]\?[^?]*\?=)+/gi, (run) => {
    const words = [...run.matchAll(/=\?([\w-]+)\?([bq])\?([^?]*)\?=/gi)];
    const unescape = (text: string): string =>
      text.replaceAll('_', ' ').replace(/=([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    const bytes = words.map(([, , kind, text]) =>
      /b/i.test(kind!) ? Buffer.from(text!, 'base64') : Buffer.from(unescape(text!), 'latin1'),
    );
    return Buffer.concat(bytes).toString(/utf-?8/i.test(words[0]![1]!) ? 'utf8' : 'latin1');
  });
}

export function messageOf(patch: Patch): Message {
  const text = Buffer.from(preambleOf(patch), 'latin1').toString().replaceAll('\r\n', '\n').split(RULE)[0]!;
  const end = HEADERS.test(text) ? `${text}\n\n`.indexOf('\n\n') : 0;
  const headers = text.slice(0, end).replace(/\n[ \t]+/g, ' ');
  const header = (name: string): string | undefined => {
    const value = new RegExp(`^${name}: *(.*)`, 'm').exec(headers)?.[1];
    return value && decodeWords(value);
  };
  return {
    subject: header('Subject')?.replace(/^\[PATCH[^\]]*\] */, ''),
    author: header('From') ?? /^Author: *(.+)/m.exec(text)?.[1],
    date: header('Date'),
    body: text.slice(end).trim(),
  };
}

/** One line on what the patch is for. */
export function titleOf(patch: Patch): string {
  if (patch.row?.description) return patch.row.description.split('\n')[0]!;
  const { subject, body } = messageOf(patch);
  return subject ?? /^Description:\s*(.*)/m.exec(body)?.[1] ?? body.split('\n')[0]!.replace(/^# */, '');
}

/** Text stays text: a line that a patch tool would take for its own is indented. */
const harmless = (text: string): string =>
  text.replace(/^(?=---|\+\+\+|@@|\*\*\*|diff |Index: |From |Binary files )/gm, ' ');

const oneLine = (text: string): string => text.replace(/\s+/g, ' ');

/** A mail's start, which `git am` takes if it has an author. */
export function formatMessage({ subject = '', author, date, body }: Message): Buffer {
  const headers = Object.entries({ From: author, Date: date, Subject: subject }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${oneLine(value)}\n`,
  );
  const start = `From ${'0'.repeat(40)} Mon Sep 17 00:00:00 2001\n`;
  return Buffer.from(`${start}${headers.join('')}\n${body && `${harmless(body)}\n\n`}`);
}

/** The bytes of the patch, with the messages and the authors of the others after its own. */
export function withMessagesOf(patch: Patch, others: readonly Patch[]): Buffer {
  const { author } = messageOf(patch);
  const messages = others.map(messageOf);
  const authors = new Set(
    messages.flatMap((each) => (each.author && each.author !== author ? `Co-authored-by: ${each.author}` : [])),
  );
  const paragraphs = [...messages.flatMap(({ subject, body }) => [subject, body]), [...authors].join('\n')].filter(
    Boolean,
  );
  if (paragraphs.length === 0) return patch.bytes;
  const [bytes, preamble] = [patch.spitfire ? Buffer.alloc(0) : withoutByteOrderMark(patch.bytes), preambleOf(patch)];
  const end = RULE.exec(preamble)?.index ?? preamble.length;
  const gap = end === 0 || preamble.slice(0, end).endsWith('\n\n') ? '' : '\n';
  const added = `${gap}${harmless(paragraphs.join('\n\n'))}\n${end === preamble.length ? '\n' : ''}`;
  return Buffer.concat([bytes.subarray(0, end), Buffer.from(added), bytes.subarray(end)]);
}
