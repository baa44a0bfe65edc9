import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { changedFiles, DRY_RUN_FLAG, JSON_FLAG, printDiff, summarise } from './_shared.js';
import { transact } from './common/transaction/transaction.js';
import { count, listed, toJson } from './common/wording.js';
import { readConfig, versionOf } from './project/config.js';
import { ENGINE, openEngine, recordedBaseCommit } from './project/engine.js';
import { type ImportPlan, planImport } from './patch/import.js';
import { warnOfStaleRows, warnOfUnusedFiles } from './patch/warnings.js';
import { readQueue } from './patch/queue.js';

interface ImportArgs {
  until?: string;
  force: boolean;
  yes: boolean;
  dryRun: boolean;
  json: boolean;
}

@CommandProvider
export class Import {
  constructor(private readonly context: CommandContext) {}

  @Command('import', {
    category: 'patch',
    description: 'Apply the patches to the engine.',
    details:
      'Brings engine/ to the state that patches/ describes, all or nothing. Only the files whose content differs are ' +
      'written. A file that you have edited stops the import.',
    examples: [
      ['forge import --dry-run', 'Show what would change.'],
      ['forge import --until 3', 'Leave the engine with the patches up to number 3, and no later one.'],
    ],
  })
  @CommandArgument('--until', '--stop-at', {
    metavar: 'PATCH',
    help: 'The last patch to apply: its number, or its file name.',
    complete: (_typed, { root }) => readQueue(root).map(({ name }) => name),
  })
  @CommandArgument('--force', '-f', {
    action: 'store_true',
    help: 'Overwrite your edits. `forge undo` brings them back.',
  })
  @CommandArgument('--yes', '-y', {
    action: 'store_true',
    help: 'Go on even if HEAD is not the commit that was downloaded.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async import(args: ImportArgs): Promise<void> {
    const { context } = this;
    const version = versionOf(readConfig(context.root));
    const engine = openEngine(context);
    const planned = await transact(context, args, async () => {
      const result = await planImport(context, engine, args.until);
      warnOfUnusedFiles(context, result.queue);
      warnOfStaleRows(context.log, result.patches, version);
      this.guardEdits(result.edited, args);
      const isWanted = args.force || args.yes || (await this.confirmBase(result.baseCommit, args));
      return { ...result, plan: isWanted ? result.plan : { ...result.plan, changes: [] }, isWanted };
    });
    if (planned.isWanted) this.report(planned, args);
  }

  private guardEdits(edited: readonly string[], { force, dryRun }: ImportArgs): void {
    if (edited.length === 0) return;
    const files = edited.map((path) => `${ENGINE}/${path}`);
    if (!force) {
      throw new UserError(`The import would overwrite edits that are in no patch:${listed(files)}`, {
        hint: 'Save them elsewhere, or run `forge import --force`. After that, `forge undo` brings them back.',
      });
    }
    const format = dryRun
      ? 'warning: this would overwrite your edits in:{list}'
      : 'warning: overwriting your edits, which `forge undo` brings back, in:{list}';
    this.context.log.warn('edits_overwritten', { files, dryRun, list: listed(files) }, format);
  }

  private async confirmBase(head: string, { dryRun }: ImportArgs): Promise<boolean> {
    const recorded = recordedBaseCommit(this.context);
    if (recorded === undefined || head.startsWith(recorded)) return true;
    const message = `The engine's HEAD is ${head.slice(0, 10)}, but ${recorded.slice(0, 10)} was downloaded.`;
    if (this.context.interactive && !dryRun)
      return this.context.confirm(`${message} Apply the patches on top of HEAD?`);
    throw new UserError(message, {
      hint: 'Check that commit out in engine/, or pass --yes to apply the patches on top of HEAD.',
    });
  }

  private report({ plan, patches, baseCommit }: ImportPlan, { dryRun, json }: ImportArgs): void {
    const { context } = this;
    const files = changedFiles(plan);
    if (json)
      context.stdout.write(toJson({ dryRun, base: baseCommit, patches: patches.map(({ name }) => name), files }));
    else if (dryRun) printDiff(context, plan);

    const amount = count(patches.length, 'patch', 'patches');
    const format =
      files.length === 0
        ? `The engine is up to date with ${amount}.`
        : `${dryRun ? 'Would apply' : 'Applied'} ${amount}: ${summarise(files)}.`;
    context.log.info('import_done', { patches: patches.length, files: files.length, dryRun }, format);
  }
}
