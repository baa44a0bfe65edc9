import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { JSON_FLAG } from '../../shared/flags.js';
import { listPatches } from '../shared/listing.js';

@CommandProvider
export class PatchList {
  @SubCommand('patch', 'list', {
    description: 'List the patches, in order.',
    examples: [['forge patch list --json', 'With their files and their rows of the manifest.']],
  })
  @CommandArgument(...JSON_FLAG)
  list({ json }: { json: boolean }, context: CommandContext): Promise<void> {
    return listPatches(context, json);
  }
}
