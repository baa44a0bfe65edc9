// Which history `undo` goes by, and what keeps it from destroying work.
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { enclosingRepository, gitIn } from '../git/git.js';
import { listed } from '../text/wording.js';
import { lastStanding, type UndoPlan } from '../transaction/history.js';
import { nameOf } from '../transaction/plan.js';
import { isHalfDone } from '../transaction/recovery.js';
import { onlyStagedAmong } from '../transaction/staging.js';
import { hasHistory } from '../transaction/state-directory.js';
import { openEngine } from './engine/engine.js';
import { readChanges } from './engine/git-status.js';
import { keepIndex, keepStaged } from './engine/staged.js';

/** `vendor` needs no project, and keeps its history at the top of the repository. */
export function projectToUndo({ root, cwd }: CommandContext): string {
  const repository = enclosingRepository(cwd);
  if (repository === undefined || !hasHistory(repository) || isHalfDone(root)) return root;
  const [own, other] = [lastStanding(root), lastStanding(repository)];
  const isNewer = other?.command.startsWith('vendor') && other.time > (own?.time ?? '');
  return isNewer || isHalfDone(repository) ? repository : root;
}

/** Refuses to overwrite later work unless it is forced, and keeps what the history would not. */
export async function guardUndo(
  context: CommandContext,
  project: string,
  { plan: { staging, head, nested }, journal, edited }: UndoPlan,
  { force, dryRun }: { force: boolean; dryRun: boolean },
): Promise<void> {
  const git = staging && gitIn(context, path.join(project, staging.root));
  const staged = git
    ? (await onlyStagedAmong(git, staging)).map((each) => nameOf({ root: staging.root, path: each }))
    : [];
  const files = [...new Set([...edited, ...staged])];
  if (files.length > 0 && !force)
    throw new UserError(`These files have changed since \`${journal.command}\` wrote them:${listed(files)}`, {
      hint: 'Save them elsewhere, or run `forge undo --force`, which keeps them: see `forge undo --list`.',
    });
  if (dryRun) return;
  if (git) await keepIndex(context, git, staged);
  if (!head && !nested) return;
  // The index goes where HEAD goes.
  const engine = openEngine(context);
  const changed = [...(await readChanges(engine)).files].map(([file, code]) => ({ file, code }));
  await keepStaged(context, engine, changed);
}
