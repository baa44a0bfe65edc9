import { Command, type CommandContext, CommandProvider } from 'mach-forge';

@CommandProvider
export class Token {
  constructor(private readonly context: CommandContext) {}

  @Command('token', {
    category: 'firefox',
    description: "Keep the fork's design tokens.",
    examples: [['forge token coverage', 'How much of your CSS uses them.']],
  })
  token(): Promise<number> {
    return this.context.dispatch('help', ['token']);
  }
}
