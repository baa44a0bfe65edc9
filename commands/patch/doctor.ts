import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { asWarning, type Check } from '../../lib/project/check.js';
import { configNameIn } from '../../lib/project/config.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { changedFiles, summarise } from '../../lib/project/plan-summary.js';
import { checkUp } from '../../lib/queue/checks/doctor.js';
import { attributeRepairs } from '../../lib/queue/sharing/line-ends.js';
import { settledList } from '../../lib/queue/sharing/conflict-sides.js';
import { formerQueues } from '../../lib/queue/store/former-queues.js';
import { MANIFEST } from '../../lib/queue/store/manifest.js';
import { planManifestRepair } from '../../lib/queue/store/repair-manifest.js';
import { listed, toJson } from '../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';
import { changeFork, settleIn } from './shared/fork.js';

interface DoctorArgs extends PlanArgs {
  repairPatchesManifest: boolean;
  repairFurnace: boolean;
  repairAttributes: boolean;
}

const ESSENTIAL_CHECKS = ['config', 'engine', 'patches', 'state'];

@CommandProvider
export class Doctor {
  constructor(private readonly context: CommandContext) {}

  @Command('doctor', {
    category: 'patch',
    description: 'Check the config, the engine, the patches and the tools.',
    examples: [['forge doctor --repair-patches-manifest', 'List a patch file that you have added by hand.']],
  })
  @CommandArgument('--repair-patches-manifest', {
    action: 'store_true',
    help: 'First give patches.json one row for each patch file.',
  })
  @CommandArgument('--repair-furnace', {
    action: 'store_true',
    help: 'First bring the engine back in step with components/.',
  })
  @CommandArgument('--repair-attributes', {
    action: 'store_true',
    help: 'First tell git, in .gitattributes, to leave the line ends of the patches alone.',
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async doctor(args: DoctorArgs): Promise<number> {
    const { context } = this;
    if (args.repairPatchesManifest) await this.repair(args);
    if (args.repairFurnace) await this.repairToolFiles(args);
    if (args.repairAttributes) await this.repairAttributes(args);
    const hasRepaired = args.repairPatchesManifest || args.repairFurnace || args.repairAttributes;
    if (hasRepaired && args.dryRun) return 0;
    if (configNameIn(context.root) && !args.dryRun) await settleIn(context);

    // After a repair, the exit code tells whether the queue can be used, and not whether all is set for a build.
    const softened = (check: Check): Check => (ESSENTIAL_CHECKS.includes(check.check) ? check : asWarning(check));
    const found = await checkUp(context);
    const checks = hasRepaired ? found.map(softened) : found;
    const describe = ({ check, ok, warning, message, hint }: Check): string =>
      `${!ok ? 'error' : warning ? 'warn ' : 'ok   '} ${check}: ${message}\n${hint ? `      ${hint}\n` : ''}`;
    context.stdout.write(args.json ? toJson({ checks }) : checks.map(describe).join(''));
    return checks.every(({ ok }) => ok) ? 0 : 1;
  }

  private async repairAttributes(args: DoctorArgs): Promise<void> {
    const [{ context }, { dryRun }] = [this, args];
    await openUpstream(context.root);
    const { plan } = await changeFork(context, args, async () => ({
      plan: { command: 'doctor', changes: await attributeRepairs(context) },
    }));
    const files = dryRun ? showPlan(context, args, plan) : changedFiles(plan);
    const next =
      files.length === 0 || dryRun
        ? ''
        : ' Run `git add --renormalize` on the patches, and commit that with .gitattributes.';
    context.log.info(
      'attributes_repaired',
      { files: files.length, dryRun },
      `The attributes: ${summarise(files)}.${next}`,
    );
  }

  private async repairToolFiles({ dryRun, json }: DoctorArgs): Promise<void> {
    const { context } = this;
    const { repairToolFiles } = await openUpstream(context.root);
    await repairToolFiles(context, dryRun, (plan) => showPlan(context, { dryRun, json: json && dryRun }, plan));
  }

  private async repair(args: DoctorArgs): Promise<void> {
    const { context } = this;
    const { dryRun } = args;
    const { version } = await openUpstream(context.root);
    const { plan, dropped, wasDamaged } = await changeFork(context, args, async () =>
      planManifestRepair(
        context.root,
        version,
        await formerQueues(context),
        (await settledList(context))?.lists?.get(MANIFEST),
      ),
    );
    if (dropped.length > 0 || wasDamaged) {
      const loss =
        dropped.length > 0
          ? `no patch file takes these rows:${listed(dropped)}\n`
          : 'the manifest was damaged, so check its rows. ';
      context.log.warn(
        'manifest_rows_lost',
        { dropped, wasDamaged, loss },
        `warning: {loss}${dryRun ? '' : '`forge undo` brings the old manifest back.'}`,
      );
    }
    const files = dryRun ? showPlan(context, args, plan) : changedFiles(plan);
    const format =
      files.length === 0
        ? 'The manifest needs no repair.'
        : `${dryRun ? 'Would repair' : 'Repaired'} the manifest: ${summarise(files)}.`;
    context.log.info('manifest_repaired', { changed: files.length > 0, dryRun }, format);
  }
}
