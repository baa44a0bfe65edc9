import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { isWithin } from '../../lib/files/tree-paths.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { enginePath, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import type { Upstream } from '../../lib/project/upstream.js';
import {
  type ExportPlan,
  planExport,
  selectEdits,
  type Selection,
  unchangedError,
} from '../../lib/queue/edit/export.js';
import { lintExport } from '../../lib/queue/lint/guard.js';
import { refuseDuringRebase } from '../../lib/queue/rebase/session.js';
import { CATEGORIES } from '../../lib/queue/store/manifest.js';
import { nameFault } from '../../lib/queue/store/naming.js';
import type { Details } from '../../lib/queue/store/new-patch.js';
import { filesAffectedBy, labelOf, type Patch } from '../../lib/queue/store/patch-file.js';
import { kindOfQueue } from '../../lib/queue/store/write.js';
import { count, listed } from '../../lib/text/wording.js';
import { transact } from '../../lib/transaction/transaction.js';
import {
  approve,
  completePatch,
  DECLINED,
  JSON_FLAG,
  LONG_DRY_RUN_FLAG,
  type PlanArgs,
  showPlan,
  YES_FLAG,
} from '../shared/plan.js';
import {
  CATEGORY_FLAG,
  checkNaming,
  DESCRIPTION_FLAG,
  FORCE_UNSAFE_FLAG,
  NAME_FLAG,
  reportNeighbours,
  SKIP_LINT_FLAG,
  warnOfSweepingEdits,
} from './shared/queue.js';

interface ExportArgs extends PlanArgs {
  name?: string;
  category?: string;
  description?: string;
  supersede: boolean;
  skipLint: boolean;
  forceUnsafe: boolean;
  yes: boolean;
  order?: number;
  before?: string;
  after?: string;
}

const SUPERSEDE_FLAG = [
  '--supersede',
  { action: 'store_true', help: 'Take in, and delete, the patches whose files are all in the new one.' },
] as const;

@CommandProvider
export class Export {
  constructor(private readonly context: CommandContext) {}

  @Command('export', {
    category: 'patch',
    description: 'Make a new patch of your edits to some files.',
    details:
      'The patch holds only what is in no other, so patches may share files. To add to an existing patch, use re-export.',
    examples: [
      ['forge export browser/base -n "New tab page" -c ui', 'Every edit below a folder.'],
      ['forge export src/a.c -n fix -c security --before 3', 'A patch in the middle of the queue.'],
    ],
  })
  @CommandArgument('paths', { nargs: '+', help: 'Files or folders of the engine.' })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument('--order', { type: 'int', metavar: 'N', help: 'The number to give it. Default: the next.' })
  @CommandArgument('--before', { metavar: 'PATCH', help: 'Put it before this patch.', complete: completePatch })
  @CommandArgument('--after', { metavar: 'PATCH', help: 'Put it after this patch.', complete: completePatch })
  @CommandArgument(...SUPERSEDE_FLAG)
  @CommandArgument(...SKIP_LINT_FLAG)
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  export(args: ExportArgs & { paths: string[] }): Promise<void> {
    return this.run(args, args.paths, (selection, paths) => {
      const chosen = [...selection.files.map(({ path }) => path), ...(args.supersede ? selection.patched : [])];
      const unchanged = paths.find((path) => !chosen.some((each) => isWithin(each, path)));
      if (unchanged !== undefined) throw unchangedError(selection, unchanged);
      return true;
    });
  }

  @Command('export-all', {
    category: 'patch',
    description: 'Make one new patch of all your edits.',
    examples: [['forge export-all -n "Dark theme" -c ui', 'Everything that `forge status --unmanaged` lists.']],
  })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument(...SUPERSEDE_FLAG)
  @CommandArgument(...SKIP_LINT_FLAG)
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  exportAll(args: ExportArgs): Promise<void> {
    return this.run(args, undefined, ({ files, patched }, _paths, upstream) => {
      const tools = upstream.toolFiles(this.context.root);
      for (const tool of tools) {
        const owned = files.filter(({ path }) => tools.find(({ has }) => has(path)) === tool);
        if (owned.length > 0)
          tool.objectToExport(
            this.context,
            owned.map(({ path }) => inEngine(path)),
          );
      }
      return files.length > 0 || (args.supersede && patched.length > 0);
    });
  }

