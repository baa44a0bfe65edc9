import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors.js';
import { displayPath, writeAtomically } from '../../base/files.js';
import type { CommandContext } from '../../core/context/context.js';
import { Command, CommandArgument, CommandProvider } from '../../core/declarations/decorators.js';
import type { Source } from '../config.js';
import { type DriverSession, driverSessionOf } from '../open-session.js';
import { realPath } from '../root.js';
import { buildManifest } from '../shipped.js';
import { DRY_RUN_FLAG } from './_output.js';
import { type Files, pluginFiles, providerSource } from './_templates.js';

interface Scaffold {
  directory: string;
  files: Files;
  next: string;
}

function commandName(word: string): string {
  if (/^[a-z][a-z0-9]*(-[a-z0-9]+)*$/.test(word)) return word;
  throw new Error('use lower-case letters and digits, with hyphens between words.');
}

/** The key of package.json under which the driver looks for providers. */
function pluginKey(sources: readonly Source[]): string | undefined {
  return sources.find((source) => source.kind === 'entry-point')?.key;
}

function provider({ run, root, registry }: DriverSession, command: string, chosen: string | undefined): Scaffold {
  const rival = registry.find(command)?.provider;
  if (rival?.origin.level === 'project') throw new UserError(`${rival.file} already declares \`${command}\`.`);
  const { name: driverName, sources } = run.config;
  const loaded = sources.flatMap((source) => (source.kind === 'directory' ? path.resolve(root, source.path) : []));
  const directory = chosen ?? loaded[0];
  if (directory === undefined) {
    throw new UserError(`${driverName} loads no directory of commands.`, { hint: 'Name one with --directory.' });
  }
  const known = [...loaded, ...registry.providers.map(({ file }) => path.dirname(file))];
  const isLoaded = known.map(realPath).includes(realPath(directory));
  const key = pluginKey(sources);
  const listing = key === undefined ? `${driverName} loads` : `package.json lists in "${key}": { "providers": […] }`;
  const lines = [
    ...(rival ? [`It shadows the \`${command}\` of ${rival.origin.label}.`] : []),
    ...(isLoaded ? [] : [`Its directory must be one that ${listing}.`]),
    `Try it: ${driverName} ${command}`,
  ];
  return { directory, files: { [`${command}.ts`]: providerSource(command) }, next: lines.join('\n') };
}

function plugin({ run, options }: DriverSession, command: string, chosen: string | undefined): Scaffold {
  const { name: driverName, sources } = run.config;
  const key = pluginKey(sources);
  if (key === undefined) {
    throw new UserError(`${driverName} loads no plugins.`, {
      hint: 'Its driver must call loadCommandsFromEntryPoint.',
    });
  }
  const packageName = `${driverName}-plugin-${command}`.toLowerCase();
  const directory = chosen ?? path.join(options.cwd, packageName);
  return {
    directory,
    files: pluginFiles({ command, packageName, driverName, key, frameworkVersion: buildManifest().version }),
    next: `In ${displayPath(directory, options.cwd)}, run \`npm install\`, \`npm test\`, and one day \`npm publish\`.`,
  };
}

@CommandProvider
export class NewCommand {
  @Command('new-command', {
    category: 'devenv',
    description: 'Start a command of your own, in this project or as a plugin.',
    examples: [
      ['forge new-command deploy', 'One file in this project.'],
      ['forge new-command deploy --plugin', 'A package to publish.'],
    ],
    noAutoLog: true,
  })
  @CommandArgument('name', { type: commandName, help: 'What the user will type.' })
  @CommandArgument('--plugin', { action: 'store_true', help: 'Make a package that can be published to npm.' })
  @CommandArgument('--directory', { type: 'path', metavar: 'DIR', help: 'Where to write, in place of the usual.' })
  @CommandArgument(...DRY_RUN_FLAG)
  create(args: { name: string; plugin: boolean; directory?: string; dryRun: boolean }, context: CommandContext): void {
    const { directory, files, next } = (args.plugin ? plugin : provider)(
      driverSessionOf(context),
      args.name,
      args.directory,
    );
    const planned = Object.entries(files).map(([name, text]) => ({ file: path.join(directory, name), text }));
    const taken = planned.find(({ file }) => fs.existsSync(file));
    if (taken)
      throw new UserError(`${taken.file} already exists.`, { hint: 'Choose another name, or another --directory.' });

    for (const { file, text } of planned) {
      if (!args.dryRun) writeAtomically(file, text);
      context.stdout.write(`${args.dryRun ? 'Would create' : 'Created'} ${displayPath(file, context.cwd)}\n`);
    }
    if (!args.dryRun) context.stdout.write(`${next}\n`);
  }
}
