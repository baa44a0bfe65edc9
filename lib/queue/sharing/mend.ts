// Mends a queue that a merge of branches has left with markers, or with a patch that no longer fits the others. Each
// version of a patch is read as a change of whole files, on the queue in which it was committed, and those are merged.
import { type CommandContext, UserError } from 'mach-forge';
import type { Outcome } from '../../diff/apply/patch.js';
import { outcomeFrom } from '../../diff/changes.js';
import { firstNewMarker } from '../../diff/markers.js';
import { type FileChange, isOpaque } from '../../diff/model.js';
import { isSame } from '../../files/file-state.js';
import { findCommit } from '../../git/git.js';
import { BRANCH_SIDES, type Branches, mapBranches } from '../../merge/branches.js';
import { mergeFiles } from '../../merge/files.js';
import { mergePatchTexts, withMergedMessage } from '../../merge/patch-texts.js';
import { type Conflict, DEFAULT_MAX_FUZZ } from '../../merge/patch.js';
import { Exit } from '../../process/exit-codes.js';
import { readBases } from '../../project/engine/downloaded-bases.js';
import type { Engine } from '../../project/engine/engine.js';
import { rewritePatch } from '../edit/rewrite-patch.js';
import type { Groundwork } from '../stack/import.js';
import { Stack } from '../stack/stack.js';
import { formerQueues } from '../store/former-queues.js';
import { stamped } from '../store/manifest.js';
import { filesAffectedBy, isMarked, labelOf, type Patch, toPatch } from '../store/patch-file.js';
import { place } from '../store/placing.js';
import { withoutNumber } from '../store/read.js';
import { withUnsettledLine } from '../store/unsettled.js';
import { type Slot } from '../store/write.js';
import { conflictSides } from './conflict-sides.js';
import { findMisplaced, type Misplaced } from './misplaced.js';

/** In how many of the queues that have a version of a patch it is tried. */
const MOST_TRIED = 6;

export interface Bench {
  context: CommandContext;
  engine: Engine;
  /** The base that the queue is to fit, and its version. */
  commit: string;
  version: string;
}

/** What one version of a patch makes of some files. */
type Effect = (path: string) => Pick<FileChange, 'before' | 'after'>;

class Mender {
  private former: Promise<Patch[][]> | undefined;

  constructor(private readonly bench: Bench) {}

  /** On the last of these patches. Nothing if it fails there. */
  private async effectIn(
    queue: readonly Patch[],
    paths: readonly string[],
    commit: string,
  ): Promise<Effect | undefined> {
    const stack = await Stack.of(this.bench.engine, queue, { paths, commit });
    if (stack.steps.at(-1)!.failure) return undefined;
    const last = queue.length - 1;
    const [misplaced] = await findMisplaced(this.bench.context, this.bench.engine, stack, (_, index) => index === last);
    return (path) => ({
      before: stack.versionAt(path, last).state,
      after: misplaced?.intended.get(path) ?? stack.read(path),
    });
  }

  private async baseFor({ row }: Patch): Promise<string> {
    const { context, engine, commit, version } = this.bench;
    const madeFor = row?.sourceEsrVersion ?? version;
    const known = readBases(context.root).bases.findLast(({ upstream }) => upstream === madeFor);
    return (madeFor !== version && known && (await findCommit(engine.git, known.commit))) || commit;
  }

  /** Each committed queue that has this very patch, up to it. Roughly the oldest first. */
  async queuesUpTo({ bytes }: Patch): Promise<Patch[][]> {
    const queues = (await (this.former ??= formerQueues(this.bench.context))).flatMap((queue) => {
      const index = queue.findIndex((each) => each.bytes.equals(bytes));
      return index < 0 ? [] : [queue.slice(0, index + 1)];
    });
    return queues.reverse();
  }

  /** On the patches below it now, or else on those that were below it when it was committed. */
  private async effectOf(side: Patch, below: readonly Patch[], paths: readonly string[]): Promise<Effect | undefined> {
    for (const queue of [[...below, side], ...(await this.queuesUpTo(side)).slice(0, MOST_TRIED)]) {
      const commit = queue.at(-1) === side ? this.bench.commit : await this.baseFor(queue.at(-1)!);
      const effect = await this.effectIn(queue, paths, commit);
      if (effect) return effect;
    }
    return undefined;
  }

