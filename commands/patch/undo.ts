import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, UserError } from 'mach-forge';
import { toTreePath } from '../../lib/files/machine-paths.js';
import { summarise } from '../../lib/project/plan-summary.js';
import { guardUndo, projectToUndo } from '../../lib/project/undo.js';
import { toJson } from '../../lib/text/wording.js';
import { entriesOf, planUndo, standing } from '../../lib/transaction/history.js';
import { listKept } from '../../lib/transaction/only-copies.js';
import { hasHistory } from '../../lib/transaction/state-directory.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';

type UndoArgs = PlanArgs & { force: boolean; list: boolean };

async function showList(context: CommandContext, project: string, json: boolean): Promise<void> {
  const journals = [...standing(entriesOf(project))].map(({ journal }) => journal!);
  const final = journals.findIndex(({ isFinal }) => isFinal);
  const commands = journals.slice(0, final < 0 ? undefined : final).map(({ command, time }) => ({ command, time }));
  const kept = await listKept(context, project, (await import('../../lib/queue/stack/held.js')).heldCopies(project));
  const table = (title: string, rows: string[][]): string =>
    `${title}${rows.length > 0 ? `:\n${formatTable(rows, { indent: 2, widestCell: Infinity })}` : ': none.\n'}`;
  context.stdout.write(
    json
      ? toJson({ commands, kept })
      : table(
          'Commands that can be taken back, the last first',
          commands.map(({ time, command }) => [time, command]),
        ) +
          table(
            'Files that exist nowhere else, and where each is kept',
            kept.map(({ time, command, file, copy }) => [time, command, file, toTreePath(context.cwd, copy)]),
          ),
  );
}

@CommandProvider
export class Undo {
  @Command('undo', {
    category: 'patch',
    description: 'Take back the last command that changed files.',
    details: 'Run it again to go further back, up to 20 commands.',
    examples: [
      ['forge undo --dry-run', 'Show what would come back.'],
      ['forge undo --list', 'Find an edit that was overwritten long ago.'],
    ],
  })
  @CommandArgument('--force', '-f', {
    action: 'store_true',
    help: 'Overwrite files that have changed since. They are kept for good.',
  })
  @CommandArgument('--list', '-l', {
    action: 'store_true',
    help: 'List the commands that can be taken back, and the files that are kept for good.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async undo(args: UndoArgs, context: CommandContext): Promise<void> {
    const { dryRun } = args;
    const project = projectToUndo(context);
    if (args.list) return showList(context, project, args.json);
    const nothing = new UserError('There is nothing to undo.');
    if (!hasHistory(project)) throw nothing;
    const { plan, journal, isRecovery } = await transact(context, { dryRun, project }, async (recovered) => {
      // The last command was the one that was cut short, and it has just been taken back.
      if (recovered) return { plan: { command: 'undo', changes: [] }, journal: recovered, isRecovery: true };
      const undo = planUndo(project);
      if (!undo) throw nothing;
      await guardUndo(context, project, undo, args);
      return { ...undo, isRecovery: false };
    });

    const { command, time } = journal;
    const files = showPlan(context, args, plan, { command, time });
    if (isRecovery) return;
    const format = `${dryRun ? 'Would take' : 'Took'} back \`{command}\` of {time}: ${summarise(files)}.`;
    context.log.info('undo_done', { command, time, files: files.length, dryRun }, format);
  }
}