  /** @param isWorthIt Throws, or tells whether there is anything to export. */
  private async run(
    args: ExportArgs,
    given: readonly string[] | undefined,
    isWorthIt: (selection: Selection, paths: readonly string[], upstream: Upstream) => boolean,
  ): Promise<void> {
    const { context } = this;
    const [upstream, engine] = [await openUpstream(context.root), openEngine(context)];
    const paths = given?.map((path) => enginePath(context, path)) ?? [''];
    checkNaming(args);
    if (context.interactive && !args.dryRun && !args.yes && upstream.offersNotices)
      await (await import('../../lib/queue/lint/notices.js')).offerHeaders(context, upstream, paths);
    const planned = await transact(context, args, async () => {
      refuseDuringRebase(context.root);
      const selection = await selectEdits(context.root, engine, paths);
      if (!isWorthIt(selection, paths, upstream)) {
        showPlan(context, args, DECLINED.plan, { patch: null });
        context.log.info('nothing_to_export', {}, 'There are no edits to export.');
        return DECLINED;
      }
      const { queue } = selection.workspace;
      const target = { number: args.order, before: args.before, after: args.after };
      const result = await planExport(selection, engine, await this.details(args, upstream.version), {
        target,
        supersede: args.supersede,
      });
      await lintExport(context, upstream, queue, result, [result.patch], args);
      const renumbered = result.slots.filter(({ name, formerName = name }) => formerName !== name).length;
      return renumbered === 0 ||
        (await approve(context, args, `This renumbers ${count(renumbered, 'patch', 'patches')}.`))
        ? { ...result, queue }
        : DECLINED;
    });
    if (!('isDeclined' in planned)) this.report(planned, args);
  }

  private async details({ name, category, description, dryRun }: ExportArgs, version: string): Promise<Details> {
    const { context } = this;
    const lacksCategory = category === undefined && kindOfQueue(context.root) === 'manifest';
    const asks = name === undefined || lacksCategory;
    if (asks && (!context.interactive || dryRun)) {
      const flags = [
        name === undefined && '--name',
        lacksCategory && `--category with one of ${CATEGORIES.join(', ')}`,
      ];
      badArgument(
        `The patch needs ${name === undefined ? 'a name' : 'a category'}.`,
        `Give ${flags.filter(Boolean).join(', and ')}.`,
      );
    }
    return {
      name: name ?? (await context.ask("The patch's name", { validate: nameFault })),
      category: lacksCategory ? await context.choose('Its category', CATEGORIES) : category,
      description: description ?? (asks ? await context.ask('What it is for', { default: '' }) : ''),
      version,
    };
  }

  private report(
    { plan, patch, slots, superseded, queue, sweeping }: ExportPlan & { queue: readonly Patch[] },
    args: ExportArgs,
  ): void {
    const { context } = this;
    const { dryRun } = args;
    const [filesAffected, names] = [filesAffectedBy(patch), superseded.map(({ name }) => name)];
    if (dryRun && !args.json) context.stdout.write(patch.bytes);
    else showPlan(context, args, plan, { patch: patch.name, filesAffected, superseded: names });
    const format = `${dryRun ? 'Would export' : 'Exported'} ${count(filesAffected.length, 'file')} to {file}.`;
    context.log.info(
      'export_done',
      { patch: patch.name, file: labelOf(patch), files: filesAffected.length, dryRun },
      format,
    );
    if (superseded.length > 0)
      context.log.info(
        'patches_superseded',
        { patches: names, list: listed(superseded.map(labelOf)) },
        'It takes the place of:{list}',
      );
    reportNeighbours(context, queue, slots, patch);
    warnOfSweepingEdits(context, sweeping);
  }
}
