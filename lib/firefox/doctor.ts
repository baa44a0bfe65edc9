// What `doctor` looks at, and mends, in a fork of Firefox.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { findPython } from '../build/tools/mach-python.js';
import { asWarning, type Check, examine, fail } from '../project/check.js';
import { ENGINE, inEngine } from '../project/engine/engine.js';
import { count } from '../text/wording.js';
import type { Plan } from '../transaction/plan.js';
import { applyAll } from './furnace/apply.js';
import { FURNACE_FILE } from './furnace/config.js';
import { Shop } from './furnace/shop.js';
import { inShop, logFurnaceDone, warnAfterApply } from './furnace/transact.js';

async function furnaceCheck(context: CommandContext): Promise<string> {
  const shop = new Shop(context);
  await applyAll(shop);
  const { length } = shop.engine.changes;
  return length === 0
    ? 'the engine is in step with components/'
    : fail(`the engine differs from components/ in ${count(length, 'file')}`, 'Run `forge doctor --repair-furnace`.');
}

export async function firefoxChecks(context: CommandContext): Promise<Check[]> {
  const has = (name: string): boolean => fs.existsSync(path.join(context.root, name));
  const checks = [
    await examine('python', async () => Object.values(await findPython(context)).join(' is ')),
    await examine('mach', () =>
      has(inEngine('mach')) ? 'found' : fail(`There is no ${ENGINE}/mach.`, 'Run `forge download --force`.'),
    ),
    await examine('configs', () =>
      has('configs') ? 'found' : fail('There is no configs/.', '`forge setup --force` writes the mozconfig files.'),
    ),
  ];
  // It only warns: a build applies the components anyway.
  if (has(ENGINE) && has(FURNACE_FILE)) checks.push(asWarning(await examine('furnace', () => furnaceCheck(context))));
  return checks;
}

export async function repairFurnace(
  context: CommandContext,
  dryRun: boolean,
  show: (plan: Plan) => void,
): Promise<void> {
  const { shop, plan } = await inShop(context, 'doctor', { dryRun }, (each) => applyAll(each));
  show(plan);
  logFurnaceDone(context, plan, dryRun);
  warnAfterApply(shop, dryRun);
}
