// The lines above a patch's first file, and which of them say what. They may be a mail's, Debian's (DEP-3), Mercurial's,
// those of `git show`, or free text, and may be written as comments.
import { LineIndex } from '../../diff/line-index.js';
import { isBinary, toLines } from '../../diff/model.js';
import { PLAIN_LEAD_IN, withoutByteOrderMark } from '../../diff/parse/patch.js';
import { decodeBytes } from './mail.js';
import type { Patch } from './patch-file.js';

export interface Field {
  /** In lower case. */
  name: string;
  /** Its lines are those from `start` up to `end`. */
  start: number;
  end: number;
  /** What follows the name on the first. */
  value: string;
}

export interface Header {
  form: 'mail' | 'mercurial' | 'other';
  /** As text, less their ends and `comment`. A diffstat is not among them. */
  lines: string[];
  comment: string;
  /** A rule or a diffstat follows them. */
  hasRule: boolean;
  /** The line after the fields with which it opens. */
  top: number;
  fields: Field[];
  subject?: Field;
  author?: Field;
  date?: Field;
  /** The lines of free text, from the first that is not blank to the last, and what each of them starts with. */
  text: number[];
  indent: string;
}

export const RULE = /^---[ \t]*\r?$/m;

const FIELD = /^([A-Za-z][\w-]*):(?:[ \t]+|$)(.*)/s;
const MERCURIAL_START = /^# (HG changeset patch|(User|Parent|Node ID) )/;
const MERCURIAL_FIELD = /^# (\w+) +(.*)/s;
const COMMENT = /^#+ ?(DP: ?)?/;
const ROLES = {
  subject: ['subject', 'description'],
  author: ['from', 'author', 'user'],
  date: ['date', 'authordate'],
};
const NAMES_WITH_ROLE = Object.values(ROLES).flat();
/** They tell of the patch's place in a package. `Bug` is not among them, since commits have that too. */
const PACKAGING = /^(forwarded|origin|last-updated?|applied-upstream|bug-\w+|patch-name|gbp-pq)$/;

export const isOfPackaging = ({ name }: Field): boolean => name === 'bug' || PACKAGING.test(name);

/** As latin1, with their ends. */
export function preambleOf({ bytes, files, spitfire, fault }: Patch): string[] {
  if (spitfire ?? fault) return [];
  if (files.length === 0) {
    // One that is for another variant has not been parsed.
    const lines = isBinary(bytes) ? [] : toLines(bytes);
    const end = lines.findIndex((line) => /^(diff -|Index: |(---|\*\*\*) \S)/.test(line));
    return end < 0 ? lines : lines.slice(0, end);
  }
  const end = files.reduce((first, { line }) => Math.min(first, line), Infinity) - 1;
  const lines = toLines(new LineIndex(withoutByteOrderMark(bytes)).bytes(0, end));
  while (PLAIN_LEAD_IN.test(lines.at(-1) ?? '')) lines.pop();
  return lines;
}

function aboveDiffstat(lines: readonly string[]): string[] {
  const rule = lines.findIndex((line) => RULE.test(line));
  if (rule >= 0) return lines.slice(0, rule);
  const sum = lines.findLastIndex(Boolean);
  if (!/^ \d+ files? changed/.test(lines[sum] ?? '')) return [...lines];
  return lines.slice(0, lines.slice(0, sum).findLastIndex((line) => !/^( \S.* \| +(\d|Bin)|--$)/.test(line)) + 1);
}

function fieldAt(lines: readonly string[], start: number, [pattern, more] = [FIELD, /^[ \t]/]): Field | undefined {
  const [, name, value = ''] = pattern.exec(lines[start] ?? '') ?? [];
  let end = start + 1;
  while (name && more.test(lines[end] ?? '')) end++;
  return name === undefined ? undefined : { name: name.toLowerCase(), start, end, value };
}