  private async effectsOf(
    sides: Branches<Patch>,
    below: readonly Patch[],
    paths: readonly string[],
  ): Promise<Branches<Effect> | undefined> {
    const base = sides.base && (await this.effectOf(sides.base, below, paths));
    const ours = await this.effectOf(sides.ours, below, paths);
    const theirs = sides.theirs === sides.ours ? ours : await this.effectOf(sides.theirs, below, paths);
    return ours && theirs && (base ?? !sides.base) ? { base, ours, theirs } : undefined;
  }

  /** The patch made to fit on those below, or its conflicts. Nothing if what it meant cannot be found out. */
  async mend(patch: Patch, below: readonly Patch[]): Promise<Groundwork['stop']> {
    const { context, engine, commit } = this.bench;
    const alone = patch.fault ? [] : [{ base: undefined, ours: patch, theirs: patch }];
    const texts = await conflictSides(context, labelOf(patch));
    // Of a patch that somebody has merged by hand, the sides no longer say what is meant.
    const isRaw = texts && (isMarked(patch) || mergePatchTexts(texts)?.equals(patch.bytes));
    const merged = isRaw ? [mapBranches(texts, (bytes) => toPatch(patch, bytes))] : [];
    for (const sides of [...alone, ...merged]) {
      const versions = [sides.ours, sides.theirs, sides.base ?? []].flat();
      if (versions.some(({ fault, spitfire }) => fault ?? spitfire)) continue;
      const paths = [...new Set(versions.flatMap(filesAffectedBy))];
      const effects = await this.effectsOf(sides, below, paths);
      if (!effects) continue;
      const stack = await Stack.open(engine, [...below, ...versions], { commit });
      for (const each of below) await stack.push(each);
      const { overlay, conflicts } = mergeEffects(effects, paths, stack, patch.name);
      const text = isMarked(patch) ? withMergedMessage(texts!) : patch.bytes;
      if (!text) throw byHand(patch, 'Both sides have changed its message.');
      const ours = toPatch(patch, text);
      const fitted = conflicts.length > 0 ? undefined : rewritePatch(ours, stack.changesBy(overlay, ours), stack);
      const row = ours.row && { ...ours.row, filesAffected: filesAffectedBy(fitted ?? ours) };
      if (fitted) return { patch: { ...fitted, row: row && stamped(row, this.bench.version) }, overlay, conflicts };
      if (conflicts.length === 0) return isMarked(patch) ? { patch: { ...ours, row }, overlay, conflicts } : undefined;
      return { patch: isMarked(patch) ? toPatch(patch, withUnsettledLine(text, texts!)) : patch, overlay, conflicts };
    }
    if (isMarked(patch)) throw byHand(patch, 'forge cannot tell what its two sides change.');
    return undefined;
  }
}

const byHand = ({ fault }: Patch, reason: string): UserError =>
  new UserError(`${fault!.message}\n${reason}`, {
    hint: 'Put one side into the file, as with `git checkout --ours`, run `forge sync`, and make the other change again.',
    exitCode: Exit.patch,
  });

