import path from 'node:path';
import {
  Command,
  CommandArgument,
  type CommandContext,
  CommandProvider,
  SettingsProvider,
  SubCommand,
  UserError,
} from 'mach-forge';
import { JSON_FLAG } from './_shared.js';
import { openReader, topOf } from './_tree.js';
import { isWithin } from './common/tree-paths.js';
import { dump } from './mozbuild/dump.js';
import { toExactJson } from './mozbuild/json.js';
import { ScriptError, withinLimits } from './mozbuild/language/limits.js';
import { NO_CONFIG, readConfig } from './mozbuild/reader/config.js';
import type { Reader } from './mozbuild/reader/reader.js';

@SettingsProvider
export class MozbuildSettings {
  static settings = [
    {
      name: 'mozbuild_variables.*',
      type: 'string',
      description: 'The type of a moz.build variable that forge does not know, such as `sorted-list of path`.',
    },
  ] as const;
}

function describe(reader: Reader, file: string): object {
  const result = isWithin(file, '..')
    ? new UserError(`${file} is outside the top of the source.`)
    : reader.evaluate(file);
  if (!result) return { error: `There is no file ${file}.` };
  if (result instanceof UserError) return { error: result.message + (result.hint ? `\nhint: ${result.hint}` : '') };
  try {
    return withinLimits(() => dump(result));
  } catch (error) {
    // The stack runs out on a list that holds itself.
    if (!(error instanceof ScriptError) && (error as Error).name !== 'RangeError') throw error;
    return { error: `${file}: its values cannot be shown: ${(error as Error).message}` };
  }
}

@CommandProvider
export class Mozbuild {
  @Command('mozbuild', { category: 'build', description: 'Look into moz.build files.', noAutoLog: true })
  mozbuild(_args: object, context: CommandContext): Promise<number> {
    return context.dispatch('help', ['mozbuild']);
  }

  @SubCommand('mozbuild', 'dump', {
    description: 'Print the variables of moz.build files as JSON.',
    details: 'Each is evaluated after those of the directories above it. It exits 1 if one fails.',
    examples: [['forge mozbuild dump --config obj-x86_64 browser/base/moz.build', 'As that build sees it.']],
    noAutoLog: true,
  })
  @CommandArgument('paths', { nargs: '+', help: 'From the top of the source.' })
  @CommandArgument('--config', {
    type: 'path',
    metavar: 'PATH',
    help: 'A JSON file, an object directory or a config.status. Default: no config.',
  })
  @CommandArgument(JSON_FLAG[0], { ...JSON_FLAG[1], hidden: true })
  dump(args: { paths: string[]; config?: string; json: boolean }, context: CommandContext): number {
    const top = topOf(context);
    const reader = openReader(context, {
      config: args.config === undefined ? NO_CONFIG : readConfig(args.config),
      isStrict: true,
      exports: true,
    });
    const results = args.paths.map((each) =>
      describe(reader, path.relative(top, path.resolve(top, each)).replaceAll(path.sep, '/')),
    );
    context.stdout.write(`${toExactJson(new Map(args.paths.map((each, index) => [each, results[index]])))}\n`);
    const errors = results.flatMap((each) => ('error' in each ? [each.error] : []));
    for (const message of errors) context.log.error('mozbuild_failed', { message }, 'error: {message}');
    return Number(errors.length > 0);
  }
}
