// Plans a first download, or moving an engine that has patches and edits in it to another base.
import { type CommandContext, UserError } from 'mach-forge';
import { badArgument, Exit } from '../../process/exit-codes.js';
import { completeEngine, createEngine, engineState, type Request } from '../../project/download/download.js';
import { headMovesOf, keepNested, notesOfMove, prepareMove } from '../../project/download/move.js';
import { keepBases, keepCommit } from '../../project/download/repository.js';
import { switchBase } from '../../project/download/switch-base.js';
import { headFault } from '../../project/engine/downloaded-bases.js';
import { ENGINE, inEngine, openEngine } from '../../project/engine/engine.js';
import { noteLink, refuseLostLink } from '../../project/engine/lost-link.js';
import { keepStaged } from '../../project/engine/staged.js';
import { warnOfOverwriting } from '../../project/plan-summary.js';
import { toolClassifier } from '../../project/upstream.js';
import { listed } from '../../text/wording.js';
import { type Plan, remakeable } from '../../transaction/plan.js';
import { scratchOf } from '../../transaction/state-directory.js';
import { refuseDuringRebase, sessionChanges } from '../rebase/session.js';
import { readRecord, recordChanges } from './applied-record.js';
import { findNestedFaults } from './base-check.js';
import { type FileStatus, readStatus } from './status.js';

export interface Downloaded {
  plan: Plan;
  /** Absent in a dry run. */
  commit?: string;
  /** The base before it. */
  former?: string;
}

const NOTHING: Plan = { command: 'download', changes: [] };

export interface DownloadOptions {
  force: boolean;
  dryRun: boolean;
  yes: boolean;
  /** Whether to go on, at this loss. */
  approve: (loss: string) => Promise<boolean>;
}

async function planReplacing(
  context: CommandContext,
  request: Request,
  options: DownloadOptions,
): Promise<Downloaded | undefined> {
  const { root } = context;
  refuseDuringRebase(root);
  const [engine, toolOf] = [openEngine(context), toolClassifier(root, request.upstream)];
  const editsIn = (files: readonly FileStatus[]): string[] =>
    files.filter(({ file, isOurs }) => !isOurs && !toolOf(file)).map(({ file }) => inEngine(file));
  const status = await readStatus(context, engine, request.upstream);
  const moved = headFault(context, status.head);
  const strays = (await findNestedFaults(context, engine, request.upstream)).filter(({ isSubmodule }) => isSubmodule);
  const astray = [moved ?? [], ...strays.map(({ message }) => message)].flat().join(' ');
  if (astray && !(await options.approve(`${astray} What was committed since leaves the tree, and stays in git.`)))
    return undefined;
  let { files } = status;
  const approved = editsIn(files);
  const loss = (edits: readonly string[]): string =>
    `These files have edits that are in no patch:${listed(edits)}\nThe edits are overwritten where upstream or a patch changes the same file, so export them first.`;
  if (approved.length > 0 && !(await options.approve(loss(approved)))) return undefined;
  if (options.dryRun) return { plan: NOTHING };

  const restored = async (): Promise<string[]> => {
    // The download may have taken long enough for more edits.
    ({ files } = await readStatus(context, engine, request.upstream));
    const fresh = editsIn(files).filter((file) => !approved.includes(file));
    if (fresh.length > 0 && !options.yes)
      badArgument(loss(fresh), 'They were made during the download. Run the command again.');
    return files
      .filter(({ isOurs, isPatched, isToolWork }) => (isOurs && !isToolWork) || isPatched)
      .map(({ file }) => file);
  };
  const move = await prepareMove(context, engine, request);
  const [{ commit }, { head, nested }] = [move, headMovesOf(engine, move, request.upstream)];
  await keepNested(move);
  if (moved) await keepCommit(engine, move.from);
  await keepBases(engine, moved ? [commit] : [move.from, commit]);
  const { changes, added } = await switchBase(context, engine, move, await restored(), scratchOf(root));
  if (head ?? nested) await keepStaged(context, engine, files);
  const standing = new Map(files.map(({ file, isOurs }) => [file, isOurs]));
  // A file that git ignores is in nobody's list, and upstream may now have one of that name.
  const overwritten = changes
    .filter((change) => change.before && !(standing.get(change.path) ?? !added.has(change.path)))
    .map((change) => change.path);
  warnOfOverwriting(context, overwritten.map(inEngine), false);
  const notes = notesOfMove(context, move, request.upstream, { importedOn: readRecord(root)?.base, fits: false });
  return {
    plan: {
      command: 'download',
      changes: [...remakeable(changes, overwritten), ...notes, ...recordChanges(root, undefined)],
      head,
      nested,
      overwritesEdits: overwritten.length > 0,
    },
    commit,
    former: head?.before.commit,
  };
}

/** Nothing if the user declines. It must be called under the lock. */
export async function planDownload(
  context: CommandContext,
  request: Request,
  options: DownloadOptions,
): Promise<Downloaded | undefined> {
  const { root, log } = context;
  const state = await engineState(context);
  if (!options.force) refuseLostLink(root);
  if ((state === 'foreign' || state === 'ready') && !options.force)
    throw new UserError(`There is an ${ENGINE}/ already.`, {
      hint: 'To move it to the version in the config, pass --force.',
      exitCode: Exit.download,
    });
  if (state === 'ready' || state === 'empty') return planReplacing(context, request, options);
  if (options.dryRun) return { plan: NOTHING };
  if (state === 'unborn') {
    const commit = await completeEngine(context, request);
    return commit !== undefined && !options.force
      ? { plan: NOTHING, commit }
      : planReplacing(context, request, options);
  }
  const { commit, setAside } = await createEngine(context, request, [
    ...recordChanges(root, undefined),
    ...sessionChanges(root, undefined),
  ]);
  noteLink(root);
  if (setAside)
    log.warn(
      'engine_set_aside',
      { directory: setAside },
      'warning: the old engine was no git repository. It is now {directory}.',
    );
  return { plan: NOTHING, commit };
}
