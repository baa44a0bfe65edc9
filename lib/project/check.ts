// One line of `doctor`.
import { UserError } from 'mach-forge';

export interface Check {
  check: string;
  ok: boolean;
  message: string;
  hint?: string;
  /** No error, and still worth knowing. */
  warning?: boolean;
}

export type Verdict = string | { warning: string };

export function fail(message: string, hint?: string): never {
  throw new UserError(message, { hint });
}

/** A `UserError` from `work` is the check's failure. */
export async function examine(check: string, work: () => Verdict | Promise<Verdict>): Promise<Check> {
  try {
    const verdict = await work();
    return typeof verdict === 'string'
      ? { check, ok: true, message: verdict }
      : { check, ok: true, message: verdict.warning, warning: true };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { check, ok: false, message: error.message, hint: error.hint };
  }
}

/** A failure that is worth knowing, and fails no run. */
export const asWarning = (check: Check): Check => (check.ok ? check : { ...check, ok: true, warning: true });
