// Which of its patches a file has already, when no record says. That a patch can be taken off proves nothing, and nor
// does that it applies: either may be a similar block. So each reading that gives the file as it is gets weighed, by
// the patches' blob ids and then by the lines that they name.
import type { Outcome } from '../../../diff/apply/patch.js';
import { type FilePatch, type Hunk, PatchError, pathsOf, pathsReadBy, toLines } from '../../../diff/model.js';
import { blobIdOf, type FileState, hasSameContent, sizeOf } from '../../../files/file-state.js';
import { labelOf, type Patch, PatchFailure } from '../../store/patch-file.js';
import { isAtHome, isDisplaced, isDistinctive, isNearHome, isRepetitive, leavesNoMark } from './stated-place.js';
import { afterStep, afterSteps, beforeStep } from './steps.js';

const [NEAR, FAR] = [1, 2];

export interface Reading {
  /** The files without any of the steps. */
  base: Outcome;
  result: Outcome;
  /** The steps that the files have. */
  had: ReadonlySet<Patch>;
  /** `base` is the very file that the first step was made from. */
  isProven: boolean;
  /** The steps with a hunk that is not where it says, and how far off the worst is. */
  astray: Map<Patch, number>;
  /** One that is had, but would seem so in any file. */
  unseen?: Patch;
  /** A hunk that is astray since its place has been changed. */
  displaced?: { step: Patch; hunk: Hunk };
  fuzz: number;
  warning?: string;
}

const hasId = (state: FileState | undefined, id: string | undefined): boolean =>
  state !== undefined && id !== undefined && blobIdOf(state).startsWith(id);

/** Modes do not count, since Windows and some caches lose them. */
export const areAlike = (a: Outcome, b: Outcome): boolean =>
  [...a].every(([path, state]) => {
    const other = b.get(path);
    return state && other ? hasSameContent(state, other) : state === other;
  });

const fileOf = ({ files }: Patch): string => pathsOf(files[0]!).at(-1)!;

function weigh(steps: readonly Patch[], base: Outcome, had: ReadonlySet<Patch>): Reading | undefined {
  const changed = steps[0]!.files.filter(({ oldPath }) => oldPath !== undefined);
  const isProven = changed.length > 0 && changed.every(({ oldPath, oldId }) => hasId(base.get(oldPath!), oldId));
  const reading: Reading = { base, result: base, had, isProven, astray: new Map(), fuzz: 0 };
  for (const step of steps) {
    const before = reading.result;
    const { states, fuzz = 0 } = afterStep(step, before) ?? {};
    if (!states) return undefined;
    Object.assign(reading, { result: states, fuzz: reading.fuzz + fuzz });
    for (const file of step.files) {
      // Where the headers leave the name open, it is that of the file that changed.
      const chosen = pathsReadBy(file).find((path) => before.get(path) !== states.get(path));
      const { oldId, hunks } = file;
      const [oldPath = '', newPath = ''] =
        file.oldPath === file.newPath ? [chosen, chosen] : [file.oldPath, file.newPath];
      const [source, original, result] = [before.get(oldPath), base.get(oldPath), states.get(newPath)];
      if (!source || !result || sizeOf(result) === 0 || hasId(source, oldId)) continue;
      const lines = toLines(source.content);
      if (had.has(step) && hunks.length > 0 && hunks.every((hunk) => leavesNoMark(hunk, fuzz))) {
        if (fuzz > 0) return undefined;
        reading.astray.set(step, FAR);
        reading.unseen = step;
      }
      for (const hunk of hunks) {
        if (isAtHome(hunk, lines, fuzz)) continue;
        // Each patch of a stack may have been made from the original.
        if (original && original !== source && isAtHome(hunk, toLines(original.content), fuzz)) continue;
        reading.astray.set(step, Math.max(reading.astray.get(step) ?? 0, isNearHome(hunk, lines) ? NEAR : FAR));
        if (fuzz === 0 && !isProven && isDisplaced(hunk, lines)) reading.displaced ??= { step, hunk };
      }
    }
  }
  return reading;
}

