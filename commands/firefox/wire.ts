import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { statOf } from '../../lib/files/stamps.js';
import { joinPaths } from '../../lib/files/tree-paths.js';
import { pathInEngine, readFirefoxConfig } from '../../lib/firefox/config.js';
import { WINDOW_JAR } from '../../lib/firefox/register/rules.js';
import { scriptName, toCall } from '../../lib/firefox/wire/names.js';
import { type Edits, unwire, wire, type Wiring } from '../../lib/firefox/wire/wire.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { ENGINE, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { readBase } from '../../lib/project/engine/pristine-files.js';
import { TextDraft, textOf } from '../../lib/transaction/text-draft.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, showPlan } from '../shared/plan.js';

const NAME_ARGUMENT = ['name', { help: 'The script, without its directory.' }] as const;

interface WireArgs extends PlanArgs {
  name: string;
  init?: string;
  destroy?: string;
  dom?: string;
}

@CommandProvider
export class Wire {
  constructor(private readonly context: CommandContext) {}

  @Command('wire', {
    category: 'firefox',
    description: "Load a script of yours in the browser's window.",
    details:
      'It adds the load, the hooks, the markup and the entry in jar.mn, all or none. What is there already stays.',
    examples: [
      [
        'forge wire sidebar --init "Sidebar.init()" --destroy "Sidebar.uninit()"',
        'For browser/base/content/sidebar.js.',
      ],
    ],
  })
  @CommandArgument(...NAME_ARGUMENT)
  @CommandArgument('--init', { metavar: 'CALL', help: 'Run it when the window has loaded.' })
  @CommandArgument('--destroy', { metavar: 'CALL', help: 'Run it when the window closes.' })
  @CommandArgument('--after', { metavar: 'NAME', help: 'Load and start it right after this script or object.' })
  @CommandArgument('--dom', { metavar: 'FILE', help: "Include this fragment in the window's markup." })
  @CommandArgument('--subscript-dir', {
    metavar: 'DIRECTORY',
    help: "Where the script is. Default: the config's wire.subscriptDir, or browser/base/content.",
  })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  wire(args: WireArgs & { after?: string; subscriptDir?: string }): Promise<void> {
    const { context } = this;
    const wiring = this.wiringOf(args);
    const usual = readFirefoxConfig(context.root).wire?.subscriptDir ?? 'browser/base/content';
    const directory =
      args.subscriptDir === undefined
        ? path.posix.join(usual, '.').replace(/^\.$|\/$/, '')
        : pathInEngine(context, args.subscriptDir);
    const file = joinPaths(directory, `${wiring.name}.js`);
    const absent = [args.dryRun ? undefined : file, wiring.dom].find(
      (each) => each !== undefined && !statOf(path.join(context.root, ENGINE, each))?.isFile(),
    );
    if (absent !== undefined) badArgument(`There is no file ${inEngine(absent)}.`, 'Write it first.');
    return this.carryOut('wire', args, wiring, (engine) => wire(engine, wiring, file, args.after));
  }

  @Command('unwire', {
    category: 'firefox',
    description: 'Take a wired script out of the window.',
    details: 'It removes all that `wire` added. The script and the fragment themselves stay.',
    examples: [['forge unwire sidebar', 'The load, the hooks, the markup and the entry.']],
  })
  @CommandArgument(...NAME_ARGUMENT)
  @CommandArgument('--init', {
    metavar: 'CALL',
    help: "A hook to remove too, if forge cannot tell that it is the script's.",
  })
  @CommandArgument('--destroy', { metavar: 'CALL', help: 'The same.' })
  @CommandArgument('--dom', { metavar: 'FILE', help: 'A fragment that another tool has included.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async unwire(args: WireArgs): Promise<void> {
    const wiring = this.wiringOf(args);
    const jar = (await readBase(openEngine(this.context), [WINDOW_JAR])).files.get(WINDOW_JAR);
    await this.carryOut('unwire', args, wiring, (engine) => unwire(engine, wiring, jar ? textOf(jar, WINDOW_JAR) : ''));
  }

  private wiringOf({ name, init, destroy, dom }: WireArgs): Wiring {
    const { context } = this;
    const { binaryName } = readFirefoxConfig(context.root);
    openEngine(context);
    const [initCall, destroyCall] = [init, destroy].map((each) => (each === undefined ? undefined : toCall(each)));
    return {
      name: scriptName(name),
      binaryName,
      init: initCall,
      destroy: destroyCall,
      dom: dom === undefined ? undefined : pathInEngine(context, dom),
    };
  }

  private async carryOut(
    command: string,
    args: PlanArgs,
    { name }: Wiring,
    edit: (engine: TextDraft) => Edits,
  ): Promise<void> {
    const { context } = this;
    const { plan, edits } = await transact(context, args, () => {
      const engine = new TextDraft(context.root, ENGINE);
      return { edits: edit(engine), plan: { command, changes: engine.changes } };
    });
    showPlan(context, args, plan, { name, edits });
    const [made, skipped] = command === 'wire' ? ['added', 'there already'] : ['removed', 'not there'];
    const list = Object.entries(edits).map(
      ([kind, isMade]) =>
        `\n  ${kind.padEnd(9)}${isMade ? `${args.dryRun ? 'to be ' : ''}${made}` : `skipped: ${skipped}`}`,
    );
    context.log.info(
      'wire_done',
      { command, name, edits, dryRun: args.dryRun, list: list.join('') },
      '{name}.js:{list}',
    );
  }
}
