import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { statOf } from '../../lib/files/stamps.js';
import { joinPaths } from '../../lib/files/tree-paths.js';
import { pathInEngine, readFirefoxConfig } from '../../lib/firefox/config.js';
import { wire } from '../../lib/firefox/wire/wire.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { ENGINE, inEngine } from '../../lib/project/engine/engine.js';
import { DRY_RUN_FLAG, JSON_FLAG } from '../shared/flags.js';
import { editWiring, NAME_ARGUMENT, type WireArgs, wiringOf } from './shared/wiring.js';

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
    const wiring = wiringOf(this.context, args);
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
    return editWiring(this.context, 'wire', args, wiring, (engine) => wire(engine, wiring, file, args.after));
  }
}