/** That the files have the first so many steps, or each one that can be taken off. */
function* readingsOf(steps: readonly Patch[], now: Outcome): Generator<Reading | undefined> {
  const having = (had: readonly Patch[]): Reading | undefined => {
    const base = had.reduceRight<Outcome | undefined>((states, step) => states && beforeStep(step, states), now);
    const again = base && afterSteps(had, base);
    return again && areAlike(again, now) ? weigh(steps, base, new Set(had)) : undefined;
  };
  yield weigh(steps, now, new Set());
  for (let count = steps.length; count > 0; count--)
    if (count === steps.length || afterStep(steps[count]!, now)) yield having(steps.slice(0, count));
  const removable: Patch[] = [];
  steps.reduceRight((states, step) => {
    const before = beforeStep({ ...step, fuzz: 0 }, states);
    if (!before || !step.files.every((file) => isDistinctive(file, before.get(file.oldPath ?? '')))) return states;
    removable.unshift(step);
    return before;
  }, now);
  if (removable.some((step, index) => step !== steps[index])) yield having(removable);
}

const sizeOfResult = ({ result }: Reading): number =>
  [...result.values()].reduce((size, state) => size + (state ? sizeOf(state) : 0), 0);

function unknowable(step: Patch): PatchFailure {
  const message = `${fileOf(step)} may have this change already: it fits, and its result is there too.`;
  const hint = 'Make the patch again with `git diff`, from the unpatched file. Its `index` line tells the two apart.';
  return new PatchFailure(step, new PatchError(step.files[0]!.line, message, hint));
}

function better(a: Reading, b: Reading, steps: readonly Patch[]): Reading {
  const disputed = steps.filter((step) => a.had.has(step) !== b.had.has(step));
  const [offA, offB] = [a, b].map(({ astray }) => Math.max(0, ...disputed.map((each) => astray.get(each) ?? 0)));
  if (areAlike(a.result, b.result)) return a.had.size > b.had.size ? a : b;
  const [nearer, other] = offA! < offB! ? [a, b] : [b, a];
  // To be merely nearer is enough to leave a file alone, and not to patch it.
  if (offA !== offB && (offA === 0 || offB === 0 || nearer.had.size > other.had.size)) return nearer;
  if (offA === 0 && a.fuzz !== b.fuzz) return a.fuzz < b.fuzz ? a : b;
  if (offA !== 0 || disputed.every(({ files }) => files.every(({ hunks }) => hunks.every(isRepetitive))))
    throw unknowable(disputed[0]!);
  // Both sides are at the stated place, so one is a part of the other, and the longer is no coincidence.
  return sizeOfResult(a) <= sizeOfResult(b) ? a : b;
}

/**
 * Nothing if the steps neither apply nor are there. Throws where it cannot be known.
 *
 * @param isWary The files have been changed where they were patched, so a step that they lack must fit where it says.
 */
export function readingOf(steps: readonly Patch[], now: Outcome, isWary: boolean): Reading | undefined {
  const readings: Reading[] = [];
  for (const reading of readingsOf(steps, now)) {
    if (reading?.isProven) return reading;
    if (reading && !(isWary && [...reading.astray.keys()].some((step) => !reading.had.has(step))))
      readings.push(reading);
  }
  const sound = readings.filter(({ displaced }) => !displaced);
  if (sound.length > 0) {
    const best = sound.reduce((a, b) => better(a, b, steps));
    if (best.unseen && afterStep(best.unseen, now)) throw unknowable(best.unseen);
    const moved = [...best.had].find((step) => best.astray.has(step));
    const rivals = readings.filter(({ result }) => !areAlike(result, best.result));
    const doubted = moved ?? [...best.had].find((step) => rivals.some(({ had }) => !had.has(step)));
    const though = moved ? 'not at the lines it names' : 'it would fit once more';
    const warning = doubted && `${labelOf(doubted)} counts as applied to ${fileOf(doubted)}, though ${though}.`;
    return { ...best, warning };
  }
  const { step, hunk } = readings[0]?.displaced ?? {};
  if (!step || !hunk) return undefined;
  const message = `${fileOf(step)} has other lines at ${hunk.oldStart} than this expects, and only a similar block fits.`;
  const hint = 'If an older version of the patch is in the file, reinstall that. Otherwise correct the line numbers.';
  throw new PatchFailure(step, new PatchError(hunk.line, message, hint));
}

/** Whether the files are as the last step leaves them, for one that does not hold what it replaces. */
export function isSpent(steps: readonly Patch[], now: Outcome): boolean {
  const isDone = ({ oldPath, newPath, newId, binary }: FilePatch): boolean =>
    newPath === undefined ? !now.get(oldPath!) : binary !== undefined && hasId(now.get(newPath), newId);
  const written = steps.flatMap(({ files }) => files.flatMap(({ newPath }) => newPath ?? []));
  const { files } = steps.at(-1)!;
  return files.every(isDone) && written.every((path) => !now.get(path) || files.some((file) => file.newPath === path));
}
