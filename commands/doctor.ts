import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { changedFiles, DRY_RUN_FLAG, JSON_FLAG, printDiff, summarise } from './_shared.js';
import { isHalfDone, transact } from './common/transaction/transaction.js';
import { count, listed, toJson } from './common/wording.js';
import { warnOfStaleRows, warnOfUnusedFiles } from './patch/warnings.js';
import { loadPatch, readQueue } from './patch/queue.js';
import { planManifestRepair } from './patch/repair-manifest.js';
import { readConfig, versionOf } from './project/config.js';
import { openEngine, readBase } from './project/engine.js';

interface DoctorArgs {
  repairPatchesManifest: boolean;
  dryRun: boolean;
  json: boolean;
}

interface Finding {
  check: string;
  ok: boolean;
  message: string;
  hint?: string;
}

async function examine(check: string, work: () => string | Promise<string>): Promise<Finding> {
  try {
    return { check, ok: true, message: await work() };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { check, ok: false, message: error.message, hint: error.hint };
  }
}

@CommandProvider
export class Doctor {
  constructor(private readonly context: CommandContext) {}

  @Command('doctor', {
    category: 'patch',
    description: 'Check the config, the engine and the patch files.',
    examples: [['forge doctor --repair-patches-manifest', 'List a patch file that you have added by hand.']],
  })
  @CommandArgument('--repair-patches-manifest', {
    action: 'store_true',
    help: 'First give patches.json one row for each patch file.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async doctor(args: DoctorArgs): Promise<number> {
    const { context } = this;
    if (args.repairPatchesManifest) await this.repair(args);
    if (args.repairPatchesManifest && args.dryRun) return 0;

    let version: string | undefined;
    const findings = [
      await examine('config', () => `for upstream ${(version = versionOf(readConfig(context.root)))}`),
      await examine('engine', async () => `at commit ${(await readBase(openEngine(context), [])).commit.slice(0, 10)}`),
      await examine('patches', () => {
        const patches = readQueue(context.root).map((entry) => loadPatch(context.root, entry));
        warnOfUnusedFiles(context, patches);
        if (version !== undefined) warnOfStaleRows(context.log, patches, version);
        return `${count(patches.length, 'patch', 'patches')} read`;
      }),
      await examine('state', () => {
        if (!isHalfDone(context.root)) return 'no command is half done';
        throw new UserError('A command is changing files, or was cut short while it did.', {
          hint: '`forge undo` takes back what it left.',
        });
      }),
    ];
    const describe = ({ check, ok, message, hint }: Finding): string =>
      `${ok ? 'ok   ' : 'error'} ${check}: ${message}\n${hint ? `      ${hint}\n` : ''}`;
    context.stdout.write(args.json ? toJson({ checks: findings }) : findings.map(describe).join(''));
    return findings.every(({ ok }) => ok) ? 0 : 1;
  }

  private async repair(args: DoctorArgs): Promise<void> {
    const { context } = this;
    const { dryRun } = args;
    const version = versionOf(readConfig(context.root));
    const { plan, dropped, wasDamaged } = await transact(context, args, () =>
      planManifestRepair(context.root, version),
    );
    if (dropped.length > 0 || wasDamaged) {
      const loss =
        dropped.length > 0
          ? `no patch file takes these rows:${listed(dropped)}\n`
          : 'the manifest was damaged, so check its rows. ';
      context.log.warn(
        'manifest_rows_lost',
        { dropped, wasDamaged, loss },
        'warning: {loss}`forge undo` brings the old manifest back.',
      );
    }
    const files = changedFiles(plan);
    if (dryRun && args.json) context.stdout.write(toJson({ dryRun, files }));
    else if (dryRun) printDiff(context, plan);
    const format =
      files.length === 0
        ? 'The manifest needs no repair.'
        : `${dryRun ? 'Would repair' : 'Repaired'} the manifest: ${summarise(files)}.`;
    context.log.info('manifest_repaired', { changed: files.length > 0, dryRun }, format);
  }
}
