// Gives a patch another message, author or date, in the form that it has. Only the lines that held those change.
import { diffLines } from '../../diff/line-diff.js';
import { withoutByteOrderMark } from '../../diff/parse/patch.js';
import { describesAtLength, type Field, type Header, headerOf, isOfPackaging, preambleOf } from '../store/header.js';
import {
  authorLines,
  harmless,
  type Mail,
  mailDate,
  MIME_HEADERS,
  needsMime,
  offsetOf,
  onTheClock,
  subjectLines,
} from '../store/mail.js';
import { messageIn, messageOf, TAG } from '../store/message.js';
import { withMail } from '../store/new-patch.js';
import { toPatch } from '../store/patch-file.js';
import type { Slot } from '../store/write.js';
import { joinMessage, splitMessage } from './describe.js';

/** What stands in place of each line: its own index keeps it. The last is for what comes after them all. */
type Draft = (string | number)[][];

function replace(draft: Draft, { start, end }: Pick<Field, 'start' | 'end'>, lines: readonly string[]): void {
  for (let index = start; index < end; index++) draft[index] = draft[index]!.filter((each) => each !== index);
  draft[start]!.push(...lines);
}

const nameOf = ({ lines }: Header, { start, value }: Field): string =>
  `${lines[start]!.slice(0, lines[start]!.length - value.length).trimEnd()} `;

/** The fields that it has to gain. */
function setAuthorAndDate(draft: Draft, header: Header, { author, date }: Partial<Mail>): string[] {
  const set = (field: Field | undefined, lines: string[]): string[] =>
    field ? (replace(draft, field, lines), []) : lines;
  const [authorName, dateName] =
    header.form === 'mercurial'
      ? ['# User ', '# Date ']
      : header.subject?.name === 'description'
        ? ['Author: ', 'Last-Update: ']
        : [header.subject ? 'From: ' : 'Author: ', 'Date: '];
  const gained: string[] = [];
  if (author) {
    const name = header.author ? nameOf(header, header.author) : authorName;
    const isMail = header.form === 'mail' && header.author!.start < header.top && name === 'From: ';
    gained.push(...set(header.author, isMail ? authorLines(author) : [`${name}${author.name} <${author.email}>`]));
  }
  if (date) {
    const name = header.date ? nameOf(header, header.date) : dateName;
    const value = name.startsWith('#')
      ? `${date.seconds} ${-offsetOf(date.zone)}`
      : /^last/i.test(name)
        ? onTheClock(date).toISOString().slice(0, 10)
        : mailDate(date);
    gained.push(...set(header.date, [name + value]));
  }
  return gained;
}

/** A line that still holds stays, and so does its place among the fields. */
function setText(draft: Draft, { lines, text, form }: Header, wanted: readonly string[]): void {
  const isBlank = (index: number | undefined): boolean => lines[index!]?.trim() === '';
  const old = text.filter((index, place) => !isBlank(index) || !isBlank(text[place - 1]));
  const edits = diffLines(
    old.map((index) => lines[index]!.trimEnd()),
    wanted.map((line) => line.trimEnd()),
  );
  for (const { oldStart, oldEnd, newStart, newEnd } of edits) {
    for (const index of old.slice(oldStart, oldEnd)) draft[index] = [];
    const arrivals = wanted.slice(newStart, newEnd);
    if (oldStart < old.length) draft[old[oldStart]!]!.unshift(...arrivals);
    else draft[old.at(-1)!]!.push(...arrivals);
  }
  // One of the two blank lines around a paragraph goes with it, except where git would leave both.
  const next = text.at(-1)! + 1;
  if (wanted.length === 0 && isBlank(next) && (form !== 'mail' || next + 1 < lines.length)) draft[next] = [];
}

