import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, UserError } from 'mach-forge';
import { freshenProfile } from '../../lib/build/tools/mach.js';
import { findBuild } from '../../lib/build/tools/objects.js';
import { runTool, toolFor } from '../../lib/build/tools/tool.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { ENGINE } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { toJson } from '../../lib/text/wording.js';
import { lacksBuild, NO_BUILD, withEngine } from './shared/conditions.js';
import { checkPatches } from './shared/preparing.js';

interface RunArgs {
  installed?: string;
  watch: boolean;
  headless: boolean;
  screenshot?: string;
  noStart: boolean;
  json: boolean;
  rest: string[];
}

@CommandProvider
export class Run {
  @Command('run', {
    category: 'build',
    description: 'Start what was built, or your front end on an installed Firefox.',
    details:
      'With --installed nothing is compiled: your scripts, styles, strings and preferences go into a private copy of a Firefox of the same version, which starts on a scratch profile.',
    conditions: [withEngine],
    examples: [
      ['forge run', "By the config's task, or by mach."],
      ['forge run --installed --watch', 'Start it again after each save.'],
      ['forge run --installed --headless --screenshot window.png', 'Save a picture, and quit.'],
    ],
  })
  @CommandArgument('--installed', {
    nargs: '?',
    const: '',
    metavar: 'PATH',
    help: "Firefox's program or directory. Default: the one of the fork's version.",
  })
  @CommandArgument('--watch', { action: 'store_true', help: 'With --installed: start it again after each change.' })
  @CommandArgument('--headless', { action: 'store_true', help: 'Without a window.' })
  @CommandArgument('--screenshot', {
    metavar: 'FILE',
    help: 'With --installed: save a PNG of the whole window, and quit.',
  })
  @CommandArgument('--no-start', { action: 'store_true', help: 'With --installed: only bring the copy up to date.' })
  @CommandArgument('--json', { action: 'store_true', help: 'With --installed: print what was carried over as JSON.' })
  @CommandArgument('rest', { nargs: '...', help: 'Passed to the program.' })
  async run(args: RunArgs, context: CommandContext): Promise<void> {
    const { installed, screenshot, rest } = args;
    const absolute = (given: string | undefined): string | undefined =>
      given ? path.resolve(context.cwd, given) : undefined;
    if (installed !== undefined) {
      if (args.noStart && screenshot !== undefined) badArgument('A screenshot needs a start.');
      return (await openUpstream(context.root)).runInstalled(context, {
        ...args,
        path: absolute(installed),
        screenshot: absolute(screenshot),
        args: rest,
        show: (carried) => args.json && context.stdout.write(toJson(carried)),
      });
    }
    // No condition can say this, since --installed needs no build.
    if (await lacksBuild(context, 'run'))
      throw new UserError(NO_BUILD, { hint: '`forge run --installed` needs none.' });
    const tool = await toolFor(context, 'run');
    const objects = tool.isMach && findBuild(path.join(context.root, ENGINE));
    await checkPatches(context);
    if (objects) freshenProfile(objects);
    // Without --installed, these flags are the program's.
    const flags = Object.entries({
      '--watch': args.watch,
      '--headless': args.headless,
      '--no-start': args.noStart,
      '--json': args.json,
    }).flatMap(([flag, isGiven]) => (isGiven ? flag : []));
    await runTool(
      context,
      tool,
      [...flags, ...(screenshot === undefined ? [] : ['--screenshot', screenshot]), ...rest],
      { getsTerminal: true, mayBeStopped: true },
    );
  }
}
