// What the providers of the build commands have in common.
import type { CommandContext } from 'mach-forge';

export const DEFINE_HELP = 'Define it. Without a value it is 1, and digits are a number.';

export function warnerFor({ log }: CommandContext): (message: string) => void {
  return (message) => log.warn('preprocess_doubtful', { message }, 'warning: {message}');
}
