// What the commands that read another tool's patches have in common.
import type { CommandContext } from 'mach-forge';
import { withSlashes } from '../../../lib/files/machine-paths.js';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { TOOLS } from '../../../lib/project/layout-config.js';
import { type ForeignStack, readForeignStack, type SourceOptions } from '../../../lib/queue/foreign/sources.js';
import type { Manner } from '../../../lib/queue/store/manner.js';
import type { PlanArgs } from '../../shared/flags.js';

export interface SourceArgs extends PlanArgs {
  strip?: number;
  directory?: string;
  fuzz?: number;
  ignoreWhitespace: boolean;
  tool?: Manner['tool'];
}

export const STRIP_FLAG = [
  '--strip',
  '-p',
  { type: 'int', metavar: 'N', help: 'How many leading directories the names in the patches have. Default 1.' },
] as const;
export const DIRECTORY_FLAG = [
  '--directory',
  { metavar: 'DIR', help: 'The folder of the tree that the patches were made in.' },
] as const;
export const FUZZ_FLAG = [
  '--fuzz',
  {
    type: 'int',
    metavar: 'N',
    help: 'How many lines of context may differ. Default 2 for a quilt series, and otherwise 0.',
  },
] as const;
export const WHITE_SPACE_FLAG = [
  '--ignore-whitespace',
  { action: 'store_true', help: 'Let lines match that differ in white space, as Surfer does.' },
] as const;

export const TOOL_FLAG = [
  '--tool',
  { choices: TOOLS, help: "Whose rules place the hunks. Default: GNU patch's for a series, and otherwise git's." },
] as const;

export function sourceOptions({ strip, directory, fuzz, ignoreWhitespace, tool }: SourceArgs): SourceOptions {
  if (Math.min(strip ?? 0, fuzz ?? 0) < 0) badArgument('--strip and --fuzz cannot be negative.');
  const prefix = directory && withSlashes(directory).replace(/^\.(\/|$)|\/+$/g, '');
  return { strip, prefix, fuzz, ignoreWhitespace, tool };
}

export const readSource = (context: CommandContext, source: string, args: SourceArgs): ForeignStack =>
  readForeignStack(source, context.cwd, sourceOptions(args));