function setMessage(draft: Draft, header: Header, changed: Partial<Mail>): void {
  const { lines, subject: field, text, indent, top } = header;
  const old = messageIn(header);
  const [subject, body] = [changed.subject ?? old.subject ?? '', changed.body ?? old.body];
  const linesOf = (message: string): string[] =>
    message
      ? harmless(message)
          .split('\n')
          .map((line) => indent + line)
      : [];
  const isLong = field !== undefined && describesAtLength(header, field);
  if (changed.subject !== undefined && field) {
    const start = nameOf(header, field) + (TAG.exec(field.value)?.[0] ?? '');
    const isMail = header.form === 'mail' && !isLong && field.start < top;
    const spelt = isMail ? subjectLines(start, subject) : [start + subject];
    replace(draft, { start: field.start, end: isLong ? field.start + 1 : field.end }, spelt);
  }
  if (changed.body === undefined && (field ?? text.length > 0)) {
    if (!field && changed.subject !== undefined) draft[text[0]!] = linesOf(subject);
    return;
  }

  // A field that the commit's message now has itself is not kept twice.
  const given = new Set(body.toLowerCase().match(/^[\w-]+(?=: )/gm));
  for (const each of header.fields) if (isOfPackaging(each) && given.has(each.name)) replace(draft, each, []);
  const isBelowField = isLong && (field.end > field.start + 1 || text.length === 0);
  if (isLong) {
    const indented =
      body && isBelowField
        ? harmless(body)
            .split('\n')
            .map((line) => ` ${line || '.'}`)
        : [];
    for (let index = field.start + 1; index < field.end; index++) draft[index] = [];
    draft[field.start]!.push(...indented);
  }
  const free = isBelowField ? [] : linesOf(field ? body : joinMessage({ subject, body }));
  if (text.length > 0) {
    setText(draft, header, free);
  } else if (free.length > 0) {
    // git leaves a blank line above a diff, and none above a rule.
    const isClosed = lines[top + 1]?.trim() === '' || (top + 1 === lines.length && header.hasRule);
    if (lines[top]?.trim() === '') draft[top]!.push(...free, ...(isClosed ? [] : ['']));
    else draft[top]!.unshift(...(header.form === 'mercurial' || top === 0 ? [] : ['']), ...free, '');
  }
}

function rewordedBytes(slot: Slot, changed: Partial<Mail>): Buffer {
  const [header, preamble] = [headerOf(slot), preambleOf(slot)];
  const { lines, top, fields, form, comment } = header;
  const draft: Draft = [...lines.map((_, index) => [index]), []];
  if (changed.subject !== undefined || changed.body !== undefined) setMessage(draft, header, changed);
  const gained = setAuthorAndDate(draft, header, changed);
  const isDeclared = fields.some(({ name }) => name === 'content-type');
  if (form === 'mail' && !isDeclared && needsMime({ subject: '', body: '', ...changed })) gained.push(...MIME_HEADERS);
  if (gained.length > 0) draft[top]!.unshift(...gained, ...(top === 0 ? [''] : []));

  const plain = withoutByteOrderMark(slot.bytes);
  const end = /^[^\n]*\r\n/.test(plain.toString('latin1', 0, 4096)) ? '\r\n' : '\n';
  const written = draft
    .flat()
    .map((line) =>
      typeof line === 'number' ? Buffer.from(preamble[line]!, 'latin1') : Buffer.from((comment + line).trimEnd() + end),
    );
  const bytes = Buffer.concat([...written, plain.subarray(preamble.slice(0, lines.length).join('').length)]);
  const mark = slot.bytes.toString('hex', 0, 3);
  if (mark.startsWith('efbbbf')) return Buffer.concat([slot.bytes.subarray(0, 3), bytes]);
  if (!/^(fffe|feff)/.test(mark)) return bytes;
  const wide = Buffer.from(`\ufeff${bytes.toString()}`, 'utf16le');
  return mark.startsWith('fffe') ? wide : wide.swap16();
}

/** A row has the subject. The rest of the message stays wherever it was: in the row, or in the patch. */
function inRow(slot: Slot, changed: Partial<Mail>): [Slot, Partial<Mail>] {
  const { subject, body, ...others } = changed;
  if (!slot.row || (subject === undefined && body === undefined)) return [slot, changed];
  const [old, own] = [splitMessage(slot.row.description), messageOf(slot)];
  const isInPatch = own.subject !== undefined;
  const description = joinMessage({
    subject: subject ?? (old.subject || (own.subject ?? slot.row.name)),
    body: isInPatch && body !== undefined ? '' : (body ?? old.body),
  });
  return [{ ...slot, row: { ...slot.row, description } }, isInPatch ? changed : others];
}

/**
 * @param mail All that its commit says.
 * @param changed The part of that which is news.
 * @returns With `isWhole` false where the patch has no room for some of it.
 */
export function reword(former: Slot, mail: Mail, changed: Partial<Mail>): { slot: Slot; isWhole: boolean } {
  const [slot, left] = inRow(former, changed);
  if (Object.keys(left).length === 0) return { slot, isWhole: true };
  if (slot.spitfire ?? slot.isPerFile) return { slot, isWhole: false };
  const isBare =
    !slot.row && preambleOf(slot).length === 0 && /^[ -~][^\r\n\0]*\n/.test(slot.bytes.toString('latin1', 0, 4096));
  const bytes = isBare ? Buffer.concat([withMail(slot, mail).bytes, slot.bytes]) : rewordedBytes(slot, left);
  const patch = toPatch(slot, bytes);
  const isSound = !patch.fault && !patch.spitfire && patch.files.length === slot.files.length;
  return { slot: isSound ? { ...slot, ...patch } : slot, isWhole: isSound };
}
