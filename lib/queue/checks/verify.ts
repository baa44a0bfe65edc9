// Everything that can be wrong with a queue, and not only the first thing.
import { type CommandContext, UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import { MarkedFile } from '../../files/git-markers.js';
import { joinPaths } from '../../files/tree-paths.js';
import { ENGINE, type Engine } from '../../project/engine/engine.js';
import { describeMisplaced, findMisplaced } from '../sharing/misplaced.js';
import { type BaseFault, findBaseFault } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { forVariant } from '../store/entries.js';
import { likelyLayoutOf } from '../store/layout.js';
import { listsItsFiles, MANIFEST } from '../store/manifest.js';
import { isOfMerge, labelOf, type Patch, type PatchFailure, type QueueEntry } from '../store/patch-file.js';
import { loadPatch, queueByNames, readQueue } from '../store/read.js';
import { variantsOf } from '../store/variants.js';
import type { Finding } from './cross-patch.js';
import { idleFault } from './unused.js';

export type Fault = Pick<Finding, 'rule' | 'file' | 'message'>;

const withHint = ({ message, hint }: UserError): string => `${message} ${hint}`;

const describe = (failure: PatchFailure): Fault => ({
  rule: failure.isUnreadable ? 'patch-unreadable' : 'patch-does-not-apply',
  file: failure.place,
  message: isOfMerge(failure) ? `${failure.reason} ${failure.hint}` : failure.reason,
});

function entriesOf(root: string, faults: Fault[]): QueueEntry[] {
  const { home } = likelyLayoutOf(root);
  try {
    const mismatch = (found: Omit<Fault, 'file'>[]): void =>
      void faults.push(...found.map((fault) => ({ ...fault, file: joinPaths(home, MANIFEST) })));
    return readQueue(root, {}, { mismatch });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    faults.push({
      rule: 'manifest-invalid',
      file: home || '.',
      message: error instanceof MarkedFile ? withHint(error) : error.message,
    });
    return queueByNames(root);
  }
}

async function misplacedIn(context: CommandContext, engine: Engine, stack: Stack): Promise<Fault[]> {
  return (await findMisplaced(context, engine, stack)).map(({ index, intended }) => ({
    rule: 'patch-misplaced',
    file: labelOf(stack.steps[index]!.patch),
    message: describeMisplaced(intended),
  }));
}

const failuresOf = (queue: readonly Patch[], stack: Stack | undefined): Fault[] =>
  (stack?.failures ?? queue.flatMap(({ fault }) => fault ?? [])).map(describe);

/** What fails in other variants than the chosen one, and not in that. */
async function failuresElsewhere(
  context: CommandContext,
  entries: QueueEntry[],
  engine: Engine | undefined,
  known: readonly Fault[],
): Promise<{ failures: Fault[]; variants: string[] }> {
  const variants = entries.some(({ limit }) => limit) ? variantsOf(entries.map(({ limit = [] }) => limit)) : [];
  const found = new Map<string, { fault: Fault; names: string[] }>();
  for (const variant of variants) {
    const queue = forVariant(entries, () => variant).map((entry) => loadPatch(context.root, entry));
    const stack = engine && (await Stack.of(engine, queue));
    for (const fault of [...failuresOf(queue, stack), ...(stack ? await misplacedIn(context, engine, stack) : [])])
      if (!known.some(({ file }) => file === fault.file))
        once(found, fault.file, () => ({ fault, names: [] as string[] })).names.push(variant.join(' '));
  }
  return {
    failures: [...found.values()].map(({ fault, names }) => ({
      ...fault,
      message: `for ${names.join(', ')}: ${fault.message}`,
    })),
    variants: variants.map((variant) => variant.join(' ')),
  };
}

/** Without an engine, or with one that is on another base, the patches are only read. */
export async function verifyQueue(
  context: CommandContext,
  engine: Engine | undefined,
): Promise<{
  queue: Patch[];
  stack?: Stack;
  faults: Fault[];
  failures: Fault[];
  variants: string[];
  offBase?: BaseFault;
}> {
  const { root } = context;
  const faults: Fault[] = [];
  const entries = entriesOf(root, faults);
  const [queue, idle] = [
    entries.map((entry) => loadPatch(root, entry)),
    faults.length === 0 && (await idleFault(root, entries)),
  ];
  if (idle) faults.push({ rule: 'patches-unused', file: '.', message: withHint(idle) });
  for (const patch of queue.filter(({ row, files }) => row && !listsItsFiles(row, files)))
    faults.push({
      rule: 'files-affected-mismatch',
      file: labelOf(patch),
      message: 'its row lists other files than it touches',
    });
  const tried = engine && (await Stack.of(engine, queue));
  const offBase = tried && (await findBaseFault(context, engine, tried.base.commit));
  const stack = offBase ? undefined : tried;
  if (offBase) faults.push({ rule: 'engine-off-base', file: ENGINE, message: withHint(offBase) });
  if (stack) faults.push(...(await misplacedIn(context, engine!, stack)));
  const failures = failuresOf(queue, stack);
  const { failures: others, variants } = await failuresElsewhere(context, entries, stack && engine, [
    ...faults,
    ...failures,
  ]);
  return { queue, stack, faults, failures: [...failures, ...others], variants, offBase };
}
