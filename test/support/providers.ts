import { Command, CommandArgument, CommandProvider } from 'mach-forge';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, type Files } from './files.js';

export const IMPORTS =
  "import { Command, CommandArgument, CommandProvider, SettingsProvider, SubCommand, UserError, FailedCommandError, condition } from 'mach-forge';";

/** The source of a provider with one command. `body` has `args` and `context`. */
export function provider(name: string, body: string, { top = '', options = '{}', decorators = '' } = {}) {
  return `${IMPORTS}\n${top}\n@CommandProvider\nexport class Provider {\n  @Command('${name}', ${options}) ${decorators}\n  async run(args, context) {\n    ${body}\n  }\n}\n`;
}

export const printing = (name: string, expression: string, more = {}) =>
  provider(name, `context.stdout.write(String(${expression}));`, more);

export const project = (files: Files = {}) => directoryWith({ 'package.json': '{}', ...files });

let emptyProject: string;

/** Runs provider classes in this process. */
export const runWith = (providers: object[], argv: string[], options = {}) =>
  runCommand(argv, { providers, cwd: (emptyProject ??= project()), ...options });

/** A provider class with the command `try`, declared from data. */
export function classWith(handler: (args, context) => unknown, declarations: unknown[][] = [], options = {}) {
  class Made {}
  Made.prototype.run = handler;
  for (const decorate of [Command('try', options), ...declarations.map((each) => CommandArgument(...each))].reverse())
    decorate(Made.prototype, 'run');
  CommandProvider(Made);
  return Made;
}

/** What a command with these declarations makes of `argv`. */
export async function parse(declarations: unknown[][], argv: string[], options = {}) {
  let args;
  const result = await runWith([classWith((given) => void (args = given), declarations, options)], ['try', ...argv]);
  return { ...result, args };
}
