// The usual flags.

export const DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'Print the changes as a diff, and write nothing.' },
] as const;

/** For the commands in which FireForge gives -n to --name. */
export const LONG_DRY_RUN_FLAG = [DRY_RUN_FLAG[0], DRY_RUN_FLAG[2]] as const;

export const JSON_FLAG = ['--json', { action: 'store_true', help: 'Print the result as JSON.' }] as const;

export const YES_FLAG = ['--yes', '-y', { action: 'store_true', help: 'Do not ask.' }] as const;

/** For the commands in which older FireForge releases spell it --force. */
export const YES_OR_FORCE_FLAG = ['--yes', '-y', '--force', '-f', YES_FLAG[2]] as const;

export interface PlanArgs {
  dryRun: boolean;
  json: boolean;
}
