// How a commit is known again after a rebase, with nothing added to its message. git carries a note from a commit to
// the one that replaces it. Where there is none, as after a cherry-pick, its subject or its change tells,
// or at last the lines that it changes.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { once } from '../../collections/once.js';
import { diffLines } from '../../diff/line-diff.js';
import { CONTEXT_LINES, type FileChange, isOpaque, toLines } from '../../diff/model.js';
import { fingerprint } from '../../files/file-state.js';
import type { Mail } from '../store/mail.js';
import { labelOf, type Patch } from '../store/patch-file.js';
import { asGitKeeps } from './describe.js';

export const NOTES_REF = 'refs/notes/forge';

/** What a patch does in one repository. */
export interface Commit extends Mail {
  /** Its folder in the engine. */
  repository: string;
  /** With paths of the engine. A rename is a deletion and a creation. */
  changes: FileChange[];
  /** A line for each patch that it has come from. */
  note: string;
  id?: string;
}

export const WORDS = ['subject', 'body', 'author', 'date'] as const;

export const TRAITS = v.object({
  repository: v.string(),
  subject: v.string(),
  body: v.string(),
  author: v.string(),
  date: v.string(),
  /** It stays the same when the lines only move. Empty for no change. */
  change: v.string(),
  /** A sample of the places that it changes, whatever it makes of them. */
  places: v.array(v.string()),
  note: v.string(),
});

export type Traits = v.InferOutput<typeof TRAITS>;

const digestOf = (...parts: (string | Buffer)[]): string =>
  parts
    .reduce((hash, part) => hash.update(part).update('\0'), createHash('sha1'))
    .digest('hex')
    .slice(0, 16);

export const versionOf = ({ bytes, row }: Patch): string => digestOf(bytes, row?.description ?? '');

export const noteFor = (patch: Patch): string => `${labelOf(patch)} ${versionOf(patch)}`;

export const pathOf = ({ from, to }: FileChange): string => (to ?? from)!;

const MOST_PLACES = 20;
const outlines = new WeakMap<FileChange, Pick<Traits, 'change' | 'places'>>();

function outlineOf(change: FileChange): Pick<Traits, 'change' | 'places'> {
  return once(outlines, change, () => {
    const [{ before, after }, path] = [change, pathOf(change)];
    const mode = before?.mode === after?.mode ? '' : (after?.mode ?? '');
    if (!before || !after || isOpaque(before) || isOpaque(after))
      return {
        change: digestOf(path, String(fingerprint(before)), String(fingerprint(after))),
        places: [digestOf(path)],
      };
    const [old, next] = [toLines(before.content), toLines(after.content)];
    const edits = diffLines(old, next).map(({ oldStart, oldEnd, newStart, newEnd }) => ({
      place: digestOf(path, old.slice(Math.max(oldStart - CONTEXT_LINES, 0), oldEnd).join('')),
      result: `${oldEnd - oldStart} ${next.slice(newStart, newEnd).join('')}`,
    }));
    const whole = edits.map(({ place, result }) => place + result).join('\0');
    return { change: digestOf(path, mode, whole), places: edits.map(({ place }) => place) };
  });
}

export const changeOf = (changes: readonly FileChange[]): string =>
  changes.length > 0
    ? digestOf(
        changes
          .map((each) => outlineOf(each).change)
          .sort()
          .join(),
      )
    : '';

export function traitsOf({ repository, subject, body, author, date, changes, note }: Commit): Traits {
  const { name, email } = asGitKeeps(author);
  return {
    repository,
    subject,
    body: digestOf(body),
    author: `${name} <${email}>`,
    date: `${date.seconds} ${date.zone}`,
    change: changeOf(changes),
    places: changes
      .flatMap((each) => outlineOf(each).places)
      .sort()
      .slice(0, MOST_PLACES),
    note,
  };
}

export const linesOf = (note: string): string[] => note.split('\n').filter(Boolean);

/**
 * For each of the later ones, the index of the former one that it is, if any. The best likenesses are paired first.
 *
 * @param isStrict To change the same lines is not enough.
 */
export function pair(
  formers: readonly Traits[],
  laters: readonly Traits[],
  isStrict: boolean = false,
): (number | undefined)[] {
  const names = formers.map(({ note }) => linesOf(note));
  const candidates = laters.flatMap((later, to) => {
    const [noted, places] = [linesOf(later.note), new Set(later.places)];
    return formers.flatMap((former, from) => {
      // A squash leaves several lines, and the first is of the commit that took the others in.
      const line = noted.findIndex((each) => names[from]!.includes(each));
      const proof =
        (line < 0 ? 0 : line === 0 ? 7 : 2) +
        (former.change !== '' && former.change === later.change ? 8 : 0) +
        (former.subject === later.subject ? 6 : 0);
      const shared = former.places.filter((place) => places.has(place)).length;
      const isAlike = former.change === '' ? later.change === '' : shared > 0 && 2 * shared >= former.places.length;
      if (former.repository !== later.repository || (proof === 0 && (isStrict || !isAlike))) return [];
      return { from, to, score: proof + (shared > 0 ? 2 : 0) + (former.date === later.date ? 2 : 0) };
    });
  });
  const [pairs, taken] = [laters.map((): number | undefined => undefined), new Set<number>()];
  for (const { from, to } of candidates.sort((a, b) => b.score - a.score)) {
    if (pairs[to] !== undefined || taken.has(from)) continue;
    pairs[to] = from;
    taken.add(from);
  }
  return pairs;
}
