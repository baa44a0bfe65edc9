import { UserError } from 'mach-forge';

/** Nothing if a file is damaged or is no text. The command whose file it is will tell of that. */
export function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
