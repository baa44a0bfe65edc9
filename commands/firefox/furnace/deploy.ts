import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { furnaceError } from '../../../lib/firefox/furnace/config.js';
import { inShop, warnAfterApply } from '../../../lib/firefox/furnace/transact.js';
import { validate } from '../../../lib/firefox/furnace/validate.js';
import { tallyOf, toJson } from '../../../lib/text/wording.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { formatFindings, reportFurnace, type TagArgs, tagArgument } from '../shared/furnace.js';

@CommandProvider
export class FurnaceDeploy {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'deploy', {
    description: 'Validate components, and apply them if there is no error.',
    examples: [['forge furnace deploy moz-sidebar', 'Only that one.']],
  })
  @CommandArgument(...tagArgument('Default: all.'))
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async deploy(args: PlanArgs & TagArgs): Promise<void> {
    const { stdout } = this.context;
    const { shop, plan, result } = await inShop(this.context, 'furnace deploy', args, async (each) => {
      const findings = await validate(each, each.requireFurnace().select(args.tag));
      const { errors, tally } = tallyOf(findings);
      if (!args.json) stdout.write(formatFindings(findings));
      else if (errors > 0) stdout.write(toJson({ dryRun: args.dryRun, findings, files: [] }));
      return errors > 0 ? furnaceError(`${tally}. Nothing was changed.`) : findings;
    });
    reportFurnace(shop, args, plan, { findings: result });
    warnAfterApply(shop, args.dryRun);
  }
}
