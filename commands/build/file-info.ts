import { Command, CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { once } from '../../lib/collections/once.js';
import { inByteOrder } from '../../lib/files/tree-paths.js';
import { expandPaths, type FileInfo, fileInformer } from '../../lib/mozbuild/file-info.js';
import { toExactJson } from '../../lib/mozbuild/json.js';
import { openReader } from '../../lib/mozbuild/open.js';
import { NO_CONFIG } from '../../lib/mozbuild/reader/config.js';
import { pathInTree, topOf } from '../../lib/mozbuild/source-tree.js';
import { asAscii } from '../../lib/text/wording.js';
import { JSON_FLAG } from '../shared/plan.js';

const PATHS_ARGUMENT = [
  'paths',
  { nargs: '+', help: 'Files, directories or patterns, from the top of the source.' },
] as const;
const FORMAT_FLAG = ['--format', { choices: ['plain', 'json'], default: 'plain', help: 'How to print it.' }] as const;

interface InfoArgs {
  paths: string[];
  format: 'plain' | 'json';
  json: boolean;
}

@CommandProvider
export class FileInformation {
  constructor(private readonly context: CommandContext) {}

  @Command('file-info', {
    category: 'build',
    description: 'Tell what the Files blocks of moz.build say about files.',
    examples: [['forge file-info bugzilla-component dom/base', 'Where bugs in those files go.']],
    noAutoLog: true,
  })
  fileInfo(): Promise<number> {
    return this.context.dispatch('help', ['file-info']);
  }

  @SubCommand('file-info', 'bugzilla-component', {
    description: 'List files by their Bugzilla component.',
    examples: [['forge file-info bugzilla-component browser/base', 'Every file below it.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  components(args: InfoArgs): void {
    const infos = this.infosOf(args);
    this.print(
      args,
      () => new Map(infos.map(([file, { component }]) => [file, component])),
      () => {
        const groups = new Map<string, string[]>();
        for (const [file, { component }] of infos) {
          const heading = component?.join(' :: ') ?? 'UNKNOWN';
          once(groups, heading, (): string[] => []).push(`  ${file}`);
        }
        return inByteOrder([...groups.keys()]).flatMap((heading) => [heading, ...groups.get(heading)!]);
      },
    );
  }

  @SubCommand('file-info', 'missing-bugzilla', {
    description: 'List the files that have no Bugzilla component.',
    examples: [['forge file-info missing-bugzilla dom', 'Below one directory.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  missing(args: InfoArgs): void {
    const missing = this.infosOf(args).flatMap(([file, { component }]) => (component ? [] : file));
    this.print(
      args,
      () => ({ missing }),
      () => missing,
    );
  }

  @SubCommand('file-info', 'schedules', {
    description: 'List the groups of tasks that a change to these files schedules.',
    examples: [['forge file-info schedules dom/base/Element.cpp', 'For one file.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  schedules(args: InfoArgs): void {
    const lists = new Set(this.infosOf(args).flatMap(([, { inclusive, exclusive }]) => [inclusive, exclusive]));
    const schedules = inByteOrder([...new Set([...lists].flat())]);
    this.print(
      args,
      () => ({ schedules }),
      () => [schedules.join(', ')],
    );
  }

  private infosOf({ paths }: InfoArgs): (readonly [file: string, info: FileInfo])[] {
    const { context } = this;
    const [top, reader] = [topOf(context), openReader(context, { config: NO_CONFIG, isStrict: false, exports: false })];
    const infoOf = fileInformer(top, reader, (file, { message }) =>
      context.log.warn('mozbuild_skipped', { file, message }, 'warning: {file} is left out: {message}'),
    );
    const given = paths.map((each) => pathInTree(context, each));
    return inByteOrder(expandPaths(top, given)).map((file) => [file, infoOf(file)]);
  }

  private print({ format, json }: InfoArgs, asJson: () => object, asLines: () => string[]): void {
    const lines = json || format === 'json' ? [asAscii(toExactJson(asJson()))] : asLines();
    this.context.stdout.write(lines.map((line) => `${line}\n`).join(''));
  }
}
