import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { inByteOrder } from '../../../lib/files/tree-paths.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { FORMAT_FLAG, type InfoArgs, infosOf, PATHS_ARGUMENT, printInfo } from '../shared/file-info.js';

@CommandProvider
export class Schedules {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('file-info', 'schedules', {
    description: 'List the groups of tasks that a change to these files schedules.',
    examples: [['forge file-info schedules dom/base/Element.cpp', 'For one file.']],
    noAutoLog: true,
  })
  @CommandArgument(...PATHS_ARGUMENT)
  @CommandArgument(...FORMAT_FLAG)
  @CommandArgument(...JSON_FLAG)
  schedules(args: InfoArgs): void {
    const lists = new Set(
      infosOf(this.context, args).flatMap(([, { inclusive, exclusive }]) => [inclusive, exclusive]),
    );
    const schedules = inByteOrder([...new Set([...lists].flat())]);
    printInfo(
      this.context,
      args,
      () => ({ schedules }),
      () => [schedules.join(', ')],
    );
  }
}
