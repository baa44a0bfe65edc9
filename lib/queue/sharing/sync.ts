// Plans bringing the engine to what the project names now, upstream and patches, with the user's edits carried along.
import { type CommandContext, UserError } from 'mach-forge';
import { findCommit } from '../../git/git.js';
import { Exit } from '../../process/exit-codes.js';
import { engineState, type Request } from '../../project/download/download.js';
import {
  committedIn,
  headMovesOf,
  keepNested,
  type Move,
  namesOf,
  notesOfMove,
  prepareMove,
} from '../../project/download/move.js';
import { keepBases, keepCommit } from '../../project/download/repository.js';
import { NotAtHand } from '../../project/download/submodules.js';
import { switchBase } from '../../project/download/switch-base.js';
import { isOf, lastDownload, readBases } from '../../project/engine/downloaded-bases.js';
import { type Engine, inEngine, openEngine } from '../../project/engine/engine.js';
import { readChanges } from '../../project/engine/git-status.js';
import { refuseLostLink } from '../../project/engine/lost-link.js';
import { keepStaged } from '../../project/engine/staged.js';
import { furtherSources } from '../../project/sources.js';
import type { Upstream } from '../../project/upstream.js';
import { listed } from '../../text/wording.js';
import { readHead } from '../../transaction/head.js';
import { type Plan, remakeable } from '../../transaction/plan.js';
import { carryOut } from '../../transaction/transaction.js';
import { awaitsRebase } from '../rebase/awaits-rebase.js';
import { refuseDuringRebase } from '../rebase/session.js';
import { readRecord } from '../stack/applied-record.js';
import {
  type BaseFault,
  descends,
  faultOf,
  findNestedFaults,
  findTopFault,
  ONWARD_HINT,
  pinnedCommit,
} from '../stack/base-check.js';
import { planDownload } from '../stack/download.js';
import { type Groundwork, type ImportPlan, planImport } from '../stack/import.js';
import type { Stray } from '../stack/nested-check.js';
import { isMarked, type Patch } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { queueChanges, toSlots } from '../store/write.js';
import { settledList } from './conflict-sides.js';
import { findMisplaced } from './misplaced.js';

export interface SyncOptions {
  dryRun: boolean;
  /** Where the files of another base are prepared. */
  scratch: string;
  /** Whether to go on, with this at stake. */
  approve: (loss: string) => Promise<boolean>;
}

export interface SyncPlan {
  plan: Plan;
  /** The upstream has been fetched, or in a dry run would be. A dry run can then tell no more. */
  fetches: boolean;
  /** The commit that HEAD leaves. */
  former?: string;
  /** The ref that keeps the commits which were made in the engine. */
  keptCommits?: string;
  imported?: ImportPlan;
  /** The files of the queue that it rewrites. */
  mended: string[];
  /** What two branches have changed differently in the list of patches. */
  disputes: string[];
}

/** The commit for the config's upstream, if the engine has it. */
async function knownBase(
  root: string,
  engine: Engine,
  upstream: Upstream,
  fault: BaseFault,
): Promise<string | undefined> {
  const noted = readBases(root).bases.findLast((each) => isOf(each, upstream))?.commit;
  const isWhole = furtherSources(upstream).every(([, origin]) => !origin);
  const name = fault.isOutdated ? (noted ?? (isWhole ? await pinnedCommit(engine, upstream) : undefined)) : fault.base;
  return name && findCommit(engine.git, name);
}

/** Patches that were never carried over to this upstream are the business of a rebase, which knows more. */
function refuseUnrebased(root: string, queue: readonly Patch[], version: string, isMoving: boolean): void {
  const isForAnother = queue.every(({ row }) => row && row.sourceEsrVersion !== version);
  if (!(isForAnother || (!isMoving && !queue[0]!.row && awaitsRebase(root)))) return;
  throw new UserError(`The patches were made for another version, and do not all apply to ${version}.`, {
    hint: `To carry them over, run ${isMoving ? '`forge download --force` and then ' : ''}\`forge rebase\`.`,
    exitCode: Exit.patch,
  });
}

/** forge moves submodules. A clone is for whoever made it to move. */
function refuseClones(strays: readonly Stray[]): void {
  const clone = strays.find(({ isSubmodule }) => !isSubmodule);
  if (clone) throw faultOf(clone);
}

async function planPatches(
  context: CommandContext,
  engine: Engine,
  upstream: Upstream,
  move: Groundwork['move'],
): Promise<Pick<SyncPlan, 'plan' | 'mended' | 'disputes'> & { imported: ImportPlan }> {
  const [{ root }, { version }] = [context, upstream];
  const list = await settledList(context);
  const found = loadQueue(root, list);
  const importing = (groundwork: Groundwork): Promise<ImportPlan> =>
    planImport(context, engine, { merge: true }, { ...groundwork, move });
  const first = found.some(isMarked) ? undefined : await importing({ queue: found });
  if (first?.stoppedAt) {
    // Another tool may have committed the patches before forge came, as Electron's does.
    const { commit: head, nested } = first.stack.base;
    const top = move || lastDownload(context, head) ? [] : [''];
    refuseClones(await findNestedFaults(context, engine, upstream, [...top, ...nested.keys()]));
    refuseUnrebased(root, found, version, move !== undefined);
  }
  const isSound = first && !first.stoppedAt && (await findMisplaced(context, engine, first.stack)).length === 0;
  const commit = move?.commit ?? 'HEAD';
  const mended = isSound
    ? undefined
    : await (await import('./mend.js')).mendQueue({ context, engine, commit, version }, toSlots(found));
  const imported = mended ? await importing(mended) : first!;
  const { plan } = imported;
  const changes = (mended ?? list) ? queueChanges(root, found, mended?.queue ?? toSlots(found), list) : [];
  return {
    plan: { ...plan, command: 'sync', changes: [...changes, ...plan.changes] },
    imported,
    mended: changes.map(({ path }) => path),
    disputes: list?.disputes ?? [],
  };
}

