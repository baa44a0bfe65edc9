// How the preprocessor's and the evaluator's warnings are logged.
import type { CommandContext, LogLevel } from 'mach-forge';

export function warnerFor({ log }: CommandContext): (message: string) => void {
  return (message) => log.warn('preprocess_doubtful', { message }, 'warning: {message}');
}

export function mozbuildWarner(
  { log }: CommandContext,
  level: LogLevel = 'warn',
): (file: string, message: string) => void {
  return (file, message) => log[level]('mozbuild_warning', { file, message }, 'WARNING: {message} ({file})');
}
