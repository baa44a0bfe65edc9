// Tells a renamed file from one that is deleted and another that is created.
import { blobId, MODES } from '../files/file-state.js';
import { type FileChange, toLines } from './model.js';

const LEAST_SIMILARITY = 0.5;
/** With more pairs than this to compare, only files that moved unchanged are found. */
const MOST_PAIRS = 10_000;

const tallies = new WeakMap<Buffer, Map<string, number>>();

function tallyOf(content: Buffer): Map<string, number> {
  if (tallies.has(content)) return tallies.get(content)!;
  const tally = new Map<string, number>();
  for (const line of toLines(content)) tally.set(line, (tally.get(line) ?? 0) + 1);
  tallies.set(content, tally);
  return tally;
}

/** The share of the larger content that lies in lines which both have. Only equal contents reach 1. */
export function similarity(a: Buffer, b: Buffer): number {
  if (a.equals(b)) return 1;
  const other = tallyOf(b);
  let shared = 0;
  for (const [line, times] of tallyOf(a)) shared += line.length * Math.min(times, other.get(line) ?? 0);
  return Math.min(shared / Math.max(a.length, b.length), 0.99);
}

/** The same changes, with each deletion joined to the creation that is most like it. */
export function withRenames(changes: readonly FileChange[]): FileChange[] {
  const canMove = ({ before, after }: FileChange): boolean =>
    (before ?? after)!.mode !== MODES.symlink && (before ?? after)!.content.length > 0;
  const deleted = new Set(changes.filter((change) => !change.after && canMove(change)));
  const created = new Set(deleted.size > 0 ? changes.filter((change) => !change.before && canMove(change)) : []);
  const sources = new Map<FileChange, FileChange>();
  const join = (source: FileChange | undefined, target: FileChange): void => {
    if (source && created.has(target) && deleted.delete(source) && created.delete(target)) sources.set(target, source);
  };

  const byContent = new Map([...deleted].map((change) => [blobId(change.before!.content), change]));
  for (const target of created) join(byContent.get(blobId(target.after!.content)), target);
  const pairs = [...(deleted.size * created.size <= MOST_PAIRS ? deleted : [])].flatMap((source) =>
    [...created].map((target) => ({
      source,
      target,
      score: similarity(source.before!.content, target.after!.content),
    })),
  );
  for (const { source, target, score } of pairs.sort((a, b) => b.score - a.score))
    if (score >= LEAST_SIMILARITY) join(source, target);

  const joined = new Set(sources.values());
  return changes
    .filter((change) => !joined.has(change))
    .map((change) => {
      const source = sources.get(change);
      return source ? { ...change, from: source.from, before: source.before } : change;
    });
}
