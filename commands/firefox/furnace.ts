import { Command, type CommandContext, CommandProvider } from 'mach-forge';

@CommandProvider
export class Furnace {
  constructor(private readonly context: CommandContext) {}

  @Command('furnace', {
    category: 'firefox',
    description: "Restyle Firefox's widgets, and add your own.",
    details: 'They live in components/, and are applied to the engine. Alone, it is `furnace status`.',
    examples: [['forge furnace list', 'The components of this fork.']],
  })
  furnace(): Promise<number> {
    return this.context.dispatch('furnace status');
  }
}
