import fs from 'node:fs';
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
import { Stamps } from '../../lib/files/stamps.js';
import { isWithin, parentOf, toTreePath } from '../../lib/files/tree-paths.js';
import { dump } from '../../lib/mozbuild/dump.js';
import { toExactJson } from '../../lib/mozbuild/json.js';
import { openReader, openSite } from '../../lib/mozbuild/open.js';
import { NO_CONFIG, readConfig } from '../../lib/mozbuild/reader/config.js';
import { limited, type Reader } from '../../lib/mozbuild/reader/reader.js';
import { CONFIG_FLAG, findConfig, pathInTree, topOf } from '../../lib/mozbuild/source-tree.js';
import { survey } from '../../lib/mozbuild/where/survey.js';
import { isUrl } from '../../lib/mozbuild/where/urls.js';
import { type Packaged, Packaging } from '../../lib/mozbuild/where/where.js';
import { count, messageWithHint, toJson } from '../../lib/text/wording.js';
import { JSON_FLAG } from '../shared/plan.js';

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
  try {
    if (isWithin(file, '..')) throw new UserError(`${file} is outside the top of the source.`);
    const result = reader.evaluate(file) ?? new UserError(`There is no file ${file}.`);
    if (result instanceof UserError) throw result;
    return limited(file, () => dump(result));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { error: messageWithHint(error) };
  }
}

function formatPackaged({
  source,
  by,
  place,
  how,
  destination,
  urls,
  generatedAt,
  isAbsent,
  through,
}: Packaged): string {
  const rows = [
    [{ include: 'included in', generator: 'goes into', none: 'source' }[through ?? 'none'], source],
    ['generated at', generatedAt],
    ['warning', isAbsent ? 'the source does not exist, and no moz.build generates it' : undefined],
    ['declared at', `${place} (${by}${how === 'preprocess' ? ', preprocessed' : ''})`],
    ['lands at', destination],
    ...urls.map((url) => ['URL', url]),
  ];
  return rows.map(([label, value]) => (value ? `${label!.padEnd(14)}${value}\n` : '')).join('');
}

@CommandProvider
export class Mozbuild {
  @Command('mozbuild', {
    category: 'build',
    description: 'Look into moz.build files.',
    examples: [['forge mozbuild dump browser', 'What one moz.build says.']],
    noAutoLog: true,
  })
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
    const results = args.paths.map((each) => describe(reader, toTreePath(top, pathInTree(context, each))));
    context.stdout.write(`${toExactJson(new Map(args.paths.map((each, index) => [each, results[index]])))}\n`);
    const errors = results.flatMap((each) => ('error' in each ? [each.error] : []));
    for (const message of errors) context.log.error('mozbuild_failed', { message }, 'error: {message}');
    return Number(errors.length > 0);
  }

  @SubCommand('mozbuild', 'where', {
    description: 'Tell what packages a file, where it lands and what its URL is, or the reverse.',
    details: 'With no config it reads every moz.build, whatever DIRS says. It exits 1 if it finds nothing.',
    examples: [
      ['forge mozbuild where browser/base/content/browser.js', 'From the source.'],
      ['forge mozbuild where chrome://browser/content/browser.js', 'Back to the source.'],
    ],
    noAutoLog: true,
  })
  @CommandArgument('path', {
    help: 'A source file, a path such as dist/bin/…, or a chrome:, resource: or moz-src: URL.',
  })
  @CommandArgument(...CONFIG_FLAG)
  @CommandArgument(...JSON_FLAG)
  where(args: { path: string; config?: string; json: boolean }, context: CommandContext): void {
    const site = openSite(context, findConfig(context, args.config), new Stamps());
    const { isReal } = site.config;
    const faults: { file: string; message: string }[] = [];
    const layouts = survey(site, (file, { message }) => {
      faults.push({ file, message });
      context.log[isReal ? 'warn' : 'debug'](
        'mozbuild_skipped',
        { file, message },
        'warning: {file} is left out: {message}',
      );
    });
    const packaged = new Packaging(site, layouts).find(args.path, context.cwd);
    context.stdout.write(
      args.json ? toJson({ configured: isReal, packaged }) : packaged.map(formatPackaged).join('\n'),
    );
    if (packaged.length > 0) return;
    const isKnown =
      isUrl(args.path) ||
      /^(dist|_tests)\//.test(args.path) ||
      [site.tops.source, context.cwd].some((top) => fs.existsSync(path.resolve(top, args.path)));
    if (!isKnown) throw new UserError(`There is no file ${args.path} in ${site.tops.source}.`);
    // With no config the faults have not been shown, and one above the file is the likely cause.
    const asked = toTreePath(site.tops.source, pathInTree(context, args.path));
    const near = isReal ? undefined : faults.findLast(({ file }) => isWithin(asked, parentOf(file)));
    const cause = near ? ` ${near.file} is left out: ${near.message}` : '';
    const unread =
      faults.length > 0 ? ` ${count(faults.length, 'declaration')} could not be read: \`forge -v\` tells why.` : '';
    throw new UserError(`Nothing packages ${args.path}${isReal ? ' in this configuration' : ''}.${cause}`, {
      hint: isReal
        ? 'A file needs an entry in a jar.mn or a moz.build, in a directory that DIRS reaches.'
        : `There is no config, so what stands under a condition may be missed. Pass --config.${unread}`,
    });
  }
}
