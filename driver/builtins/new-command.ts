import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../base/errors.js';
import { displayPath, writeAtomically } from '../../base/files.js';
import type { CommandContext } from '../../core/context/context.js';
import { Command, CommandArgument, CommandProvider } from '../../core/declarations/decorators.js';
import { type DriverSession, driverSessionOf } from '../open-session.js';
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

function provider({ run, root, registry }: DriverSession, command: string, chosen: string | undefined): Scaffold {
  const rival = registry.find(command)?.provider;
  if (rival?.origin.level === 'project') throw new UserError(`${rival.file} already declares \`${command}\`.`);
  const [usual] = run.config.sources.flatMap((source) => (source.kind === 'directory' ? source.path : []));
  const directory = chosen ?? usual;
  if (directory === undefined) {
    throw new UserError(`${run.config.name} loads no directory of commands.`, { hint: 'Name one with --directory.' });
  }
  const files = { [`${command}.ts`]: providerSource(command) };
  return { directory: path.resolve(root, directory), files, next: `Try it: ${run.config.name} ${command}` };
}

function plugin({ run, options }: DriverSession, command: string, chosen: string | undefined): Scaffold {
  const { name: driverName, sources } = run.config;
  const [key] = sources.flatMap((source) => (source.kind === 'entry-point' ? source.key : []));
  if (key === undefined) throw new UserError(`${driverName} loads no plugins.`);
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
