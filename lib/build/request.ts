// What a build is asked for, from the arguments and the settings.
import { type CommandContext, UserError } from 'mach-forge';
import { stampAt } from '../files/file-state.js';
import { extraVariables, findConfig, topOf } from '../mozbuild/source-tree.js';
import type { Request } from './record.js';

export function requestFor(context: CommandContext, given: string | undefined, copiesLinks: boolean): Request {
  const [top, config] = [topOf(context), findConfig(context, given)];
  if (config === undefined)
    throw new UserError(`There is no configured build in ${top}.`, {
      hint: 'Configure the tree, or pass --config with a JSON file such as {"topobjdir": "obj", "substs": {}, "defines": {}}.',
    });
  const key = JSON.stringify([stampAt(__filename), extraVariables(context)]);
  return { top, config, copiesLinks, key, date: context.env.MOZ_BUILD_DATE };
}
