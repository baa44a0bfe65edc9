// What the framework's own commands share.
import type { CommandContext } from '../../core/context/context.js';
import type { Page } from '../../core/help/command-help.js';
import { paint, wantsColour } from '../../logging/terminal-text.js';
import { driverSessionOf } from '../open-session.js';

const WIDEST_PAGE = 120;

export const JSON_FLAG = ['--json', { action: 'store_true', help: 'Print JSON.' }] as const;

export const DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'Say what would change, and write nothing.' },
] as const;

export function printJson({ stdout }: CommandContext, value: unknown): void {
  stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}

export function pageOf(context: CommandContext): Page {
  const { stdout, env } = context;
  return {
    program: driverSessionOf(context).driver.name,
    width: Math.min(stdout.columns || WIDEST_PAGE, WIDEST_PAGE),
    heading: (text) => paint(text, 'bold', wantsColour(stdout, env)),
  };
}
