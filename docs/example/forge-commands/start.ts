import path from 'node:path';
import { Command, CommandArgument, CommandProvider, SettingsProvider } from 'mach-forge';
import type { CommandContext } from 'mach-forge';

@SettingsProvider
export class StartSettings {
  static settings = [{ name: 'start.visitor', type: 'string', description: 'Whom to greet.', default: 'world' }];
}

@CommandProvider
export class Start {
  @Command('start', { category: 'build', description: 'Run the program that `forge build faster` has made.' })
  @CommandArgument('visitor', { nargs: '?', help: 'Whom to greet, in place of the setting start.visitor.' })
  @CommandArgument('--times', '-t', { type: 'int', default: 1, help: 'How often to run it.' })
  async start(args: { visitor?: string; times: number }, context: CommandContext): Promise<void> {
    const visitor = args.visitor ?? context.settings.get<string>('start.visitor');
    for (let run = 1; run <= args.times; run++) {
      await context.run(process.execPath, [path.join(context.root, 'obj', 'dist', 'bin', 'launch.mjs'), visitor]);
    }
  }
}
