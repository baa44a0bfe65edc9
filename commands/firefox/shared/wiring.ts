// What `wire` and `unwire` have in common.
import type { CommandContext } from 'mach-forge';
import { pathInEngine, readFirefoxConfig } from '../../../lib/firefox/config.js';
import { scriptName, toCall } from '../../../lib/firefox/wire/names.js';
import type { Edits, Wiring } from '../../../lib/firefox/wire/wire.js';
import { ENGINE, openEngine } from '../../../lib/project/engine/engine.js';
import { warnOfOverwriting } from '../../../lib/project/plan-summary.js';
import { TextDraft } from '../../../lib/transaction/text-draft.js';
import { transact } from '../../../lib/transaction/transaction.js';
import type { PlanArgs } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';

export const NAME_ARGUMENT = ['name', { help: 'The script, without its directory.' }] as const;

export interface WireArgs extends PlanArgs {
  name: string;
  init?: string;
  destroy?: string;
  dom?: string;
}

export function wiringOf(context: CommandContext, { name, init, destroy, dom }: WireArgs): Wiring {
  const { binaryName } = readFirefoxConfig(context.root);
  openEngine(context);
  const [initCall, destroyCall] = [init, destroy].map((each) => (each === undefined ? undefined : toCall(each)));
  return {
    name: scriptName(name),
    binaryName,
    init: initCall,
    destroy: destroyCall,
    dom: dom === undefined ? undefined : pathInEngine(context, dom),
  };
}

export async function editWiring(
  context: CommandContext,
  command: string,
  args: PlanArgs,
  { name }: Wiring,
  edit: (engine: TextDraft, edited: string[]) => Edits,
): Promise<void> {
  const edited: string[] = [];
  const { plan, edits } = await transact(context, args, () => {
    const engine = new TextDraft(context.root, ENGINE);
    return {
      edits: edit(engine, edited),
      plan: { command, changes: engine.changes, overwritesEdits: edited.length > 0 },
    };
  });
  showPlan(context, args, plan, { name, edits });
  const [made, skipped] = command === 'wire' ? ['added', 'there already'] : ['removed', 'not there'];
  const list = Object.entries(edits).map(
    ([kind, isMade]) =>
      `\n  ${kind.padEnd(9)}${isMade ? `${args.dryRun ? 'to be ' : ''}${made}` : `skipped: ${skipped}`}`,
  );
  context.log.info('wire_done', { command, name, edits, dryRun: args.dryRun, list: list.join('') }, '{name}.js:{list}');
  warnOfOverwriting(context, [...new Set(edited)], args.dryRun);
}
