// What the sub-commands of `file-info` have in common.
import type { CommandContext } from 'mach-forge';
import { inByteOrder } from '../../../lib/files/tree-paths.js';
import { expandPaths, type FileInfo, fileInformer } from '../../../lib/mozbuild/file-info.js';
import { toExactJson } from '../../../lib/mozbuild/json.js';
import { openReader } from '../../../lib/mozbuild/open.js';
import { NO_CONFIG } from '../../../lib/mozbuild/reader/config.js';
import { pathInTree, topOf } from '../../../lib/mozbuild/source-tree.js';
import { asAscii } from '../../../lib/text/wording.js';

export const PATHS_ARGUMENT = [
  'paths',
  { nargs: '+', help: 'Files, directories or patterns, from the top of the source.' },
] as const;
export const FORMAT_FLAG = [
  '--format',
  { choices: ['plain', 'json'], default: 'plain', help: 'How to print it.' },
] as const;

export interface InfoArgs {
  paths: string[];
  format: 'plain' | 'json';
  json: boolean;
}

export function infosOf(context: CommandContext, { paths }: InfoArgs): (readonly [file: string, info: FileInfo])[] {
  const [top, reader] = [topOf(context), openReader(context, { config: NO_CONFIG, isStrict: false, exports: false })];
  const infoOf = fileInformer(top, reader, (file, { message }) =>
    context.log.warn('mozbuild_skipped', { file, message }, 'warning: {file} is left out: {message}'),
  );
  const given = paths.map((each) => pathInTree(context, each));
  return inByteOrder(expandPaths(top, given)).map((file) => [file, infoOf(file)]);
}

export function printInfo(
  context: CommandContext,
  { format, json }: InfoArgs,
  asJson: () => object,
  asLines: () => string[],
): void {
  const lines = json || format === 'json' ? [asAscii(toExactJson(asJson()))] : asLines();
  context.stdout.write(lines.map((line) => `${line}\n`).join(''));
}
