import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { pathInEngine, readFirefoxConfig } from '../../lib/firefox/config.js';
import { entryNamed, jarLineFor } from '../../lib/firefox/register/jar.js';
import { register } from '../../lib/firefox/register/register.js';
import { PATTERNS, registrationFor } from '../../lib/firefox/register/rules.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { ENGINE, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { listed } from '../../lib/text/wording.js';
import { TextDraft } from '../../lib/transaction/text-draft.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { showPlan } from '../shared/plan.js';

@CommandProvider
export class Register {
  @Command('register', {
    category: 'firefox',
    description: 'List a new file in the jar.mn or moz.build that packages it.',
    details: `It knows these:${listed(PATTERNS)}`,
    examples: [['forge register browser/themes/shared/sidebar.css', 'Into jar.inc.mn, in its sorted place.']],
  })
  @CommandArgument('path', { help: 'A file of the engine.' })
  @CommandArgument('--after', { metavar: 'FILE', help: "In a jar.mn, put it below this file's entry." })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async register(args: PlanArgs & { path: string; after?: string }, context: CommandContext): Promise<void> {
    const { dryRun, after } = args;
    const config = readFirefoxConfig(context.root);
    openEngine(context);
    const file = pathInEngine(context, args.path);
    const place =
      registrationFor(file, config.binaryName) ??
      badArgument(`forge knows no manifest for ${file}.`, `It knows these:${listed(PATTERNS)}`);
    const { plan, isAdded } = await transact(context, args, () => {
      const engine = new TextDraft(context.root, ENGINE);
      if (!dryRun && !engine.read(file)) badArgument(`There is no file ${inEngine(file)}.`, 'Write it first.');
      if (after !== undefined && !(place.kind === 'jar' && entryNamed(engine.text(place.manifest) ?? '', after)))
        context.log.warn(
          'register_sorted',
          { after },
          'warning: it is sorted, and not put after {after}, which is no entry of a jar.mn here.',
        );
      return {
        isAdded: register(engine, config, place, after),
        plan: { command: 'register', changes: engine.changes },
      };
    });
    const { manifest } = place;
    const entry = place.kind === 'jar' ? jarLineFor(place).trim() : JSON.stringify(place.item);
    showPlan(context, args, plan, { file, manifest, entry, added: isAdded });
    const format = isAdded
      ? `${dryRun ? 'Would add' : 'Added'} to {manifest}: {entry}`
      : '{manifest} lists {file} already.';
    context.log.info('register_done', { file, manifest, entry, added: isAdded, dryRun }, format);
  }
}
