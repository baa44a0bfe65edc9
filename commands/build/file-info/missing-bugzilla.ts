import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { JSON_FLAG } from '../../shared/flags.js';
import { FORMAT_FLAG, type InfoArgs, infosOf, PATHS_ARGUMENT, printInfo } from '../shared/file-info.js';

@CommandProvider
export class MissingBugzilla {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('file-info', 'missing-bugzilla', {
    description: 'List the files that have no Bugzilla component.',
    examples: [['forge file-info missing-bugzilla dom', 'Below one directory.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  missing(args: InfoArgs): void {
    const missing = infosOf(this.context, args).flatMap(([file, { component }]) => (component ? [] : file));
    printInfo(
      this.context,
      args,
      () => ({ missing }),
      () => missing,
    );
  }
}
