import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { planRename, type Renaming } from '../../../lib/queue/edit/arrange.js';
import { JSON_FLAG, LONG_DRY_RUN_FLAG } from '../../shared/flags.js';
import { arrange, type ArrangeArgs } from '../shared/arrange.js';
import { CATEGORY_FLAG, checkNaming, DESCRIPTION_FLAG, NAME_FLAG, PATCH_ARGUMENT } from '../shared/flags.js';

@CommandProvider
export class PatchRename {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('patch', 'rename', {
    description: 'Give a patch another name, category or description.',
    examples: [['forge patch rename 3 "New tab page" -c ui', 'Its number and its content stay.']],
  })
  @CommandArgument(...PATCH_ARGUMENT)
  @CommandArgument('new_name', { nargs: '?', metavar: 'name', help: 'The same as --name.' })
  @CommandArgument(...NAME_FLAG)
  @CommandArgument(...CATEGORY_FLAG)
  @CommandArgument(...DESCRIPTION_FLAG)
  @CommandArgument('--yes', '-y', { action: 'store_true', hidden: true })
  @CommandArgument(...LONG_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  rename(args: ArrangeArgs & Renaming & { patch: string; newName?: string }): Promise<void> {
    const renaming = { name: args.name ?? args.newName, category: args.category, description: args.description };
    if (Object.values(renaming).every((value) => value === undefined))
      badArgument('Give a name, a --category or a --description.');
    checkNaming(renaming);
    return arrange(this.context, { ...args, yes: true }, [args.patch], 'rename', (queue, [index]) =>
      planRename(this.context, queue, index!, renaming),
    );
  }
}
