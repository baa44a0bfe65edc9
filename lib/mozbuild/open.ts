// Opens the tree for reading. It loads the evaluator, which a build with nothing to do does without.
import path from 'node:path';
import type { CommandContext, LogLevel } from 'mach-forge';
import type { Stamps } from '../files/stamps.js';
import { checkTops, type Site } from './backend/site.js';
import { type Config, NO_CONFIG, readConfig } from './reader/config.js';
import { Reader, type ReaderOptions } from './reader/reader.js';
import { tableWith } from './reader/variables.js';
import { extraVariables, topOf } from './source-tree.js';
import { mozbuildWarner, warnerFor } from './warnings.js';

export function openReader(
  context: CommandContext,
  options: Omit<ReaderOptions, 'top' | 'table' | 'warn'>,
  level: LogLevel = 'warn',
): Reader {
  const warn = mozbuildWarner(context, level);
  return new Reader({ ...options, top: topOf(context), table: tableWith(extraVariables(context)), warn });
}

/** @param given The path of a configuration, or one that is made up. */
export function openSite(context: CommandContext, given: string | Config | undefined, stamps: Stamps): Site {
  const source = topOf(context);
  const configFiles: string[] = [];
  const config =
    typeof given === 'string'
      ? readConfig(given, (file) => (stamps.take(file), configFiles.push(file)))
      : (given ?? NO_CONFIG);
  const tops = { source, objects: path.resolve(source, config.topObjectDirectory || 'obj') };
  if (config.isReal) checkTops(tops, config);
  return {
    config,
    tops,
    stamps,
    configStamps: stamps.of(configFiles),
    warn: warnerFor(context),
    // With no config, the branch for every unsupported platform has its say.
    reader: openReader(
      context,
      { config, isStrict: false, exports: true, beforeReading: stamps.take },
      config.isReal ? 'warn' : 'debug',
    ),
  };
}