/** Merges the files before the patch, and those after it, and carries the difference over to the stack's top. */
function mergeEffects(
  effects: Branches<Effect>,
  paths: readonly string[],
  stack: Stack,
  name: string,
): { overlay: Outcome; conflicts: Conflict[] } {
  const conflicts: Conflict[] = [];
  const carry = (path: string, { before, after }: ReturnType<Effect>): ReturnType<typeof mergeFiles> =>
    mergeFiles(
      { base: before, incoming: after, current: stack.read(path) },
      { sides: { current: 'the patches before it', base: 'before both', incoming: name }, maxFuzz: DEFAULT_MAX_FUZZ },
    );
  const changes = paths.flatMap((path): FileChange[] => {
    const [{ base, ours, theirs }, top] = [mapBranches(effects, (effect) => effect(path)), stack.read(path)];
    const merge = (former: typeof top, current: typeof top, incoming: typeof top): ReturnType<typeof mergeFiles> =>
      mergeFiles({ base: former, current, incoming }, { sides: BRANCH_SIDES, maxFuzz: DEFAULT_MAX_FUZZ });
    // With no common version, each side's change is carried over on its own.
    const halves = base
      ? [merge(base.before, ours.before, theirs.before), merge(base.after, ours.after, theirs.after)]
      : [carry(path, ours), carry(path, theirs)];
    const [first, second] = halves.map(({ state }) => state);
    const { state, conflict } = base ? carry(path, { before: first, after: second }) : merge(top, first, second);
    // A conflict that both halves have lies in an earlier patch, and cancels out.
    const isLeft = !state || isOpaque(state) || firstNewMarker(state.content, top?.content) !== undefined;
    const reason = conflict ?? (isLeft ? halves.findLast((half) => half.conflict)?.conflict : undefined);
    if (reason) conflicts.push({ file: path, reason });
    return isSame(top, state) ? [] : [{ from: top && path, to: state && path, before: top, after: state }];
  });
  return { overlay: outcomeFrom(changes), conflicts };
}

async function putRight(whole: Stack, { index, intended }: Misplaced): Promise<Groundwork['stop']> {
  const [stack, { patch, outcome }] = [whole.emptied(), whole.steps[index]!];
  for (const step of whole.steps.slice(0, index)) await stack.push(step.patch);
  const overlay = new Map([...outcome, ...intended]);
  const fitted = rewritePatch(patch, stack.changesBy(overlay, patch), stack);
  if (fitted) return { patch: fitted, overlay, conflicts: [] };
  throw new UserError(
    `What ${labelOf(patch)} was made to change is changed already, and it now fits lines that only look like those.`,
    {
      hint: 'After a change of version, run `forge download --force` and `forge rebase`. Otherwise remove it with `forge patch delete`.',
      exitCode: Exit.patch,
    },
  );
}

/** The last patch of the same files that was below this one when it was made, and that the merge has put above it. */
async function overtaken(mender: Mender, slots: readonly Slot[], index: number): Promise<Slot | undefined> {
  const origins = await mender.queuesUpTo(slots[index]!);
  const files = new Set(filesAffectedBy(slots[index]!));
  const unnumbered = ({ name }: Patch): string => withoutNumber(name);
  const wasBelow = new Set(origins.flatMap((queue) => queue.slice(0, -1).map(unnumbered)));
  return slots
    .slice(index + 1)
    .filter(({ set }) => set === slots[index]!.set)
    .findLast((slot) => wasBelow.has(unnumbered(slot)) && filesAffectedBy(slot).some((path) => files.has(path)));
}

/** Up to the first patch that needs a person. */
export async function mendQueue(
  bench: Bench,
  given: readonly Slot[],
): Promise<Pick<Groundwork, 'stop'> & { queue: Slot[] }> {
  const { context, engine, commit } = bench;
  const [mender, moved] = [new Mender(bench), new Set<number>()];
  for (let [queue, done] = [[...given], 0]; ;) {
    const stack = await Stack.of(engine, queue, { commit });
    const failing = stack.steps.findIndex(({ failure }) => failure);
    const isOpen = (index: number): boolean => index >= done && (failing < 0 || index < failing);
    const [misplaced] = await findMisplaced(context, engine, stack, (_, index) => isOpen(index));
    const index = misplaced?.index ?? failing;
    if (index < done) return { queue };
    const old = queue[index]!;
    const anchor = misplaced || moved.has(old.ids[0]!) ? undefined : await overtaken(mender, queue, index);
    if (anchor) {
      moved.add(old.ids[0]!);
      queue = place(context.root, queue, old, { after: anchor.name });
      continue;
    }
    const mended = misplaced ? await putRight(stack, misplaced) : await mender.mend(old, queue.slice(0, index));
    if (!mended) return { queue };
    const patch = (queue[index] = { ...old, ...mended.patch });
    if (mended.conflicts.length > 0) return { queue, stop: { ...mended, patch } };
    done = index + 1;
  }
}
