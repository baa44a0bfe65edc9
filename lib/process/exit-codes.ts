import { UserError } from 'mach-forge';

/** The exit codes of the commands for forks, beyond the framework's 0, 1, 2 and 130. They are FireForge's. */
export const Exit = {
  config: 2,
  download: 3,
  git: 4,
  build: 5,
  patch: 6,
  missingTool: 7,
  badArgument: 8,
  furnace: 9,
  resolve: 10,
} as const;

export function badArgument(message: string, hint?: string): never {
  throw new UserError(message, { hint, exitCode: Exit.badArgument });
}

/** By Ctrl-C, by a request to end, or by Ctrl-C as Windows reports it. */
export const wasStopped = (exitCode: number): boolean => [130, 143, 0xc000013a].includes(exitCode);
