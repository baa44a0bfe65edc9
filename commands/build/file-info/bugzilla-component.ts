import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { once } from '../../../lib/collections/once.js';
import { inByteOrder } from '../../../lib/files/tree-paths.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { FORMAT_FLAG, type InfoArgs, infosOf, PATHS_ARGUMENT, printInfo } from '../shared/file-info.js';

@CommandProvider
export class BugzillaComponent {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('file-info', 'bugzilla-component', {
    description: 'List files by their Bugzilla component.',
    examples: [['forge file-info bugzilla-component browser/base', 'Every file below it.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  components(args: InfoArgs): void {
    const infos = infosOf(this.context, args);
    printInfo(
      this.context,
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
}
