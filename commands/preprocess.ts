import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Command, CommandArgument, type CommandContext, CommandProvider, decodeText, UserError } from 'mach-forge';
import { DEFINE_HELP, warnerFor } from './_mozbuild.js';
import { formatDependencies } from './mozbuild/dependency-file.js';
import { writeOutput } from './mozbuild/outputs.js';
import { parseDefine } from './mozbuild/preprocess/defines.js';
import { Preprocessor } from './mozbuild/preprocess/preprocessor.js';

/** -D, -U and -F, which take effect in their order. */
type Setting = (preprocessor: Preprocessor) => unknown;

interface PreprocessArgs {
  files: string[];
  settings?: Setting[];
  marker: string;
  silenceMissingDirectiveWarnings: boolean;
  output?: string;
  depend?: string;
  outputEncoding: string;
}

const define =
  (word: string): Setting =>
  ({ defines }) =>
    defines.set(...parseDefine(word));
const undefine =
  (name: string): Setting =>
  ({ defines }) =>
    defines.delete(name);
const filter =
  (name: string): Setting =>
  ({ filters }) =>
    filters.add(name);

/** By Python's names for them. */
function encode(text: string, encoding: string): Buffer {
  const name = encoding.toLowerCase().replace(/[-_]/g, '');
  if (name === 'utf8' || name === 'utf8sig') return Buffer.from(name === 'utf8' ? text : `\ufeff${text}`);
  if (name === 'utf16' || name === 'utf16le') return Buffer.from(name === 'utf16' ? `\ufeff${text}` : text, 'utf16le');
  if (name === 'utf16be') return Buffer.from(text, 'utf16le').swap16();
  const highest = name === 'ascii' ? 0x7f : name === 'latin1' || name === 'iso88591' ? 0xff : undefined;
  if (highest === undefined)
    throw new UserError(`There is no encoding ${encoding} here.`, {
      hint: 'It is one of: utf-8, utf-8-sig, utf-16, utf-16-le, utf-16-be, latin-1, ascii.',
    });
  for (const character of text)
    if (character.codePointAt(0)! > highest)
      throw new UserError(`The output has ${character}, which ${encoding} cannot hold.`);
  return Buffer.from(text, 'latin1');
}

@CommandProvider
export class Preprocess {
  @Command('preprocess', {
    category: 'build',
    description: "Run Mozilla's line preprocessor.",
    details:
      'The inputs share their defines and one output. With no file it reads standard input. After an error nothing is written.',
    examples: [['forge preprocess -DXP_UNIX prefs.js -o out/prefs.js', 'Resolve its #ifdef lines.']],
    noAutoLog: true,
  })
  @CommandArgument('files', { nargs: '*', help: 'The inputs.' })
  @CommandArgument('-D', {
    dest: 'settings',
    action: 'append',
    type: define,
    metavar: 'NAME[=VALUE]',
    help: DEFINE_HELP,
  })
  @CommandArgument('-U', { dest: 'settings', action: 'append', type: undefine, metavar: 'NAME', help: 'Undefine it.' })
  @CommandArgument('-F', {
    dest: 'settings',
    action: 'append',
    type: filter,
    metavar: 'FILTER',
    help: 'Turn a filter on.',
  })
  @CommandArgument('--marker', { default: '#', help: 'What starts a directive.' })
  @CommandArgument('--silence-missing-directive-warnings', {
    action: 'store_true',
    help: 'Take an input in which there is nothing to do.',
  })
  @CommandArgument('--output', '-o', { metavar: 'FILE', help: 'Write there, and not to standard output.' })
  @CommandArgument('--depend', {
    type: 'path',
    metavar: 'FILE',
    help: "Write the output's dependencies there, for make.",
  })
  @CommandArgument('--output-encoding', { default: 'utf-8', metavar: 'ENCODING', help: 'Such as utf-16.' })
  async preprocess(args: PreprocessArgs, context: CommandContext): Promise<void> {
    const { files, marker, output, depend } = args;
    const { cwd } = context;
    if (depend !== undefined && (output === undefined || files.length === 0))
      throw new UserError('--depend needs --output, and a file to read.');
    const preprocessor = new Preprocessor({
      marker,
      cwd,
      directivesAreOptional: args.silenceMissingDirectiveWarnings,
      warn: warnerFor(context),
    });
    for (const setting of args.settings ?? []) setting(preprocessor);
    if (files.length === 0) preprocessor.process('<stdin>', decodeText(await buffer(context.stdin), '<stdin>'));
    for (const file of files) preprocessor.process(file);

    const bytes = encode(preprocessor.output, args.outputEncoding);
    if (output === undefined) return void context.stdout.write(bytes);
    const target = path.resolve(cwd, output);
    if (preprocessor.dependencies.has(target)) throw new UserError(`${output} is an input too, and would be lost.`);
    if (depend !== undefined) writeOutput(depend, formatDependencies(output, preprocessor.dependencies));
    writeOutput(target, bytes);
  }
}
