import type { CommandContext } from 'mach-forge';

export function warnOfDoubts(context: CommandContext, warnings: readonly string[]): void {
  for (const message of warnings) context.log.warn('patch_doubtful', { message }, 'warning: {message}');
}
