// Plans taking files back to pristine upstream.
import { type CommandContext, UserError } from 'mach-forge';
import { isWithin } from '../../files/tree-paths.js';
import { patchedOnChanges } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine, isInEngine, noSuchPath } from '../../project/engine/engine.js';
import { byRepository } from '../../project/engine/repositories.js';
import { restoreChanges } from '../../project/engine/restore.js';
import { openUpstream } from '../../project/kinds.js';
import { listed } from '../../text/wording.js';
import { type Plan, remakeable } from '../../transaction/plan.js';
import { isRebasing, refuseDuringRebase } from '../rebase/session.js';
import { forgettingChanges } from './applied-record.js';
import { type FileStatus, readStatus } from './status.js';

export interface ResetPlan {
  plan: Plan;
  files: FileStatus[];
  /** Those with edits that are in no patch, from the project's root. */
  edited: string[];
}

/** @param paths Default: the whole engine. */
export async function planReset(
  context: CommandContext,
  engine: Engine,
  paths: readonly string[] | undefined,
): Promise<ResetPlan> {
  const { root } = context;
  if (!paths) refuseDuringRebase(root);
  const status = await readStatus(context, engine, await openUpstream(root), { isRebasing: isRebasing(root) });
  const files = status.files.filter(({ file }) => paths?.some((path) => isWithin(file, path)) ?? true);
  const unchanged = paths?.find((path) => !files.some(({ file }) => isWithin(file, path)));
  if (unchanged !== undefined && !isInEngine(root, unchanged)) throw noSuchPath(unchanged);
  if (unchanged !== undefined) throw new UserError(`${inEngine(unchanged)} does not differ from upstream.`);

  const edits = files.filter(({ isOurs }) => !isOurs).map(({ file }) => file);
  const edited = edits.map(inEngine);
  // The user may keep a clone there and not think of it as a part of the engine, so not even --yes passes over these.
  const nested = paths
    ? []
    : [...byRepository(engine, edits)].flatMap(([folder, own]) =>
        folder ? own.map((each) => inEngine(`${folder}/${each}`)) : [],
      );
  const format =
    'warning: these edits are in repositories inside the engine, and go too. `forge undo` brings them back:{list}';
  if (nested.length > 0) context.log.warn('nested_edits', { files: nested, list: listed(nested) }, format);
  const names = files.map(({ file }) => file);
  const changes = [
    ...remakeable(await restoreChanges(engine, names), edits),
    ...(names.length > 0 ? [...forgettingChanges(root, paths && names), ...patchedOnChanges(root)] : []),
  ];
  return { plan: { command: paths ? 'discard' : 'reset', changes, overwritesEdits: edited.length > 0 }, files, edited };
}
