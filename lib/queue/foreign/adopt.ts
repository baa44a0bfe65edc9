// Plans taking somebody else's stack into the queue, as numbered patches that apply exactly.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { isSame, plainFile, readState } from '../../files/file-state.js';
import { readText } from '../../files/user-files.js';
import { badArgument } from '../../process/exit-codes.js';
import type { Engine } from '../../project/engine/engine.js';
import { editText, jsonLike } from '../../transaction/edit-text.js';
import type { Change, Plan } from '../../transaction/plan.js';
import { refuseUnfit } from '../edit/edited-files.js';
import { rewritePatch } from '../edit/rewrite-patch.js';
import { requireBase } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { inSet, numberOf } from '../store/entries.js';
import { layoutOf } from '../store/layout.js';
import { MANIFEST, parseManifest, PATCHES, REPAIR_HINT } from '../store/manifest.js';
import { type Manner, mannerOf } from '../store/manner.js';
import { titleOf } from '../store/message.js';
import { partsOfName, slugOf } from '../store/naming.js';
import { newRow } from '../store/new-patch.js';
import { filesAffectedBy, labelOf } from '../store/patch-file.js';
import { loadQueue, patchFileNames } from '../store/read.js';
import { kindOfQueue, queueChanges, setAside, type Slot, toSlots } from '../store/write.js';
import { type Adoption, makeExact } from './make-exact.js';
import type { ForeignStack } from './sources.js';

export interface AdoptPlan extends Omit<Adoption, 'adopted'> {
  plan: Plan;
  adopted: { filename: string; source: string; isRewritten: boolean }[];
}

const OVERLAY_NAME = 'overlay-files.patch';

/** Surfer's files that are laid over the tree become the first patch. */
async function overlayPatch(
  stack: Stack,
  { overlay, directory }: ForeignStack,
  manner: Manner,
): Promise<Adoption['adopted']> {
  const disk = new DiskTree(directory);
  const outcome = new Map(overlay.map((each) => [each, disk.read(each)]));
  for (const [each, state] of outcome) refuseUnfit(each, state);
  const source = { name: OVERLAY_NAME, bytes: Buffer.alloc(0), files: [], ...manner };
  const patch = rewritePatch(source, stack.changesBy(outcome, source), stack);
  if (patch) await stack.push(patch);
  return patch ? [{ source, patch }] : [];
}

/** The manifest takes the place of the series and of the old files. */
function inPlaceChanges(
  root: string,
  foreign: ForeignStack,
  slots: readonly Slot[],
  unfit: readonly string[],
): Change[] {
  const gone = [...foreign.patches.map(({ name }) => name).filter((name) => !unfit.includes(name)), ...foreign.lists];
  const arriving = new Map(slots.map(({ name, bytes }) => [name, plainFile(bytes)]));
  const files = [...new Set([...gone, ...arriving.keys()])].map((name) => ({
    root: PATCHES,
    path: name,
    before: readState(path.join(root, PATCHES, name)),
    after: arriving.get(name),
  }));
  // A manifest must list every patch beside it, so those that the series leaves out step aside.
  const unlisted = [...new Set([...patchFileNames(root), ...unfit])]
    .filter((name) => !gone.includes(name))
    .flatMap((name): Change[] => {
      const before = readState(path.join(root, PATCHES, name));
      if (!before) return [];
      const aside = setAside(root, name, before);
      return arriving.has(name) ? [aside] : [aside, { root: PATCHES, path: name, before, after: undefined }];
    });
  const manifest = editText(root, { root: PATCHES, path: MANIFEST }, (text) =>
    jsonLike(text, { version: 1, patches: slots.map(({ row }) => row) }),
  );
  return [...files.filter(({ before, after }) => !isSame(before, after)), ...unlisted, ...manifest];
}

/** A symlink, or other letter case, may lead to the same directory. */
export function isHome(root: string, home: string, directory: string): boolean {
  const own = path.join(root, home);
  return (
    fs.existsSync(own) && fs.existsSync(directory) && fs.realpathSync.native(directory) === fs.realpathSync.native(own)
  );
}

