// Carries out a change to the components, and tells of it.
import type { CommandContext } from 'mach-forge';
import { openEngine } from '../../project/engine/engine.js';
import { changedFiles, summarise } from '../../project/plan-summary.js';
import { listed } from '../../text/wording.js';
import type { Plan } from '../../transaction/plan.js';
import { transact } from '../../transaction/transaction.js';
import { readFirefoxConfig } from '../config.js';
import { Shop } from './shop.js';
import { isBehind } from './validate.js';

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
  const files = [...new Set(shop.edited)];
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

export function logFurnaceDone({ log }: CommandContext, plan: Plan, dryRun: boolean): void {
  const files = changedFiles(plan);
  const list = listed(files.map(({ file }) => file));
  log.info(
    'furnace_done',
    { command: plan.command, files: files.length, dryRun, list },
    `${dryRun ? 'Would be: ' : ''}${summarise(files)}${list ? ':{list}' : '.'}`,
  );
}
