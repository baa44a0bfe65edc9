// The source tree that the moz.build commands read.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { Reader, type ReaderOptions } from './mozbuild/reader/reader.js';
import { tableWith } from './mozbuild/reader/variables.js';
import { configNameIn } from './project/config.js';
import { ENGINE } from './project/engine.js';

/** A project's engine, or else the current directory. */
export const topOf = ({ root, cwd }: CommandContext): string => (configNameIn(root) ? path.join(root, ENGINE) : cwd);

export function openReader(
  context: CommandContext,
  options: Pick<ReaderOptions, 'config' | 'isStrict' | 'exports'>,
): Reader {
  const table = tableWith(context.settings.section('mozbuild_variables') as Record<string, string>);
  const warn = (file: string, message: string): void =>
    context.log.warn('mozbuild_warning', { file, message }, 'WARNING: {message} ({file})');
  return new Reader({ ...options, top: topOf(context), table, warn });
}