async function planWithMove(
  context: CommandContext,
  engine: Engine,
  upstream: Upstream,
  move: Move,
  { dryRun, scratch }: SyncOptions,
): Promise<Omit<SyncPlan, 'fetches'>> {
  const { before, commit } = move;
  const { changes, added } = await switchBase(context, engine, move, [], scratch);
  const { files: changed } = await readChanges(engine);
  const committed = await committedIn(engine, move);
  // A file that git ignores is in nobody's list, and upstream may now have one of that name.
  const paths = changes.flatMap(({ path, before: found }) =>
    changed.has(path) || committed.has(path) || (found && added.has(path)) ? path : [],
  );
  const planned = await planPatches(context, engine, upstream, { ...namesOf(move), paths });
  const { stack, queue, stoppedAt } = planned.imported;
  const isPlanned = new Set(stack.paths);
  const fits = !stoppedAt && queue.every(({ row }) => !row || row.sourceEsrVersion === upstream.version);
  const notes = notesOfMove(context, move, upstream, { importedOn: readRecord(context.root)?.base, fits });
  const { head, nested } = headMovesOf(engine, move, upstream);
  const all = [...remakeable(changes.filter(({ path }) => !isPlanned.has(path))), ...planned.plan.changes, ...notes];
  const result = { ...planned, plan: { ...planned.plan, changes: all, head, nested }, former: head && before.commit };
  if (dryRun) return result;
  await keepBases(engine, [commit]);
  await keepNested(move);
  if (head ?? nested)
    await keepStaged(
      context,
      engine,
      [...changed].map(([file, code]) => ({ file, code })),
    );
  const isNoted = readBases(context.root).bases.some((each) => each.commit === before.commit);
  return { ...result, keptCommits: head && !isNoted ? await keepCommit(engine, before.commit) : undefined };
}

/** Nothing if the user declines. */
async function planAll(
  context: CommandContext,
  upstream: Upstream,
  options: SyncOptions,
): Promise<SyncPlan | undefined> {
  const { root } = context;
  const { dryRun, approve } = options;
  const request: Request = { upstream, source: upstream.source(root), usesCache: true };
  const unfetched = { plan: { command: 'sync', changes: [] }, fetches: true, mended: [], disputes: [] };
  const isFirst = !['ready', 'foreign'].includes(await engineState(context));
  if (isFirst) {
    refuseLostLink(root);
    if (dryRun) return unfetched;
    const downloaded = await planDownload(context, request, { force: false, yes: false, dryRun, approve });
    if (!downloaded) return undefined;
    await carryOut(context, options, downloaded.plan);
  }
  refuseDuringRebase(root);
  const engine = openEngine(context);
  const head = (await readHead(engine.git))!.commit;
  const [fault, strays] = [
    await findTopFault(context, engine, head, upstream),
    await findNestedFaults(context, engine, upstream),
  ];
  refuseClones(strays);
  if (!fault && strays.length === 0)
    return { ...(await planPatches(context, engine, upstream, undefined)), fetches: isFirst };

  const hasMoved = fault !== undefined && !head.startsWith(fault.base);
  const hasCommits = hasMoved && (await descends(engine, head, fault.base));
  const fate = hasCommits ? 'What was committed since becomes edits' : 'It goes back';
  const losses = [
    hasMoved &&
      `${fault.message} ${fate}, HEAD leaves a branch of your own, and a ref keeps the commit. ${ONWARD_HINT}`,
    ...strays.map(
      ({ message }) => `${message} It goes back, what was committed on top becomes edits, and a ref keeps the commit.`,
    ),
  ].filter(Boolean);
  if (losses.length > 0 && !(await approve(losses.join('\n')))) return undefined;
  const known = fault ? await knownBase(root, engine, upstream, fault) : head;
  if (!known && dryRun) return unfetched;
  const from = hasCommits ? await findCommit(engine.git, fault.base) : head;
  const move = await prepareMove(context, engine, request, { from, known, isOffline: dryRun }).catch(
    (error: unknown) => {
      if (!(error instanceof NotAtHand)) throw error;
    },
  );
  if (!move) return unfetched;
  for (const leg of move.nested.filter(({ folder }) => strays.some((stray) => stray.folder === folder))) {
    const { repository, from: own, gitlink } = leg;
    if (own && gitlink && (await descends(repository, own, gitlink))) leg.from = gitlink;
  }
  return { ...(await planWithMove(context, engine, upstream, move, options)), fetches: !known };
}

/** Nothing if the user declines. It must be called under the lock. */
export async function planSync(
  context: CommandContext,
  upstream: Upstream,
  options: SyncOptions,
): Promise<SyncPlan | undefined> {
  const planned = await planAll(context, upstream, options);
  const edited = planned?.imported?.edited.map(inEngine) ?? [];
  const loss = `These hold the conflicts of a merge that has ended or changed, and your edits there would be overwritten:${listed(edited)}`;
  return edited.length === 0 || (await options.approve(loss)) ? planned : undefined;
}
