// Shows the patches of the queue.
import { type CommandContext, formatTable } from 'mach-forge';
import { hasEngine, openEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { viewWorkspace } from '../../../lib/queue/stack/workspace.js';
import { messageOf, titleOf } from '../../../lib/queue/store/message.js';
import { filesAffectedBy, isMarked, type Patch } from '../../../lib/queue/store/patch-file.js';
import { loadQueue, numbersOf } from '../../../lib/queue/store/read.js';
import { toJson } from '../../../lib/text/wording.js';

export function describePatch(patch: Patch): object {
  const { author = null } = messageOf(patch);
  return { ...patch.row, filename: patch.name, title: titleOf(patch), author, filesAffected: filesAffectedBy(patch) };
}

/** A patch's text comes from others, and must not steer the terminal. */
export const harmless = (text: string): string => text.replace(/[^\P{Cc}\t]/gu, '\ufffd');

export async function listPatches(context: CommandContext, json: boolean): Promise<void> {
  const { root, stdout } = context;
  await openUpstream(root);
  const queue = loadQueue(root);
  const workspace = hasEngine(root) ? await viewWorkspace(context, openEngine(context), queue) : undefined;
  const stateOf = ({ fault, isOff }: Patch, index: number): string =>
    isOff
      ? 'off'
      : (fault ?? workspace?.stack.steps[index]!.failure)
        ? 'failing'
        : workspace?.standings.hasPatch(index)
          ? 'applied'
          : 'unapplied';
  for (const { fault } of queue.filter(isMarked))
    context.log.warn('patch_passed_over', { message: fault!.message, hint: fault!.hint }, 'warning: {message} {hint}');
  if (json)
    return void stdout.write(
      toJson({ patches: queue.map((patch, index) => ({ ...describePatch(patch), state: stateOf(patch, index) })) }),
    );
  const numbers = numbersOf(queue);
  const rows = queue.map((patch, index) =>
    [
      String(numbers[index] ?? ''),
      patch.name,
      stateOf(patch, index),
      String(filesAffectedBy(patch).length),
      titleOf(patch),
    ].map(harmless),
  );
  stdout.write(
    rows.length > 0
      ? formatTable([['#', 'Patch', 'State', 'Files', 'Description'], ...rows])
      : 'There are no patches.\n',
  );
}
