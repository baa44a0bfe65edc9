// Everything that can be wrong with a queue, and not only the first thing.
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { MarkedFile } from '../../files/git-markers.js';
import { ENGINE, type Engine } from '../../project/engine/engine.js';
import { describeMisplaced, findMisplaced } from '../sharing/misplaced.js';
import { type BaseFault, findBaseFault } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { listsItsFiles, MANIFEST, manifestFaults, PATCHES, readManifest } from '../store/manifest.js';
import { isOfMerge, labelOf, type Patch, type PatchFailure, type QueueEntry } from '../store/patch-file.js';
import { loadPatch, patchFileNames } from '../store/read.js';
import { readSeries } from '../store/series.js';
import type { Finding } from './cross-patch.js';

export type Fault = Pick<Finding, 'rule' | 'file' | 'message'>;

const withHint = ({ message, hint }: UserError): string => `${message} ${hint}`;

function entriesOf(root: string, faults: Fault[]): QueueEntry[] {
  const names = patchFileNames(root);
  const file = `${PATCHES}/${MANIFEST}`;
  try {
    const manifest = readManifest(root);
    if (!manifest) return readSeries(path.join(root, PATCHES)) ?? names.map((name) => ({ name }));
    faults.push(...manifestFaults(manifest, names).map((fault) => ({ ...fault, file })));
    return names.map((name) => ({ name, row: manifest.patches.find(({ filename }) => filename === name) }));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    faults.push({
      rule: 'manifest-invalid',
      file: PATCHES,
      message: error instanceof MarkedFile ? withHint(error) : error.message,
    });
    return names.map((name) => ({ name }));
  }
}

/** Without an engine, or with one that is on another base, the patches are only read. */
export async function verifyQueue(
  context: CommandContext,
  engine: Engine | undefined,
): Promise<{ queue: Patch[]; stack?: Stack; faults: Fault[]; failures: Fault[]; offBase?: BaseFault }> {
  const { root } = context;
  const faults: Fault[] = [];
  const queue = entriesOf(root, faults).map((entry) => loadPatch(root, entry));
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
  for (const { index, intended } of stack ? await findMisplaced(context, engine!, stack) : [])
    faults.push({ rule: 'patch-misplaced', file: labelOf(queue[index]!), message: describeMisplaced(intended) });
  const failures = stack ? stack.failures : queue.flatMap(({ fault }) => fault ?? []);
  const describe = (failure: PatchFailure): Fault => ({
    rule: failure.isUnreadable ? 'patch-unreadable' : 'patch-does-not-apply',
    file: failure.place,
    message: isOfMerge(failure) ? `${failure.reason} ${failure.hint}` : failure.reason,
  });
  return { queue, stack, faults, failures: failures.map(describe), offBase };
}
