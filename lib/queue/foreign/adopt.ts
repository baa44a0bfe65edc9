// Plans taking somebody else's stack into the queue, as numbered patches that apply exactly.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import type { Outcome } from '../../diff/apply/patch.js';
import { DiskTree } from '../../files/disk-tree.js';
import { isSame, plainFile, readState } from '../../files/file-state.js';
import type { Engine } from '../../project/engine/engine.js';
import { editText, jsonLike } from '../../transaction/edit-text.js';
import type { Change, Plan } from '../../transaction/plan.js';
import { refuseUnfit } from '../edit/edited-files.js';
import { rewritePatch } from '../edit/rewrite-patch.js';
import { requireBase } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { MANIFEST, PATCHES, readManifest, REPAIR_HINT } from '../store/manifest.js';
import { mannerOf } from '../store/manner.js';
import { titleOf } from '../store/message.js';
import { partsOfName, slugOf } from '../store/naming.js';
import { newRow } from '../store/new-patch.js';
import { filesAffectedBy, type Patch, toPatch } from '../store/patch-file.js';
import { loadQueue, numberOf, patchFileNames } from '../store/read.js';
import { seriesFile } from '../store/series.js';
import { kindOfQueue, queueChanges, setAside, type Slot, toSlots } from '../store/write.js';
import { applyLeniently } from './leniently.js';
import type { ForeignStack } from './sources.js';

export interface AdoptPlan {
  plan: Plan;
  adopted: { filename: string; source: string; isRewritten: boolean }[];
  warnings: string[];
}

interface Adopted {
  patch: Patch;
  source: Patch;
}

const OVERLAY_NAME = 'overlay-files.patch';

/** The patch as the queue will read it: with -p1, and forwards. */
function rewritten(source: Patch, outcome: Outcome, stack: Stack): Patch | undefined {
  const entry = { name: source.name, directory: source.directory, ...mannerOf({}) };
  if (outcome.size === 0) return undefined;
  const plain = toPatch(entry, source.bytes);
  const isAfresh =
    plain.fault !== undefined || filesAffectedBy(plain).join('\0') !== filesAffectedBy(source).join('\0');
  const changes = stack.changesBy(outcome, source);
  return rewritePatch(isAfresh ? { ...source, ...entry } : plain, changes, stack, isAfresh);
}

async function applyAll(stack: Stack, foreign: ForeignStack, warnings: string[]): Promise<Adopted[]> {
  const adopted: Adopted[] = [];
  const add = async (source: Patch, patch: Patch | undefined): Promise<void> => {
    if (!patch) return void warnings.push(`${source.name} changes nothing, and is left out.`);
    adopted.push({ source, patch });
    await stack.push(patch);
  };
  if (foreign.overlay.length > 0) {
    const disk = new DiskTree(foreign.directory);
    const outcome = new Map(foreign.overlay.map((each) => [each, disk.read(each)]));
    for (const [each, state] of outcome) refuseUnfit(each, state);
    const blank = { name: OVERLAY_NAME, bytes: Buffer.alloc(0), files: [] };
    await add(blank, rewritePatch(blank, stack.changesBy(outcome, blank), stack));
  }
  for (const source of foreign.patches) {
    const result = applyLeniently(source, (options) => stack.attempt(source, options));
    warnings.push(...result.warnings);
    await add(source, rewritten(source, result.outcome, stack));
  }
  return adopted;
}

/** The manifest takes the place of the series and of the old files. */
function inPlaceChanges(root: string, foreign: ForeignStack, slots: readonly Slot[]): Change[] {
  const series = seriesFile(foreign.directory);
  const gone = [...foreign.patches.map(({ name }) => name), ...(series ? [path.basename(series)] : [])];
  const arriving = new Map(slots.map(({ name, bytes }) => [name, plainFile(bytes)]));
  const files = [...new Set([...gone, ...arriving.keys()])].map((name) => ({
    root: PATCHES,
    path: name,
    before: readState(path.join(root, PATCHES, name)),
    after: arriving.get(name),
  }));
  // A manifest must list every patch beside it, so those that the series leaves out step aside.
  const unlisted = patchFileNames(root)
    .filter((name) => !gone.includes(name))
    .flatMap((name): Change[] => {
      const before = readState(path.join(root, PATCHES, name));
      const aside = setAside(root, name, before);
      return arriving.has(name) ? [aside] : [aside, { root: PATCHES, path: name, before, after: undefined }];
    });
  const manifest = editText(root, { root: PATCHES, path: MANIFEST }, (text) =>
    jsonLike(text, { version: 1, patches: slots.map(({ row }) => row) }),
  );
  return [...files.filter(({ before, after }) => !isSame(before, after)), ...unlisted, ...manifest];
}

export async function planAdopt(
  context: CommandContext,
  engine: Engine,
  foreign: ForeignStack,
  { version, category }: { version: string; category?: string },
): Promise<AdoptPlan> {
  const { root } = context;
  const own = path.join(root, PATCHES);
  // A symlink, or other letter case, may lead to the same directory.
  const isInPlace =
    foreign.kind !== 'file' &&
    fs.existsSync(own) &&
    fs.realpathSync.native(foreign.directory) === fs.realpathSync.native(own);
  if (isInPlace && readManifest(root)?.patches.length)
    throw new UserError(`${PATCHES}/ has a manifest already.`, { hint: REPAIR_HINT });
  const queue = isInPlace ? [] : loadQueue(root);
  const stack = await Stack.open(engine, [...queue, ...foreign.patches], { paths: foreign.overlay });
  await requireBase(context, engine, stack.base.commit);
  for (const patch of queue) await stack.push(patch);
  const warnings: string[] = [];
  const adopted = await applyAll(stack, foreign, warnings);

  const first = Math.max(0, ...queue.map(({ name }) => numberOf(name) ?? 0)) + 1;
  const hasRows = isInPlace || kindOfQueue(root) === 'manifest';
  const slots = adopted.map(({ patch, source }, index): Slot => {
    const parts = partsOfName(source.name);
    const details = {
      name: parts.slug,
      category: category ?? parts.category ?? 'infra',
      description: titleOf(source),
      version,
    };
    const filename = `${String(first + index).padStart(3, '0')}-${details.category}-${slugOf(parts.slug) || 'patch'}.patch`;
    const row = { ...newRow(filename, details), order: first + index, filesAffected: filesAffectedBy(patch) };
    return { ...patch, directory: undefined, name: filename, ids: [], row: hasRows ? row : undefined };
  });
  if (!isInPlace && kindOfQueue(root) !== 'series' && queue.some(({ name }) => numberOf(name) === undefined))
    throw new UserError('The queue has patches with no number, which would come after the adopted ones.', {
      hint: 'Number them with `forge patch reorder`.',
    });
  const changes = isInPlace
    ? inPlaceChanges(root, foreign, slots)
    : queueChanges(root, queue, [...toSlots(queue), ...slots]);
  return {
    plan: { command: 'patch adopt', changes, overwritesEdits: isInPlace },
    adopted: adopted.map(({ patch, source }, index) => ({
      filename: slots[index]!.name,
      source: source.name,
      isRewritten: patch.bytes !== source.bytes,
    })),
    warnings,
  };
}
