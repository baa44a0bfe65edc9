// What a build has looked at. Each file or directory is stamped before it is read, so no later edit can go unnoticed.
import fs from 'node:fs';
import path from 'node:path';
import { stampOf } from './file-state.js';

export type StampList = readonly (readonly [file: string, stamp: number])[];

const ABSENT = 0;
/** No file has this one. */
const DOUBTFUL = 0.5;
/** Two writes within one tick of the file system's clock get the same time. */
const TICK_MILLISECONDS = { fine: 20, coarse: 2000 };

/** Follows symlinks. Nothing for what cannot be reached. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/**
 * When a file was written, in seconds, for giving that time to others. It is by the file system's clock, which make
 * goes by, and rounded up to what a number can carry.
 */
export const timeOfWriting = (file: string): number => (Math.ceil(fs.lstatSync(file).mtimeMs) + 0.01) / 1000;

/** On Windows one file is named with either separator, and must still have one stamp. */
const keyOf = (file: string): string => (path.sep === '/' ? file : path.normalize(file));

const stampFrom = (stats: fs.Stats | undefined): number => (stats ? stampOf(stats) : ABSENT);

/** Waits for the end of the tick in which the file was written. A write after that gives another stamp. */
function settledStamp(file: string): number {
  const stats = statOf(file);
  if (!stats) return ABSENT;
  const [age, tick] = [Date.now() - stats.ctimeMs, TICK_MILLISECONDS[stats.ctimeMs % 1000 === 0 ? 'coarse' : 'fine']];
  if (Math.abs(age) < tick) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, tick - age);
  return stampFrom(stats);
}

export const areCurrent = (stamps: StampList): boolean =>
  stamps.every(([file, stamp]) => stampFrom(statOf(file)) === stamp);

export class Stamps {
  private readonly taken = new Map<string, number>();
  private readonly former: ReadonlyMap<string, number>;

  /** @param former Those of the last build that got to its end. */
  constructor(former: StampList = []) {
    this.former = new Map(former);
  }

  get all(): StampList {
    return [...this.taken];
  }

  /** The first stamp of a file stays. */
  readonly take = (file: string): number => this.taken.get(keyOf(file)) ?? this.retake(file);

  /** For a file that the build has written. */
  readonly retake = (file: string): number => this.taken.set(keyOf(file), settledStamp(file)).get(keyOf(file))!;

  readonly isUnchanged = (file: string): boolean => this.take(file) === this.former.get(keyOf(file));

  has(file: string): boolean {
    return this.taken.has(keyOf(file));
  }

  of(files: Iterable<string>): StampList {
    return [...new Set(files)].map((file) => [file, this.take(file)]);
  }

  /** For files that were named only after they had been read. One that was written in between has no stamp to go by. */
  ofReadSince(start: number, files: Iterable<string>): StampList {
    const isDoubtful = (file: string): boolean =>
      !this.has(file) && (statOf(file)?.ctimeMs ?? 0) > start - TICK_MILLISECONDS.fine;
    return [...new Set(files)].map((file) => [file, isDoubtful(file) ? DOUBTFUL : this.take(file)]);
  }

  /** For a file that a dry run would write. */
  doubt(file: string): void {
    this.taken.set(keyOf(file), DOUBTFUL);
  }

  /** All are taken, since all are about to be read again if one differs. */
  changedAmong(stamps: StampList): string[] {
    return stamps.filter(([file, stamp]) => this.take(file) !== stamp).map(([file]) => file);
  }

  match(stamps: StampList): boolean {
    return this.changedAmong(stamps).length === 0;
  }
}
