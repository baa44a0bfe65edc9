import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { planSquash, type Renaming } from '../../../lib/queue/edit/arrange.js';
import { JSON_FLAG, LONG_DRY_RUN_FLAG, YES_FLAG } from '../../shared/flags.js';
import { arrange, type ArrangeArgs } from '../shared/arrange.js';
import {
  CATEGORY_FLAG,
  checkNaming,
  completePatch,
  DESCRIPTION_FLAG,
  FORCE_UNSAFE_FLAG,
  NAME_FLAG,
} from '../shared/flags.js';

@CommandProvider
export class PatchSquash {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'squash', {
    description: 'Join patches into one.',
    details: 'It has the name of the first, and the messages and authors of all.',
    examples: [['forge patch squash 2 5', 'They need not be neighbours.']],
  })
  @CommandArgument('patches', { nargs: '+', help: 'Two or more numbers or file names.', complete: completePatch })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument(...FORCE_UNSAFE_FLAG)
  @CommandArgument(...YES_FLAG)
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  squash(args: ArrangeArgs & Renaming & { patches: string[] }): Promise<void> {
    checkNaming(args);
    return arrange(this.context, args, args.patches, 'squash', (queue, indexes) =>
      indexes.length < 2 ? badArgument('Name two patches or more.') : planSquash(this.context, queue, indexes, args),
    );
  }
}
