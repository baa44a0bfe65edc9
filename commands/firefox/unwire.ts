import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { WINDOW_JAR } from '../../lib/firefox/register/rules.js';
import { unwire } from '../../lib/firefox/wire/wire.js';
import { openEngine } from '../../lib/project/engine/engine.js';
import { readBase } from '../../lib/project/engine/pristine-files.js';
import { textOf } from '../../lib/transaction/text-draft.js';
import { DRY_RUN_FLAG, JSON_FLAG } from '../shared/flags.js';
import { editWiring, NAME_ARGUMENT, type WireArgs, wiringOf } from './shared/wiring.js';

@CommandProvider
export class Unwire {
  constructor(private readonly context: CommandContext) {}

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
    const wiring = wiringOf(this.context, args);
    const jar = (await readBase(openEngine(this.context), [WINDOW_JAR])).files.get(WINDOW_JAR);
    await editWiring(this.context, 'unwire', args, wiring, (engine, edited) =>
      unwire(engine, wiring, jar ? textOf(jar, WINDOW_JAR) : '', edited),
    );
  }
}