function openingOf(lines: readonly string[], isMercurial: boolean): Pick<Header, 'fields' | 'top'> {
  const first = /^(From \S+ +\w{3},? \w+ +\w+ .*\d|commit [\da-f]{7,}\b)/.test(lines[0] ?? '') ? 1 : 0;
  const fields: Field[] = [];
  const next = (): Field | undefined =>
    fieldAt(lines, fields.at(-1)?.end ?? first, isMercurial ? [MERCURIAL_FIELD, /^# {2}/] : undefined);
  for (let field; (field = next());) fields.push(field);
  // `net: mend a leak` is a subject.
  const isMeant = isMercurial || fields.some(({ name }) => NAMES_WITH_ROLE.includes(name) || PACKAGING.test(name));
  return isMeant ? { fields, top: fields.at(-1)!.end } : { fields: [], top: first };
}

/** DEP-3 lets fields stand among the text, and a mail that was sent for somebody else names them at its start. */
function laterFields(lines: readonly string[], opening: Header['fields'], top: number, { tool }: Patch): Field[] {
  const found = lines.flatMap((_, index) => (index < top ? [] : (fieldAt(lines, index) ?? [])));
  const isPackaged = tool !== 'git am' && [...opening, ...found].some(({ name }) => PACKAGING.test(name));
  const taken: Field[] = [];
  let start = top + 1;
  for (const field of found) {
    const role = Object.values(ROLES).find((names) => names.includes(field.name) && field.name !== 'user');
    const isFirst = role && ![...opening, ...taken].some(({ name }) => role.includes(name));
    const overrides = field.start === start && /^(from|subject|date)$/.test(field.name);
    if (overrides) start = field.end;
    if (overrides) taken.unshift(field);
    else if (isFirst ? field.value !== '' : isPackaged && isOfPackaging(field)) taken.push(field);
  }
  return taken;
}

export function headerOf(patch: Patch): Header {
  const preamble = preambleOf(patch);
  const spelt = aboveDiffstat(preamble.map((line) => decodeBytes(Buffer.from(line, 'latin1')).replace(/\r?\n$/, '')));
  const isMercurial = MERCURIAL_START.test(spelt[0] ?? '');
  const isComment = !isMercurial && spelt.every((line) => line.startsWith('#') || line.trim() === '');
  const lines = isComment ? spelt.map((line) => line.replace(COMMENT, '')) : spelt;
  const comment = (isComment && COMMENT.exec(spelt.find((_, index) => lines[index]!.trim()) ?? '')?.[0]) || '';

  const { fields: opening, top } = openingOf(lines, isMercurial);
  const later = laterFields(lines, opening, top, patch);
  const fields = [...opening, ...later];
  const withRole = (names: readonly string[]): Field | undefined =>
    [...later, ...opening].find(({ name }) => names.includes(name));
  const free = [...lines.keys()].filter(
    (index) => index >= top && !later.some(({ start, end }) => index >= start && index < end),
  );
  const hasText = (index: number): boolean => lines[index]!.trim() !== '';
  const text = free.slice(Math.max(free.findIndex(hasText), 0), free.findLastIndex(hasText) + 1);
  const isMail = !comment && ['from', 'subject'].every((name) => opening.some((field) => field.name === name));
  const subject = withRole(ROLES.subject);
  const isIndented =
    !subject && text.length > 0 && text.filter(hasText).every((index) => lines[index]!.startsWith('    '));
  return {
    form: isMercurial ? 'mercurial' : isMail ? 'mail' : 'other',
    lines,
    comment,
    hasRule: lines.length < preamble.length,
    top,
    fields,
    subject,
    author: withRole(ROLES.author),
    date: withRole(ROLES.date) ?? withRole(['last-update', 'last-updated']),
    text,
    indent: isIndented ? '    ' : '',
  };
}

/** Whether the lines below the subject's first are the long description, as in DEP-3, and not more of the subject. */
export const describesAtLength = ({ lines }: Header, { name, start, end }: Field): boolean =>
  name === 'description' || lines.slice(start, end).includes(' .');
