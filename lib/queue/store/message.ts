// What a patch says of itself: its subject, author, date and description.
import { withoutByteOrderMark } from '../../diff/parse/patch.js';
import { describesAtLength, type Field, type Header, headerOf, isOfPackaging, preambleOf, RULE } from './header.js';
import { decodeWords, harmless, oneLine, tidied } from './mail.js';
import type { Patch } from './patch-file.js';

/** The author and the date are as the patch spells them. */
export interface Message {
  subject?: string;
  author?: string;
  date?: string;
  body: string;
}

/** What `git format-patch` and mailing lists put before a subject. */
export const TAG = /^(\[[^\]]*\] *)*?\[[^\]]*\bPATCH[^\]]*\] */i;

export function messageIn(header: Header): Message {
  const { lines, subject, author, date, text, indent } = header;
  const below = ({ start, end }: Field): string[] => lines.slice(start + 1, end);
  const unfolded = (field: Field): string => oneLine(decodeWords([field.value, ...below(field)].join(' ')));
  const opening = !subject
    ? []
    : describesAtLength(header, subject)
      ? [decodeWords(subject.value), ...below(subject).map((line) => line.slice(1).replace(/^\s*\.$/, '')), '']
      : [unfolded(subject)];
  const [first = '', ...rest] = tidied(
    [...opening, ...text.map((index) => lines[index]!.slice(indent.length))].join('\n'),
  ).split('\n');
  return {
    subject: oneLine(subject ? first.replace(TAG, '') : first.replace(/^#+ /, '').replace(TAG, '')) || undefined,
    author: (author && unfolded(author)) || undefined,
    date: date?.value.trim(),
    body: tidied(rest.join('\n')),
  };
}

export const messageOf = (patch: Patch): Message => messageIn(headerOf(patch));

/** One line on what the patch is for. */
export function titleOf(patch: Patch): string {
  return patch.row?.description ? patch.row.description.split('\n')[0]! : (messageOf(patch).subject ?? '');
}

function paragraphsOf(patch: Patch): (string | undefined)[] {
  const header = headerOf(patch);
  const { subject, body } = messageIn(header);
  const fields = header.fields.filter(isOfPackaging).flatMap(({ start, end }) => header.lines.slice(start, end));
  return [subject, body, fields.join('\n')];
}

/** The bytes of the patch, with the messages and the authors of the others after its own. */
export function withMessagesOf(patch: Patch, others: readonly Patch[]): Buffer {
  const { author } = messageOf(patch);
  const authors = new Set(
    others
      .map(messageOf)
      .flatMap((each) => (each.author && each.author !== author ? `Co-authored-by: ${each.author}` : [])),
  );
  const paragraphs = [...others.flatMap(paragraphsOf), [...authors].join('\n')].filter(Boolean);
  if (paragraphs.length === 0) return patch.bytes;
  const bytes = patch.spitfire ? Buffer.alloc(0) : withoutByteOrderMark(patch.bytes);
  const preamble = preambleOf(patch).join('');
  const end = RULE.exec(preamble)?.index ?? preamble.length;
  const gap = end === 0 || preamble.slice(0, end).endsWith('\n\n') ? '' : '\n';
  const added = `${gap}${harmless(paragraphs.join('\n\n'))}\n${end === preamble.length ? '\n' : ''}`;
  return Buffer.concat([bytes.subarray(0, end), Buffer.from(added), bytes.subarray(end)]);
}
