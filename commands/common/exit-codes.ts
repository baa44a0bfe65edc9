/** The exit codes of the commands for forks, beyond the framework's 0, 1, 2 and 130. They are FireForge's. */
export const Exit = { config: 2, git: 4, patch: 6, missingTool: 7, badArgument: 8 } as const;
