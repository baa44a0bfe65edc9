// What the providers of the build commands have in common.
import type { CommandContext, LogLevel } from 'mach-forge';

export const DEFINE_HELP = 'Define it. Without a value it is 1, and digits are a number.';

/** For a build's outputs, of which a diff would say little. */
export const LISTING_DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'List what would be written and removed, and do neither.' },
] as const;

export function warnerFor({ log }: CommandContext): (message: string) => void {
  return (message) => log.warn('preprocess_doubtful', { message }, 'warning: {message}');
}

export function mozbuildWarner(
  { log }: CommandContext,
  level: LogLevel = 'warn',
): (file: string, message: string) => void {
  return (file, message) => log[level]('mozbuild_warning', { file, message }, 'WARNING: {message} ({file})');
}
