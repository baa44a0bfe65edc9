import { UserError } from '../../base/errors.js';
import type { CommandContext } from '../../core/context/context.js';
import { Command, CommandArgument, CommandProvider } from '../../core/declarations/decorators.js';
import { machLine } from '../../logging/formats.js';
import { readLastRun } from '../../logging/last-run.js';
import { driverSessionOf } from '../open-session.js';
import { lastRunFile } from '../places.js';

@CommandProvider
export class ShowLog {
  @Command('show-log', {
    category: 'devenv',
    description: 'Replay the log of the last command that ran in this project.',
    details: 'The global options for logs apply, so -v shows the debug records that the run did not.',
    examples: [['forge show-log -v', 'After a failure: with every program that it ran.']],
    noAutoLog: true,
  })
  @CommandArgument('--json', { action: 'store_true', help: "Print the records of every level, in mach's JSON format." })
  showLog({ json }: { json: boolean }, context: CommandContext): void {
    const { driver, log } = driverSessionOf(context);
    const last = readLastRun(lastRunFile(driver.name, context.root, context.env));
    if (!last)
      throw new UserError(`There is no log: no command has run in ${context.root}, or the last one logged nothing.`);
    const lines = json
      ? last.records.map(machLine)
      : last.records.filter((record) => log.isShown(record)).map(log.formatterFor(context.stdout, last.start));
    context.stdout.write(lines.join(''));
  }
}
