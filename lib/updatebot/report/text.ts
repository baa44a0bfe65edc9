// Other people's text in a report. It stands in code, so that no Markdown is read in it. That is not enough where the
// report becomes a commit message, as in a squash, or is shown as plain text. So references are also broken up.

const BREAK = '\u200b';
const REFERENCE = new RegExp(
  [
    // A mention on GitHub, and on Bugzilla.
    String.raw`(?<![a-z\d])@(?=\w)`,
    String.raw`(?<=^|[\s[(]):(?=[a-z])`,
    String.raw`#(?=\d)|\bGH-(?=\d)`,
    String.raw`/(?=(?:issues|pulls?|discussions)/\d|show_bug\.cgi)`,
    String.raw`\b(?:bugs?|attachment|comment)(?=\s*#?\s*\d)`,
    // Trailers and commands that a host obeys in a commit message.
    String.raw`\b(?:co-authored|signed-off)(?=-by:)|\[(?=(?:skip|no) (?:ci|actions)\]|(?:ci|actions) skip\])`,
  ].join('|'),
  'gim',
);
const INVISIBLE = /[^\P{Cc}\n\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]|\p{Surrogate}/gu;

/** It mentions nobody, closes nothing and steers no terminal. */
export const inert = (text: string): string => text.replace(INVISIBLE, '').replace(REFERENCE, `$&${BREAK}`);

const fenceFor = (text: string, least: number): string =>
  '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), least));

export function code(text: string): string {
  const line = inert(text).replace(/\s+/g, ' ').trim() || ' ';
  const [fence, gap] = [fenceFor(line, 1), line.includes('`') ? ' ' : ''];
  return fence + gap + line + gap + fence;
}

export function block(text: string): string {
  const content = inert(text);
  return [fenceFor(content, 3), content, fenceFor(content, 3)].join('\n');
}

export const paragraphs = (...parts: readonly (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n\n');

export const bullets = (items: readonly string[], most: number = Infinity): string =>
  [...items.slice(0, most), ...(items.length > most ? [`and ${items.length - most} more`] : [])]
    .map((item) => `- ${item}`)
    .join('\n');

/** A heading, unless there is nothing to go under it. */
export const section = (title: string, ...parts: readonly (string | false | undefined)[]): string =>
  paragraphs(...parts) && paragraphs(`### ${title}`, ...parts);

/**
 * The first version that fits, or else the start of the last. It counts bytes, which are never fewer than the
 * characters that a host counts.
 */
export function fit(limit: number, versions: readonly (() => string)[]): string {
  let text = '';
  for (const version of versions) if (Buffer.byteLength((text = version())) <= limit) return text;
  return new TextDecoder().decode(Buffer.from(text).subarray(0, limit), { stream: true });
}
