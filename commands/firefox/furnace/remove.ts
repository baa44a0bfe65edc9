import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { patchesWithEntriesOf } from '../../../lib/firefox/furnace/leftovers.js';
import { removeComponent } from '../../../lib/firefox/furnace/manage.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { inShop, warnAfterApply } from '../../../lib/firefox/furnace/transact.js';
import { Exit } from '../../../lib/process/exit-codes.js';
import { listed } from '../../../lib/text/wording.js';
import { approve } from '../../shared/asking.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, YES_OR_FORCE_FLAG } from '../../shared/flags.js';
import { completeTag, reportFurnace } from '../shared/furnace.js';

@CommandProvider
export class FurnaceRemove {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'remove', {
    description: 'Remove a component, from the project and from the engine.',
    details: '`forge undo` brings it back.',
    examples: [['forge furnace remove moz-sidebar --yes', 'With its files, its entries and its test.']],
  })
  @CommandArgument('tag', { help: 'The component.', complete: completeTag })
  @CommandArgument(...YES_OR_FORCE_FLAG)
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async remove(args: PlanArgs & { tag: string; yes: boolean }): Promise<void> {
    const { context } = this;
    const { tag } = args;
    const [component] = new Shop(context).requireFurnace().select(tag);
    const loss = `This removes ${component?.workspace ?? `${tag} from furnace.json`}.`;
    if (!(await approve(context, args, loss, Exit.furnace))) return;
    const patches = component ? patchesWithEntriesOf(context.root, component) : [];
    const { shop, plan } = await inShop(context, 'furnace remove', args, (each) => removeComponent(each, tag));
    reportFurnace(shop, args, plan, { tag });
    warnAfterApply(shop, args.dryRun);
    if (patches.length > 0)
      context.log.warn(
        'furnace_entries_in_patches',
        { tag, patches, list: listed(patches) },
        'warning: these patches add entries for {tag}, which `forge import` brings back. Run `forge re-export` on each, or `forge patch delete` if it has nothing else:{list}',
      );
  }
}
