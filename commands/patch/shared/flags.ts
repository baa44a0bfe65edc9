// The arguments that name or describe a patch.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { CATEGORIES } from '../../../lib/queue/store/manifest.js';
import { categoryFault, nameFault } from '../../../lib/queue/store/naming.js';
import { readQueue } from '../../../lib/queue/store/read.js';

export const completePatch = (_typed: string, { root }: CommandContext): string[] =>
  readQueue(root).map(({ name }) => name);

export const PATCH_ARGUMENT = ['patch', { help: 'Its number, or its file name.', complete: completePatch }] as const;

export const NAME_FLAG = ['--name', '-n', { help: 'Up to 50 letters, digits, spaces, - and _.' }] as const;
export const CATEGORY_FLAG = [
  '--category',
  '-c',
  { help: `One of ${CATEGORIES.join(', ')}.`, complete: (): string[] => [...CATEGORIES] },
] as const;
export const DESCRIPTION_FLAG = ['--description', '-d', { help: 'What the patch is for.' }] as const;
export const SKIP_LINT_FLAG = [
  '--skip-lint',
  { action: 'store_true', help: "Turn the checks' errors into warnings." },
] as const;
export const FORCE_UNSAFE_FLAG = [
  '--force-unsafe',
  { action: 'store_true', help: 'Go on even if a patch would come before one that it needs.' },
] as const;

/** A bad value exits 8, as in FireForge, and not with the parser's 2. */
export function checkNaming({ name, category }: { name?: string; category?: string }): void {
  const fault = (name !== undefined && nameFault(name)) || (category !== undefined && categoryFault(category));
  if (fault) badArgument(fault);
}
