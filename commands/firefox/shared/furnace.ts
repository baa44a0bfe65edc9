// What Furnace's commands have in common.
import type { CommandContext } from 'mach-forge';
import { componentsOf, readFurnace } from '../../../lib/firefox/furnace/config.js';
import { Shop } from '../../../lib/firefox/furnace/shop.js';
import { logFurnaceDone } from '../../../lib/firefox/furnace/transact.js';
import type { Finding } from '../../../lib/firefox/furnace/validate.js';
import { badArgument } from '../../../lib/process/exit-codes.js';
import type { Plan } from '../../../lib/transaction/plan.js';
import type { PlanArgs } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';

export function completeTag(_typed: string, { root }: CommandContext): string[] {
  const furnace = readFurnace(root);
  return furnace ? componentsOf(furnace).map(({ tag }) => tag) : [];
}

export function tagArgument(help: string): ['tag', { nargs: '?'; help: string; complete: typeof completeTag }] {
  return ['tag', { nargs: '?', help, complete: completeTag }];
}

export function reportFurnace({ context }: Shop, args: PlanArgs, plan: Plan, details: object = {}): void {
  showPlan(context, args, plan, details);
  logFurnaceDone(context, plan, args.dryRun);
}

export const formatFindings = (findings: readonly Finding[]): string =>
  findings
    .map(
      ({ severity, check, tag, file, line, message }) =>
        `${severity === 'error' ? 'ERROR ' : ''}[${check}] ${tag}: ${file}${line ? `:${line}` : ''}: ${message}\n`,
    )
    .join('');

export function openOrHint(context: CommandContext, json: boolean): Shop | undefined {
  const shop = new Shop(context);
  if (shop.hasFurnace || json) return shop;
  context.stdout.write('There is no furnace.json. Start with `forge furnace create` or `forge furnace override`.\n');
  return undefined;
}

export interface TagArgs {
  tag?: string;
  json: boolean;
}

export const PURPOSE_FLAG = ['--description', '-d', { default: '', help: 'What it is for.' }] as const;

export function asking<Answer>(context: CommandContext, what: string, ask: () => Promise<Answer>): Promise<Answer> {
  return context.interactive ? ask() : badArgument(`It needs ${what}.`);
}
