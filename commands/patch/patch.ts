import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { JSON_FLAG } from '../shared/flags.js';
import { listPatches } from './shared/listing.js';

@CommandProvider
export class PatchCommand {
  @Command('patch', {
    category: 'patch',
    description: 'Look at patches, and rearrange them. Alone, it lists them.',
    examples: [['forge patch', 'The same as `forge patch list`.']],
  })
  @CommandArgument(...JSON_FLAG)
  patch({ json }: { json: boolean }, context: CommandContext): Promise<void> {
    return listPatches(context, json);
  }
}
