import { Command, CommandArgument, type CommandContext, CommandProvider, didYouMean } from 'mach-forge';
import { badArgument } from '../../lib/process/exit-codes.js';
import {
  CONFIG_KEYS,
  configChanges,
  leavesOf,
  parseValue,
  readRawConfig,
  valueAt,
} from '../../lib/project/edit-config.js';
import { toJson } from '../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { printDiff } from '../shared/plan.js';
import { changeFork } from './shared/fork.js';

interface ConfigArgs extends PlanArgs {
  words: string[];
  unset: string[];
  force: boolean;
}

type Pairs = readonly (readonly [key: string, value: unknown])[];

@CommandProvider
export class ConfigCommand {
  constructor(private readonly context: CommandContext) {}

  @Command('config', {
    category: 'patch',
    description: 'Show or set keys of forge.json.',
    details: "The file keeps its layout. For forge's own settings, such as a mirror, see `forge settings`.",
    examples: [
      ['forge config upstream.ref', 'Show one key.'],
      ['forge config firefox.version 146.0 firefox.product firefox', 'Set two that must agree.'],
    ],
  })
  @CommandArgument('words', {
    nargs: '*',
    metavar: 'KEY [VALUE]',
    help: 'A dotted key to show, or pairs to set. With none, all keys are shown.',
    complete: () => CONFIG_KEYS,
  })
  @CommandArgument('--unset', { action: 'append', metavar: 'KEY', help: 'Remove a key.', complete: () => CONFIG_KEYS })
  @CommandArgument('--force', '-f', { action: 'store_true', help: 'Allow keys that forge does not know.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async config(args: ConfigArgs): Promise<void> {
    const { context } = this;
    const { words, unset } = args;
    const config = readRawConfig(context.root);
    if (words.length < 2 && unset.length === 0) {
      const [key] = words;
      if (key !== undefined && valueAt(config, key) === undefined)
        badArgument(
          CONFIG_KEYS.includes(key) ? `${key} is not set.` : `The key ${key} is not known.`,
          (!CONFIG_KEYS.includes(key) && didYouMean(key, CONFIG_KEYS)) || '`forge config` lists those that are set.',
        );
      return this.show(key === undefined ? leavesOf(config) : [[key, valueAt(config, key)]], args);
    }
    if (words.length % 2 !== 0) badArgument(`${words.at(-1)} has no value.`);
    const pairs = words.flatMap((key, index): Pairs =>
      index % 2 === 0 ? [[key, parseValue(key, words[index + 1]!)]] : [],
    );
    const settings: Pairs = [...unset.map((key) => [key, undefined] as const), ...pairs];
    const { plan } = await changeFork(context, args, async () => ({
      plan: { command: 'config', changes: await configChanges(context.root, settings, args.force) },
    }));
    if (args.dryRun && !args.json) printDiff(context, plan);
    else this.show(pairs, args);
  }

  private show(pairs: Pairs, { json }: ConfigArgs): void {
    const line = ([key, value]: Pairs[number]): string =>
      `${key} = ${typeof value === 'string' ? value : JSON.stringify(value)}\n`;
    this.context.stdout.write(json ? toJson(Object.fromEntries(pairs)) : pairs.map(line).join(''));
  }
}
