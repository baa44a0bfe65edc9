import { Command, type CommandContext, CommandProvider } from 'mach-forge';

@CommandProvider
export class FileInformation {
  constructor(private readonly context: CommandContext) {}

  @Command('file-info', {
    category: 'build',
    description: 'Tell what the Files blocks of moz.build say about files.',
    examples: [['forge file-info bugzilla-component dom/base', 'Where bugs in those files go.']],
    noAutoLog: true,
  })
  fileInfo(): Promise<number> {
    return this.context.dispatch('help', ['file-info']);
  }
}