export async function planAdopt(
  context: CommandContext,
  engine: Engine,
  foreign: ForeignStack,
  { version, category }: { version: string; category?: string },
): Promise<AdoptPlan> {
  const { root } = context;
  const layout = layoutOf(root);
  const isInPlace = foreign.kind !== 'file' && isHome(root, layout.home, foreign.directory);
  const manifest = path.join(root, PATCHES, MANIFEST);
  if (isInPlace && fs.existsSync(manifest) && parseManifest(manifest, readText(manifest)!).patches.length > 0)
    throw new UserError(`${PATCHES}/ has a manifest already.`, { hint: REPAIR_HINT });
  if (!isInPlace && (layout.sets.length > 1 || layout.sets[0]!.isPerFile || layout.sets[0]!.folder !== ''))
    badArgument(
      'The queue has several folders, or one patch for each file.',
      'Put the patches where they belong, and run `forge patch adopt --keep-layout`.',
    );
  const limited = foreign.patches.find(({ limit }) => limit);
  if (limited)
    badArgument(
      `${labelOf(limited)} is only for some variants.`,
      'Use its series in place, with `forge config patches`.',
    );
  const queue = isInPlace ? [] : loadQueue(root);
  const stack = await Stack.open(engine, [...queue, ...foreign.patches], { paths: foreign.overlay });
  await requireBase(context, engine, stack.base.commit);
  for (const patch of queue) await stack.push(patch);
  const manner = mannerOf(isInPlace ? {} : { ...layout.sets[0]!.manner, fuzz: undefined, ignoreWhitespace: undefined });
  const overlaid = await overlayPatch(stack, foreign, manner);
  const exact = await makeExact(stack, foreign.patches, ({ name, directory }) => ({ name, directory, ...manner }));
  const [adopted, { misfits }] = [[...overlaid, ...exact.adopted], exact];
  const seen = new Set([...adopted, ...misfits].map(({ source }) => source));
  const idle = foreign.patches
    .filter((each) => !seen.has(each))
    .map(({ name }) => `${name} changes nothing, and is left out.`);

  const first = Math.max(0, ...queue.map(({ name }) => numberOf(name) ?? 0)) + 1;
  const width = (layout.specs && /^\d+/.exec(queue.at(-1)?.name ?? '')?.[0].length) ?? 3;
  const hasRows = isInPlace || kindOfQueue(root) === 'manifest';
  const slots = adopted.map(({ patch, source }, index): Slot => {
    const parts = partsOfName(source.name);
    const details = {
      name: parts.slug,
      category: category ?? parts.category ?? 'infra',
      description: titleOf(source),
      version,
    };
    const filename = `${String(first + index).padStart(width, '0')}-${details.category}-${slugOf(parts.slug) || 'patch'}.patch`;
    const row = { ...newRow(filename, details), order: first + index, filesAffected: filesAffectedBy(patch) };
    return { ...patch, ...inSet(layout, 0, { name: filename }), ...manner, ids: [], row: hasRows ? row : undefined };
  });
  if (!isInPlace && kindOfQueue(root) !== 'series' && queue.some(({ name }) => numberOf(name) === undefined))
    throw new UserError('The queue has patches with no number, which would come after the adopted ones.', {
      hint: 'Number them with `forge patch reorder`.',
    });
  const changes = isInPlace
    ? inPlaceChanges(
        root,
        foreign,
        slots,
        misfits.map(({ source }) => source.name),
      )
    : queueChanges(root, queue, [...toSlots(queue), ...slots]);
  return {
    plan: { command: 'patch adopt', changes, overwritesEdits: isInPlace },
    adopted: adopted.map(({ patch, source }, index) => ({
      filename: slots[index]!.name,
      source: source.name,
      isRewritten: patch.bytes !== source.bytes,
    })),
    misfits,
    warnings: [...exact.warnings, ...idle],
  };
}
