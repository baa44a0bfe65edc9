// Plans making a stack exact where it lies. Its names, its lists and the patches that are exact stay as they are.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { readState } from '../../files/file-state.js';
import { readText } from '../../files/user-files.js';
import type { Engine } from '../../project/engine/engine.js';
import { requireBase } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { isSeries, type Layout } from '../store/layout.js';
import { type Patch, toPatch } from '../store/patch-file.js';
import { setIndexOf } from '../store/placing.js';
import { loadPatch, patchFileOf, readQueue } from '../store/read.js';
import { nameOnLine } from '../store/series.js';
import { queueChanges, setAside, toSlots } from '../store/write.js';
import type { AdoptPlan } from './adopt.js';
import { makeExact } from './make-exact.js';
import { lenientManner, missingPatches, type SourceOptions } from './sources.js';

/** The series of quilt's, with the lines of these patches turned into comments. */
function listsWithout(root: string, { home, sets }: Layout, patches: readonly Patch[]): Map<string, string> {
  const lists = new Map<string, string>();
  for (const patch of patches) {
    const list = sets[setIndexOf(patch)]!.list!;
    const text = lists.get(list) ?? readText(path.join(root, home, list))!.replaceAll('\r\n', '\n');
    lists.set(
      list,
      text.replace(/^.+$/gm, (line) => (nameOnLine(line) === patch.spelling ? `# ${line}` : line)),
    );
  }
  return lists;
}

export async function planKeepingLayout(
  context: CommandContext,
  engine: Engine,
  layout: Layout,
  options: SourceOptions,
): Promise<AdoptPlan> {
  const { root } = context;
  const { missing, faults } = missingPatches(layout.home);
  const queue = readQueue(root, { layout }, { missing }).map((entry) => loadPatch(root, entry));
  const sources = queue.map((patch) => {
    const fault = faults.get(patch.name) ?? patch.fault;
    return fault ? { ...patch, fault } : toPatch({ ...patch, ...lenientManner(patch, options) }, patch.bytes);
  });
  const stack = await Stack.open(engine, sources);
  await requireBase(context, engine, stack.base.commit);
  const { adopted, misfits, warnings } = await makeExact(stack, sources, (source) => ({
    ...source,
    fuzz: undefined,
    ignoreWhitespace: undefined,
  }));

  const [exact, unfit] = [
    new Map(adopted.map(({ patch }) => [patch.name, patch])),
    misfits.map(({ source }) => source),
  ];
  const silenced = unfit.filter((patch) => patch.tool === 'patch' && isSeries(layout.sets[setIndexOf(patch)]!));
  const isAmong = (some: readonly Patch[], { name }: Patch): boolean => some.some((each) => each.name === name);
  const slots = toSlots(queue).flatMap((slot) => (isAmong(unfit, slot) ? [] : { ...slot, ...exact.get(slot.name) }));
  const leaving = unfit.filter((patch) => !silenced.includes(patch) && !faults.has(patch.name));
  const present = queue.filter((patch) => !isAmong(unfit, patch) || isAmong(leaving, patch));
  const changes = [
    ...queueChanges(root, present, slots, { layout, lists: listsWithout(root, layout, silenced) }),
    ...leaving.map((patch) => setAside(root, patch.name, readState(patchFileOf(root, patch)), layout)),
  ];
  return {
    plan: { command: 'patch adopt', changes, overwritesEdits: changes.length > 0 },
    adopted: slots.map(({ name, bytes, ids }) => ({
      filename: name,
      source: name,
      isRewritten: !bytes.equals(queue[ids[0]!]!.bytes),
    })),
    misfits,
    warnings,
  };
}
