// Brings a folder up to date with one source of patches.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree, isGitDirectory, walk } from '../../../files/disk-tree.js';
import { toTreePath } from '../../../files/machine-paths.js';
import type { Plan } from '../../../transaction/plan.js';
import { STATE_DIRECTORY } from '../../../transaction/state-directory.js';
import { carryOut, transact } from '../../../transaction/transaction.js';
import { looksLikePatch } from '../../store/entries.js';
import { orFailure, PatchFailure } from '../../store/patch-file.js';
import { isSeriesName } from '../../store/series.js';
import { planApply } from '../apply-to-directory.js';
import type { ForeignStack } from '../sources.js';
import { type Aimed, aimAtPackages } from './packages.js';
import { FolderRecord, realPathOf } from './record.js';

const isPatchOrList = (name: string): boolean =>
  looksLikePatch(name) || isSeriesName(name) || /^(config|surfer)\.json$/.test(name);

export interface Request {
  folder: string;
  /** A file or a folder, which may be gone. */
  source: string;
  /** Throws if the source has no patches. */
  read: () => ForeignStack;
  /** As the user gave them, which turns off the search for packages. */
  directory?: string;
  strip?: number;
  dryRun: boolean;
}

export interface Updated {
  plan: Plan;
  /** The names of the patches, and of those that were left out. */
  applied: string[];
  skipped: string[];
  warnings: string[];
}

/** What is left of a source that has no patches. Nothing if it has some. */
function remainsOf(source: string): 'nothing' | 'folder' | 'other files' | undefined {
  const stats = fs.statSync(source, { throwIfNoEntry: false });
  if (!stats) return 'nothing';
  if (
    !stats.isDirectory() ||
    (fs.existsSync(path.join(source, '..', 'surfer.json')) && path.basename(source) === 'src')
  )
    return undefined;
  let hasFiles = false;
  for (const [, entry] of walk(source, '', { skips: isGitDirectory })) {
    if (isPatchOrList(entry.name) || entry.isSymbolicLink()) return undefined;
    hasFiles ||= !entry.isDirectory() && !entry.name.startsWith('.');
  }
  return hasFiles ? 'other files' : 'folder';
}

export async function updateFolder(context: CommandContext, request: Request): Promise<Updated> {
  const { dryRun, directory, strip } = request;
  const folder = fs.realpathSync(request.folder);
  // Its last name is not resolved: a symlink that leads to newer patches is still the same source.
  const place = path.join(realPathOf(path.dirname(request.source)), path.basename(request.source));
  const inner = path.posix.normalize(`./${directory ?? ''}/`).slice(0, -1);
  const source = (toTreePath(folder, place) || '.') + (inner === '.' ? '' : ` in ${inner}`);
  const open = (): FolderRecord => new FolderRecord(folder, source, context.env);

  const remains = remainsOf(request.source);
  const isKnown = remains !== undefined && open().knowsSource;
  const foreign = isKnown || remains === 'folder' ? undefined : request.read();
  const { patches = [], overlay: names = [], kind } = foreign ?? {};
  const overlay = new Map(names.map((name) => [name, new DiskTree(foreign!.directory).read(name)]));
  const mayBeForPackages = (kind === 'file' || kind === 'directory') && inner === '.' && strip === undefined;

  const prepare = (): Updated & { record: FolderRecord } => {
    const record = open();
    const aimed: Aimed = mayBeForPackages
      ? aimAtPackages(folder, patches, record.paths)
      : { patches, otherReleases: [], warnings: [], skipped: [] };
    const planned = orFailure(() => planApply(folder, { ...aimed, source, overlay }, record));
    // Another version of a package is the likeliest cause.
    if (planned instanceof PatchFailure)
      throw Object.assign(planned, { message: [planned.message, ...aimed.warnings].join('\n') });
    const { plan, warnings } = planned;
    if (!foreign && !isKnown)
      warnings.push(`${request.source} has no patches, and there is no record of any that it had.`);
    const applied = patches.map(({ name }) => name).filter((name) => !aimed.skipped.includes(name));
    return { plan, applied, skipped: aimed.skipped, warnings: [...new Set([...aimed.warnings, ...warnings])], record };
  };

  // Taking the lock would change the folder's time, so a run with nothing to do goes without.
  const isAlone = (): boolean => !fs.existsSync(path.join(folder, STATE_DIRECTORY));
  try {
    const idle = !dryRun && isAlone() ? prepare() : undefined;
    if (idle?.plan.changes.length === 0 && isAlone()) {
      idle.record.save('after');
      return idle;
    }
  } catch (error) {
    // It may have seen another run's work half done.
    if (!(error instanceof UserError)) throw error;
  }

  return transact(context, { dryRun, project: folder, leavesNoTrace: true }, async () => {
    const { record, ...updated } = prepare();
    const isIdle = updated.plan.changes.length === 0;
    const fault = dryRun || isIdle ? undefined : record.save('before');
    await carryOut(context, { dryRun, project: folder, leavesNoTrace: true }, updated.plan);
    const reason = dryRun ? undefined : (fault ?? record.save('after'));
    if (reason !== undefined && !isIdle) {
      const loss = 'so a patch that is edited or removed later cannot be taken off';
      updated.warnings.push(`There is no record in ${record.directory}, ${loss}: ${reason}.`);
    }
    // All is done here, so that the record is finished under the lock.
    return { updated, plan: { ...updated.plan, changes: [] } };
  }).then(({ updated }) => updated);
}
