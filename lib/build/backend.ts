// From moz.build to install manifests.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { isBelow } from '../files/machine-paths.js';
import { FASTER } from '../mozbuild/backend/folders.js';
import { type Layout, layOut } from '../mozbuild/backend/layout.js';
import { writeManifests, type Written } from '../mozbuild/backend/manifests.js';
import type { Site } from '../mozbuild/backend/site.js';
import { traverse, type Visited } from '../mozbuild/backend/traversal.js';
import { writeOutput } from '../mozbuild/outputs.js';
import { acquireLock } from '../transaction/lock.js';
import { storedIn } from './record.js';

const DIRECTORIES = 'forge-directories.json';
const TOP = 'forge-top.json';

export interface Backend {
  directories: readonly Visited[];
  layout: Layout;
  read: ReadonlySet<string>;
  manifests: Written;
}

export interface BackendOptions {
  /** What was stored under another is not used. */
  key: string;
  dryRun: boolean;
  /** Reads the unchanged files too. */
  readsAll?: boolean;
}

export const digest = (value: unknown): string => createHash('sha1').update(JSON.stringify(value)).digest('hex');

/** Two builds in one object directory take turns. */
export async function inTurn<Result>(
  context: CommandContext,
  site: Site,
  dryRun: boolean,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  const { source, objects } = site.tops;
  const top = storedIn<string>(objects, TOP, objects);
  const former = top.read();
  // From there, all the rest of dist would look obsolete.
  if (former !== undefined && isBelow(source, former))
    throw new UserError(`${objects} is built from ${former}.`, { hint: 'Run this there.' });
  // In an engine, it would otherwise end up in a patch.
  if (!dryRun && !fs.existsSync(objects)) writeOutput(path.join(objects, '.gitignore'), '*\n');
  const release = dryRun ? undefined : await acquireLock(path.join(objects, FASTER, '.lock'), context);
  try {
    if (!dryRun) top.write(source);
    return await work();
  } finally {
    release?.();
  }
}

export function runBackend(site: Site, { key, dryRun, readsAll }: BackendOptions): Backend {
  const stored = storedIn<readonly Visited[]>(
    site.tops.objects,
    DIRECTORIES,
    digest([key, site.tops, site.configStamps]),
  );
  const { directories, read } = traverse(site, { earlier: readsAll ? undefined : stored.read() });
  if (!dryRun && read.size > 0) stored.write(directories);
  const layout = layOut(
    site,
    directories.map(({ contents }) => contents),
  );
  return { directories, layout, read, manifests: writeManifests(site, layout, dryRun) };
}
