// The source tree that the moz.build commands read, and where its configuration is.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import type { Request } from '../build/record.js';
import { stampAt } from '../files/file-state.js';
import { isInside } from '../files/machine-paths.js';
import { configNameIn } from '../project/config.js';
import { ENGINE } from '../project/engine/engine.js';
import { findObjectDirectory } from './reader/find-config.js';

export const CONFIG_FLAG = [
  '--config',
  {
    type: 'path',
    metavar: 'PATH',
    help: 'A JSON file, an object directory or a config.status. Default: the setting build.config, or the one obj* there is.',
  },
] as const;

/** A project's engine, or else the current directory. */
export const topOf = ({ root, cwd }: CommandContext): string => (configNameIn(root) ? path.join(root, ENGINE) : cwd);

/** As an absolute path. It is taken from the top, or else from the current directory. */
export function pathInTree(context: CommandContext, given: string): string {
  const files = [topOf(context), context.cwd].map((start) => path.resolve(start, given));
  return files.find((each) => isInside(each, topOf(context)) && fs.existsSync(each)) ?? files[0]!;
}

export const findConfig = (context: CommandContext, given: string | undefined): string | undefined =>
  given ?? context.settings.get<string | undefined>('build.config') ?? findObjectDirectory(topOf(context));

export const extraVariables = ({ settings }: CommandContext): Record<string, string> =>
  settings.section('mozbuild_variables') as Record<string, string>;

export function requestFor(context: CommandContext, given: string | undefined, copiesLinks: boolean): Request {
  const [top, config] = [topOf(context), findConfig(context, given)];
  if (config === undefined)
    throw new UserError(`There is no configured build in ${top}.`, {
      hint: 'Configure the tree, or pass --config with a JSON file such as {"topobjdir": "obj", "substs": {}, "defines": {}}.',
    });
  const key = JSON.stringify([stampAt(__filename), extraVariables(context)]);
  return { top, config, copiesLinks, key, date: context.env.MOZ_BUILD_DATE };
}

/** For a message: from the current directory, if it lies below that. */
export function shownPath({ cwd }: CommandContext, directory: string): string {
  return (isInside(directory, cwd) && path.relative(cwd, directory)) || directory;
}
