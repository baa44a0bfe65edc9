// The same commands, written once for forge and once for each peer. Every command has a positional and two options,
// and prints one line. Peers get plain JavaScript, as if they had been built already.
import fs from 'node:fs';
import path from 'node:path';

export const COMMANDS_PER_FILE = 5;

const range = (length) => Array.from({ length }, (_, index) => index);
const namesIn = (file) => range(COMMANDS_PER_FILE).map((index) => `task${file * COMMANDS_PER_FILE + index}`);
const each = (file, template) => namesIn(file).map(template).join('\n');
const about = (name) => `Does the work of ${name}.`;
const print = (name, target, jobs) => `console.log('${name}', ${target}, ${jobs})`;

function write(directory, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    fs.writeFileSync(path.join(directory, name), text);
  }
}

export function writeForgeProject(directory, fileCount) {
  const command = (name) => `
  @Command('${name}', { description: '${about(name)}' })
  @CommandArgument('target', { help: 'What to work on.' })
  @CommandArgument('--jobs', '-j', { type: 'int', default: 1, help: 'How many at once.' })
  @CommandArgument('--log', { action: 'store_true', help: 'Log a record too.' })
  ${name}(args: { target: string; jobs: number; log: boolean }, context: CommandContext): void {
    if (args.log) context.log.info('working', { target: args.target }, 'Working on {target}');
    ${print(name, 'args.target', 'args.jobs')};
  }`;
  const provider = (
    file,
  ) => `import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
@CommandProvider
export class Tasks${file} {${each(file, command)}
}`;
  const providers = range(fileCount).map((file) => [`forge-commands/file${file}.ts`, provider(file)]);
  write(directory, { 'package.json': '{}', ...Object.fromEntries(providers) });
}

const stricliCommand = (name, file) => `buildCommand({
  loader: async () => (await import('./impl${file}.mjs')).${name},
  docs: { brief: '${about(name)}' },
  parameters: {
    positional: { kind: 'tuple', parameters: [{ brief: 'What to work on.', parse: String }] },
    flags: {
      jobs: { kind: 'parsed', parse: numberParser, default: '1', brief: 'How many at once.' },
      log: { kind: 'boolean', brief: 'Log a record too.' },
    },
  },
})`;
const stricliImpl = (file) =>
  each(file, (name) => `export function ${name}(flags, target) { ${print(name, 'target', 'flags.jobs')}; }`);
const STRICLI = "import { buildApplication, buildCommand, buildRouteMap, numberParser, run } from '@stricli/core';";
const stricliRun = (routes) =>
  `await run(buildApplication(buildRouteMap({ routes: ${routes}, docs: { brief: '' } }), { name: 'peer' }), process.argv.slice(2), { process });`;

/** For each peer, its files. Each starts at main.mjs. */
function peerFiles(fileCount) {
  const files = range(fileCount);
  const perFile = (prefix, template) =>
    Object.fromEntries(files.map((file) => [`${prefix}${file}.mjs`, template(file)]));
  const importAll = `${files.map((file) => `import * as file${file} from './file${file}.mjs';`).join('\n')}
const all = { ${files.map((file) => `...file${file}`).join(', ')} };`;

  const oclifCommand = (name) => `import { Args, Command, Flags } from '@oclif/core';
export default class extends Command {
  static description = '${about(name)}';
  static args = { target: Args.string({ required: true }) };
  static flags = { jobs: Flags.integer({ char: 'j', default: 1 }), log: Flags.boolean() };
  async run() { const { args, flags } = await this.parse(); ${print(name, 'args.target', 'flags.jobs')}; }
}`;
  const oclifEntry = (id) => ({
    ...{
      id,
      description: about(id),
      aliases: [],
      hiddenAliases: [],
      pluginName: 'peer',
      pluginType: 'core',
      strict: true,
    },
    isESM: true,
    relativePath: ['commands', `${id}.js`],
    args: { target: { name: 'target', required: true } },
    flags: { jobs: { name: 'jobs', char: 'j', type: 'option', default: 1 }, log: { name: 'log', type: 'boolean' } },
  });
  const allNames = files.flatMap(namesIn);

  return {
    Stricli: {
      ...perFile('impl', stricliImpl),
      ...perFile(
        'file',
        (file) => `${STRICLI}\n${each(file, (name) => `export const ${name} = ${stricliCommand(name, file)};`)}`,
      ),
      'main.mjs': `${STRICLI}\n${importAll}\n${stricliRun('all')}`,
    },
    'Stricli, one hand-kept table': {
      ...perFile('impl', stricliImpl),
      'main.mjs': `${STRICLI}\n${stricliRun(`{ ${files.map((file) => each(file, (name) => `${name}: ${stricliCommand(name, file)},`)).join('')} }`)}`,
    },
    commander: {
      ...perFile('file', (file) =>
        each(
          file,
          (
            name,
          ) => `export const ${name} = (program) => program.command('${name}').description('${about(name)}').argument('<target>')
  .option('-j, --jobs <n>', 'How many at once.', Number, 1).option('--log').action((target, options) => ${print(name, 'target', 'options.jobs')});`,
        ),
      ),
      'main.mjs': `import { program } from 'commander';\n${importAll}\nfor (const add of Object.values(all)) add(program);\nprogram.parse();`,
    },
    yargs: {
      ...perFile('file', (file) =>
        each(
          file,
          (name) => `export const ${name} = { command: '${name} <target>', describe: '${about(name)}',
  builder: { jobs: { alias: 'j', type: 'number', default: 1 }, log: { type: 'boolean' } }, handler: (args) => ${print(name, 'args.target', 'args.jobs')} };`,
        ),
      ),
      'main.mjs': `import yargs from 'yargs';\n${importAll}\nyargs(process.argv.slice(2)).command(Object.values(all)).parse();`,
    },
    'oclif, with its manifest': {
      ...Object.fromEntries(allNames.map((name) => [`commands/${name}.js`, oclifCommand(name)])),
      'package.json': JSON.stringify({
        name: 'peer',
        version: '1.0.0',
        type: 'module',
        oclif: { bin: 'peer', commands: './commands' },
      }),
      'oclif.manifest.json': JSON.stringify({
        version: '1.0.0',
        commands: Object.fromEntries(allNames.map((id) => [id, oclifEntry(id)])),
      }),
      'main.mjs': "import { execute } from '@oclif/core';\nawait execute({ dir: import.meta.url });",
    },
    Clipanion: {
      ...perFile(
        'file',
        (file) =>
          `import { Command, Option } from 'clipanion';\n${each(
            file,
            (name) => `export class ${name} extends Command {
  static paths = [['${name}']];
  static usage = Command.Usage({ description: '${about(name)}' });
  target = Option.String(); jobs = Option.String('-j,--jobs', '1'); log = Option.Boolean('--log');
  async execute() { ${print(name, 'this.target', 'Number(this.jobs)')}; }
}`,
          )}`,
      ),
      'main.mjs': `import { Cli } from 'clipanion';\n${importAll}\nawait Cli.from(Object.values(all)).runExit(process.argv.slice(2));`,
    },
  };
}

/** Gives each peer's name and main file. */
export function writePeers(directory, fileCount) {
  return Object.entries(peerFiles(fileCount)).map(([name, files], index) => {
    write(path.join(directory, `peer${index}`), files);
    return { name, main: path.join(directory, `peer${index}`, 'main.mjs') };
  });
}
