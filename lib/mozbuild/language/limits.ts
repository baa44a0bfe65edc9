// What keeps a moz.build from running for ever, or filling the memory.
import { abridged } from '../../text/abridged.js';

const MOST_STEPS = 5_000_000;
export const DEEPEST_CALL = 100;
export const LARGEST_INT_BITS = 4096n;
/** Making this many characters costs one step. An item of a container costs one. */
const CHARACTERS_PER_STEP = 16;
/** A message may quote a name or a value. One that is written for `error()` has room enough. */
const LONGEST_MESSAGE = 4000;

/** A fault of the moz.build. The interpreter adds where it is. */
export class ScriptError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(abridged(message, LONGEST_MESSAGE));
  }
}

export function fail(message: string, hint?: string): never {
  throw new ScriptError(message, hint);
}

/** Evaluation never yields, so one count serves all. */
let stepsLeft = Infinity;

/** Is called before the work, so that a huge value is never made. */
export function spend(steps: number): void {
  if ((stepsLeft -= steps) < 0)
    fail(`it is over the limit of ${MOST_STEPS} steps.`, 'A loop may have no end, or a value may be huge.');
}

export const spendOnText = (length: number): void => spend(Math.ceil(length / CHARACTERS_PER_STEP));

export function withinLimits<Result>(work: () => Result): Result {
  stepsLeft = MOST_STEPS;
  try {
    return work();
  } finally {
    stepsLeft = Infinity;
  }
}
