// What the providers that apply Furnace's components have in common.
import type { CommandContext } from 'mach-forge';
import { readFirefoxConfig } from '../../../lib/firefox/config.js';
import { componentsOf, readFurnace } from '../../../lib/firefox/furnace/config.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { type Finding, isBehind } from '../../../lib/firefox/furnace/validate.js';
import { openEngine } from '../../../lib/project/engine/engine.js';
import { listed } from '../../../lib/text/wording.js';
import type { Plan } from '../../../lib/transaction/plan.js';
import { transact } from '../../../lib/transaction/transaction.js';
import { changedFiles, type PlanArgs, showPlan, summarise } from '../../shared/plan.js';

export function completeTag(_typed: string, { root }: CommandContext): string[] {
  const furnace = readFurnace(root);
  return furnace ? componentsOf(furnace).map(({ tag }) => tag) : [];
}

export function tagArgument(help: string): ['tag', { nargs: '?'; help: string; complete: typeof completeTag }] {
  return ['tag', { nargs: '?', help, complete: completeTag }];
}

/** One transaction over the project and the engine. */
export async function inShop<Result>(
  context: CommandContext,
  command: string,
  { dryRun }: { dryRun: boolean },
  work: (shop: Shop) => Result | Promise<Result>,
): Promise<{ shop: Shop; plan: Plan; result: Result }> {
  // The config's faults come first, and need no lock.
  readFirefoxConfig(context.root);
  openEngine(context);
  return transact(context, { dryRun }, async () => {
    const shop = new Shop(context);
    const result = await work(shop);
    return { shop, result, plan: shop.plan(command) };
  });
}

export function warnAfterApply(shop: Shop, dryRun: boolean): void {
  const { log } = shop.context;
  const { edited: files } = shop;
  const tags = shop.components.filter((each) => isBehind(shop, each)).map(({ tag }) => tag);
  if (files.length > 0)
    log.warn(
      'furnace_edits_replaced',
      { files, list: listed(files) },
      `warning: these have edits that are not in components/, and ${dryRun ? 'would be' : 'were'} replaced or removed. \`forge undo\` brings them back:{list}`,
    );
  if (tags.length > 0)
    log.warn(
      'furnace_behind',
      { tags, list: listed(tags) },
      'warning: these overrides are of another version of Firefox. Run `forge furnace refresh`:{list}',
    );
}

export function reportFurnace({ context }: Shop, args: PlanArgs, plan: Plan, details: object = {}): void {
  showPlan(context, args, plan, details);
  const files = changedFiles(plan);
  const list = listed(files.map(({ file }) => file));
  context.log.info(
    'furnace_done',
    { command: plan.command, files: files.length, dryRun: args.dryRun, list },
    `${args.dryRun ? 'Would be: ' : ''}${summarise(files)}${list ? ':{list}' : '.'}`,
  );
}

export const formatFindings = (findings: readonly Finding[]): string =>
  findings
    .map(
      ({ severity, check, tag, file, line, message }) =>
        `${severity === 'error' ? 'ERROR ' : ''}[${check}] ${tag}: ${file}${line ? `:${line}` : ''}: ${message}\n`,
    )
    .join('');
