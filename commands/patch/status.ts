import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, UserError } from 'mach-forge';
import { quoteName } from '../../lib/diff/names.js';
import { openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import type { ToolFiles, Upstream } from '../../lib/project/upstream.js';
import { awaitsRebase } from '../../lib/queue/rebase/awaits-rebase.js';
import { isRebasing } from '../../lib/queue/rebase/session.js';
import { findBaseFault } from '../../lib/queue/stack/base-check.js';
import { readShelf } from '../../lib/queue/stack/shelf.js';
import { type FileStatus, readStatus, type Status } from '../../lib/queue/stack/status.js';
import { filesAffectedBy, isOfMerge } from '../../lib/queue/store/patch-file.js';
import { loadQueue } from '../../lib/queue/store/read.js';
import { count, listed, toJson } from '../../lib/text/wording.js';
import { HALF_DONE, isHalfDone } from '../../lib/transaction/recovery.js';
import { settleIn } from './shared/fork.js';

interface StatusArgs {
  raw: boolean;
  unmanaged: boolean;
  ownership: boolean;
  json: boolean;
}

type Class = Pick<ToolFiles, 'name' | 'heading'>;

const PATCH_BACKED: Class = { name: 'patch-backed', heading: 'As the patches leave them' };
const UNMANAGED: Class = { name: 'unmanaged', heading: 'Not as the patches leave them' };

type Classified = FileStatus & { classification: string };

/** A name with a line end or a terminal's escape in it is quoted, as git would. */
const printable = (file: string): string => (/\p{Cc}/u.test(file) ? quoteName(file) : file);

@CommandProvider
export class StatusCommand {
  constructor(private readonly context: CommandContext) {}

  @Command('status', {
    category: 'patch',
    description: 'List the files of the engine that differ from upstream.',
    examples: [['forge status --unmanaged', 'Only what is in no patch yet.']],
  })
  @CommandArgument('--unmanaged', {
    action: 'store_true',
    help: 'Only the files that are not as the patches leave them.',
  })
  @CommandArgument('--raw', { action: 'store_true', help: "For each file, git's status code, a tab and the path." })
  @CommandArgument('--ownership', { action: 'store_true', help: 'A table of the patches that touch each file.' })
  @CommandArgument('--json', { action: 'store_true', help: 'Print the files as JSON.' })
  async status({ raw, unmanaged, ownership, json }: StatusArgs): Promise<number> {
    const { context } = this;
    const { root, stdout } = context;
    if ([raw, unmanaged, ownership, json].filter(Boolean).length > 1)
      throw new UserError('Give at most one of --raw, --unmanaged, --ownership and --json.');
    const upstream = await openUpstream(root);
    const tools = upstream.toolFiles(root);
    const status = await readStatus(context, openEngine(context), upstream, {
      isRebasing: isRebasing(root),
      refreshesIndex: true,
    });
    const files = status.files.map((each): Classified => ({
      ...each,
      classification: (
        tools.find(
          ({ has, hasLinesIn }) => has(each.file) || (each.isToolWork && !each.isPatched && hasLinesIn?.(each.file)),
        ) ?? (each.isPatchBacked ? PATCH_BACKED : UNMANAGED)
      ).name,
    }));

    if (ownership) return this.showOwnership(files);
    if (json)
      stdout.write(
        toJson(files.map(({ file, code, classification }) => ({ file, status: code.trim(), classification }))),
      );
    else if (raw) stdout.write(files.map(({ file, code }) => `${code}\t${printable(file)}\n`).join(''));
    else this.showGroups(files, tools, unmanaged);
    await settleIn(context);
    await this.advise(status, upstream);
    await upstream.reviewNewFiles(
      context,
      files.filter(({ code }) => /[?A]/.test(code)).map(({ file }) => file),
    );
    return 0;
  }

  private showGroups(files: readonly Classified[], tools: readonly Class[], isUnmanagedOnly: boolean): void {
    // What needs the user comes last, where it stays on the screen.
    const classes = isUnmanagedOnly ? [UNMANAGED] : [PATCH_BACKED, ...tools, UNMANAGED];
    const groups = classes.flatMap(({ name, heading }) => {
      const members = files.filter(({ classification }) => classification === name);
      return members.length === 0
        ? []
        : `${heading} (${name}):\n${members.map(({ code, file }) => `  ${code.trim().padEnd(2)} ${printable(file)}\n`).join('')}`;
    });
    this.context.stdout.write(
      groups.join('\n') || (isUnmanagedOnly ? 'No file is unmanaged.\n' : 'The engine is pristine.\n'),
    );
  }

  /** Patches may share a file. Only one that two of them create is a conflict. */
  private async showOwnership(files: readonly Classified[]): Promise<number> {
    const queue = loadQueue(this.context.root);
    const conflicts = new Set(
      (await import('../../lib/queue/checks/cross-patch.js')).duplicateCreations(queue).map(({ file }) => file),
    );
    const owners = new Map(files.map(({ file }) => [file, [] as string[]]));
    for (const patch of queue)
      for (const file of filesAffectedBy(patch)) owners.set(file, [...(owners.get(file) ?? []), patch.name]);
    const rows = [...owners.keys()]
      .sort()
      .map((file) => [
        printable(file),
        `${owners.get(file)!.join(', ') || '-'}${conflicts.has(file) ? ' (conflict: created twice)' : ''}`,
      ]);
    this.context.stdout.write(formatTable([['Path', 'Patches'], ...rows], { widestCell: 80 }));
    return conflicts.size > 0 ? 1 : 0;
  }

  private async advise({ head, record, behind, failures, repositories }: Status, upstream: Upstream): Promise<void> {
    const { context } = this;
    const { root, log } = context;
    const mending = (): string => (awaitsRebase(root) ? 'rebase' : 'sync');
    const resolving = failures.some(({ patch }) => patch === record?.resolving) && record?.resolving;
    const obstacle =
      (await findBaseFault(context, openEngine(context), head, upstream)) ??
      (resolving ? undefined : failures.find(isOfMerge));
    const advice = [
      isHalfDone(root) && `${HALF_DONE} \`forge undo\` takes back what it left.`,
      isRebasing(root) && 'A rebase has stopped at a conflict. Run `forge rebase` with --continue, --skip or --abort.',
      obstacle && `${obstacle.message} ${obstacle.hint}`,
      resolving && `${resolving} waits to be mended. Settle it in the engine, then run \`forge resolve\`.`,
      failures.length > 0 &&
        `${count(failures.length, 'patch does', 'patches do')} not apply. Run \`forge ${mending()}\`.`,
      behind.length > 0 &&
        `The engine is behind the patches in ${count(behind.length, 'file')}. Run \`forge sync\`, or \`forge import\`.`,
      readShelf(root).size > 0 && 'Some of your edits were set aside for a conflict. `forge sync` brings them back.',
      repositories.length > 0 &&
        `These have a .git with no commit, so their files are not seen:${listed(repositories)}`,
    ].find(Boolean);
    if (advice) log.warn('status_advice', { advice, behind: behind.length, failing: failures.length }, '{advice}');
  }
}
