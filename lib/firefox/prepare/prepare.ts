// What comes before the tree's own tool: branding, Furnace, the mozconfig, and a look at the patches.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { inShop, warnAfterApply } from '../../../commands/firefox/shared/furnace.js';
import { changedFiles, summarise } from '../../../commands/shared/plan.js';
import { compilerCacheOf } from '../../build/tools/compiler-cache.js';
import { areCurrent, type StampList, Stamps, statOf } from '../../files/stamps.js';
import { badArgument } from '../../process/exit-codes.js';
import { CONFIG_FILES, isFirefox, readConfig } from '../../project/config.js';
import { openEngine } from '../../project/engine/engine.js';
import { mayBeBehind, readStatus } from '../../queue/stack/status.js';
import { count, listed } from '../../text/wording.js';
import { applyAll } from '../furnace/apply.js';
import { FURNACE_FILE } from '../furnace/config.js';
import { removeStories } from '../furnace/stories.js';
import { applyBranding } from './branding.js';
import { mozconfigFor } from './mozconfig.js';

export type Step = 'branding' | 'furnace' | 'mozconfig';

export async function warnIfBehind(context: CommandContext): Promise<void> {
  if (!(await mayBeBehind(context))) return;
  const { behind, failures } = await readStatus(context, openEngine(context));
  const what =
    failures.length > 0
      ? `${count(failures.length, 'patch does', 'patches do')} not apply`
      : `it lacks their changes to ${count(behind.length, 'file')}`;
  if (behind.length + failures.length > 0)
    context.log.warn(
      'engine_behind',
      { behind: behind.length, failing: failures.length },
      `warning: the engine is behind the patches: ${what}. Run \`forge import\`.`,
    );
}

export function checkBrand({ root }: CommandContext, brand: string | undefined): void {
  const { binaryName } = readConfig(root);
  if (brand !== undefined && brand !== binaryName)
    badArgument(`There is no brand ${brand}.`, binaryName && `This fork's is ${binaryName}.`);
}

/** It writes only what is out of date, in one transaction. Another upstream than Firefox needs none of it. */
export async function prepare(
  context: CommandContext,
  steps: readonly Step[] = ['branding', 'furnace', 'mozconfig'],
): Promise<void> {
  const { root, log } = context;
  await warnIfBehind(context);
  if (!isFirefox(readConfig(root))) return;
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

/** Stamps the project's files that the branding and the components are made from. */
export function stampSources(root: string, stamps: Stamps): StampList {
  const components = path.join(root, 'components');
  const tops = stamps.of([components, ...[...CONFIG_FILES, FURNACE_FILE].map((name) => path.join(root, name))]);
  const names = statOf(components)?.isDirectory()
    ? fs.readdirSync(components, { recursive: true, encoding: 'utf8' })
    : [];
  return [...tops, ...stamps.of(names.map((name) => path.join(components, name)))];
}

/** For a watcher, most of whose rounds are about other files. */
export class Preparation {
  stamps: StampList = [];
  private isDone = false;

  constructor(private readonly context: CommandContext) {}

  async update(): Promise<void> {
    if (this.isDone && areCurrent(this.stamps)) return;
    this.isDone = false;
    this.stamps = stampSources(this.context.root, new Stamps());
    await prepare(this.context);
    this.isDone = true;
  }
}
