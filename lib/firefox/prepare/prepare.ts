// What comes before the tree's own tool: branding, Furnace and the mozconfig.
import type { CommandContext } from 'mach-forge';
import { compilerCacheOf } from '../../build/tools/compiler-cache.js';
import { changedFiles, summarise } from '../../project/plan-summary.js';
import { listed } from '../../text/wording.js';
import { applyAll } from '../furnace/apply.js';
import { removeStories } from '../furnace/stories.js';
import { inShop, warnAfterApply } from '../furnace/transact.js';
import { applyBranding } from './branding.js';
import { mozconfigFor } from './mozconfig.js';

export type Step = 'branding' | 'furnace' | 'mozconfig';

/** It writes only what is out of date, in one transaction. */
export async function prepare(
  context: CommandContext,
  steps: readonly Step[] = ['branding', 'furnace', 'mozconfig'],
): Promise<void> {
  const { root, log } = context;
  removeStories(root);
  const { shop, plan, result } = await inShop(context, 'build', { dryRun: false }, async (each) => {
    const { engine, config } = each;
    const missing = steps.includes('branding') ? applyBranding(engine, config) : [];
    if (steps.includes('furnace')) await applyAll(each);
    const hadOne = engine.read('mozconfig') !== undefined;
    const isNew =
      steps.includes('mozconfig') &&
      engine.setText('mozconfig', mozconfigFor(root, config, compilerCacheOf(context)?.program));
    // It may have been written in an editor.
    each.keepsForGood = hadOne && isNew;
    return missing;
  });
  const files = changedFiles(plan);
  if (files.length > 0)
    log.info('engine_prepared', { files: files.length, steps }, `Prepared the engine: ${summarise(files)}.`);
  if (result.length > 0)
    log.warn(
      'branding_incomplete',
      { files: result, list: listed(result) },
      "warning: these are missing, so they do not have the fork's name:{list}",
    );
  warnAfterApply(shop, false);
}
