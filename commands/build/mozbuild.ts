import { Command, type CommandContext, CommandProvider, SettingsProvider } from 'mach-forge';

@SettingsProvider
export class MozbuildSettings {
  static settings = [
    {
      name: 'mozbuild_variables.*',
      type: 'string',
      description: 'The type of a moz.build variable that forge does not know, such as `sorted-list of path`.',
    },
  ] as const;
}

@CommandProvider
export class Mozbuild {
  @Command('mozbuild', {
    category: 'build',
    description: 'Look into moz.build files.',
    examples: [['forge mozbuild dump browser', 'What one moz.build says.']],
    noAutoLog: true,
  })
  mozbuild(_args: object, context: CommandContext): Promise<number> {
    return context.dispatch('help', ['mozbuild']);
  }
}
