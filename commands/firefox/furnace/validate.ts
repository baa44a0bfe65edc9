import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { danglingEntries } from '../../../lib/firefox/furnace/leftovers.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { validate } from '../../../lib/firefox/furnace/validate.js';
import { Exit } from '../../../lib/process/exit-codes.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { count, tallyOf, toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG } from '../../shared/flags.js';
import { formatFindings, type TagArgs, tagArgument } from '../shared/furnace.js';

@CommandProvider
export class FurnaceValidate {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('furnace', 'validate', {
    description: 'Check the components.',
    details: "For an override, what upstream's own files have does not count. It exits 9 on an error.",
    examples: [['forge furnace validate', 'All of them.']],
  })
  @CommandArgument(...tagArgument('Default: all.'))
  @CommandArgument(...JSON_FLAG)
  async validate({ tag, json }: TagArgs): Promise<number> {
    const { context } = this;
    const shop = new Shop(context).requireFurnace();
    openEngine(context);
    const components = shop.select(tag);
    const findings = await validate(shop, components);
    if (tag === undefined) findings.push(...(await danglingEntries(shop)));
    const { errors, warnings, tally } = tallyOf(findings);
    context.stdout.write(json ? toJson({ ok: errors === 0, findings }) : formatFindings(findings));
    context.log.info(
      'furnace_validated',
      { components: components.length, errors, warnings },
      `${tally} in ${count(components.length, 'component')}.`,
    );
    return errors > 0 ? Exit.furnace : 0;
  }
}
