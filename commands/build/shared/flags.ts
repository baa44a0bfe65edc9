// The flags that several build commands have.
import { badArgument } from '../../../lib/process/exit-codes.js';
import type { Config } from '../../../lib/project/config.js';

export const CONFIG_FLAG = [
  '--config',
  {
    type: 'path',
    metavar: 'PATH',
    help: 'A JSON file, an object directory or a config.status. Default: the setting build.config, or the one obj* there is.',
  },
] as const;

export const DEFINE_HELP = 'Define it. Without a value it is 1, and digits are a number.';

/** For a build's outputs, of which a diff would say little. */
export const LISTING_DRY_RUN_FLAG = [
  '--dry-run',
  '-n',
  { action: 'store_true', help: 'List what would be written and removed, and do neither.' },
] as const;

export const REST_ARGUMENT = ['rest', { nargs: '...', help: "Passed to the tree's tool." }] as const;

export const BRAND_FLAG = ['--brand', { help: "Must be the config's binaryName." }] as const;

export function checkJobs(jobs: number | undefined): void {
  if (jobs !== undefined && jobs < 1) badArgument('--jobs must be 1 or more.');
}

export function checkBrand({ binaryName }: Config, brand: string | undefined): void {
  if (brand !== undefined && brand !== binaryName)
    badArgument(`There is no brand ${brand}.`, binaryName && `This fork's is ${binaryName}.`);
}
