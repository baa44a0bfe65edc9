import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { enginePath, hasEngine, openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { openWorkspace } from '../../lib/queue/stack/workspace.js';
import { messageOf, titleOf } from '../../lib/queue/store/message.js';
import { filesAffectedBy, labelOf, type Patch } from '../../lib/queue/store/patch-file.js';
import { findPatch, loadPatch, loadQueue, numbersOf, readQueue } from '../../lib/queue/store/read.js';
import { blame } from '../../lib/queue/weave/blame.js';
import { toJson } from '../../lib/text/wording.js';
import { JSON_FLAG, PATCH_ARGUMENT } from '../shared/plan.js';

function describe(patch: Patch): object {
  const { author = null } = messageOf(patch);
  return { ...patch.row, filename: patch.name, title: titleOf(patch), author, filesAffected: filesAffectedBy(patch) };
}

/** A patch's text comes from others, and must not steer the terminal. */
const harmless = (text: string): string => text.replace(/[^\P{Cc}\t]/gu, '\ufffd');

@CommandProvider
export class PatchQueries {
  constructor(private readonly context: CommandContext) {}

  @Command('patch', {
    category: 'patch',
    description: 'Look at patches, and rearrange them. Alone, it lists them.',
    examples: [['forge patch', 'The same as `forge patch list`.']],
  })
  @CommandArgument(...JSON_FLAG)
  patch(args: { json: boolean }): Promise<void> {
    return this.list(args);
  }

  @SubCommand('patch', 'list', {
    description: 'List the patches, in order.',
    examples: [['forge patch list --json', 'With their files and their rows of the manifest.']],
  })
  @CommandArgument(...JSON_FLAG)
  async list({ json }: { json: boolean }): Promise<void> {
    const { context } = this;
    const { root, stdout } = context;
    await openUpstream(root);
    const queue = loadQueue(root);
    const workspace = hasEngine(root) ? await openWorkspace(root, openEngine(context), queue) : undefined;
    const stateOf = ({ fault }: Patch, index: number): string =>
      (fault ?? workspace?.stack.steps[index]!.failure)
        ? 'failing'
        : workspace?.standings.hasPatch(index)
          ? 'applied'
          : 'unapplied';
    if (json)
      return void stdout.write(
        toJson({ patches: queue.map((patch, index) => ({ ...describe(patch), state: stateOf(patch, index) })) }),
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

  @SubCommand('patch', 'show', {
    description: 'Print a patch, below what the manifest says of it.',
    examples: [['forge patch show 3 | less', 'The output is itself a patch.']],
  })
  @CommandArgument(...PATCH_ARGUMENT)
  @CommandArgument(...JSON_FLAG)
  async show(args: { patch: string; json: boolean }): Promise<void> {
    const { root, stdout } = this.context;
    await openUpstream(root);
    const queue = readQueue(root);
    const patch = loadPatch(root, queue[findPatch(queue, args.patch)]!);
    if (args.json) return void stdout.write(toJson({ ...describe(patch), text: patch.bytes.toString() }));
    const { row } = patch;
    const about = row
      ? [
          labelOf(patch),
          `${row.name} (${row.category}), made for ${row.sourceEsrVersion}`,
          ...row.description.split('\n').filter(Boolean),
        ]
      : [];
    stdout.write(about.map((line) => `# ${harmless(line)}\n`).join(''));
    stdout.write(patch.bytes);
  }

  @SubCommand('patch', 'blame', {
    description: 'Show which patch wrote each line of a file.',
    details: "Upstream's lines have no name beside them.",
    examples: [['forge patch blame src/main.c', 'Edits that are in no patch yet are marked too.']],
  })
  @CommandArgument('file', { help: 'A file of the engine.' })
  @CommandArgument(...JSON_FLAG)
  async blame(args: { file: string; json: boolean }): Promise<void> {
    const { context } = this;
    const { root, stdout } = context;
    await openUpstream(root);
    const [engine, file] = [openEngine(context), enginePath(context, args.file)];
    const workspace = await openWorkspace(root, engine, loadQueue(root), file === '' ? [] : [file]);
    const lines = blame(workspace, file);
    for (const { message } of workspace.stack.failures)
      context.log.warn('patch_passed_over', { message, hint: '' }, 'warning: passed over: {message}');
    const width = String(lines.length).length;
    const rows = lines.map(({ line, origin, patch, text }) =>
      [origin === 'edit' ? '(your edit)' : (patch ?? ''), String(line).padStart(width), text].map(harmless),
    );
    stdout.write(args.json ? toJson({ file, lines }) : formatTable(rows));
  }
}
