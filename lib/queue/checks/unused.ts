// Patch files that forge does not apply.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { namesBelow } from '../../files/disk-tree.js';
import { below, joinPaths } from '../../files/tree-paths.js';
import { readText } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { listed, shellWord } from '../../text/wording.js';
import { looksLikePatch } from '../store/entries.js';
import { viewOfDisk } from '../store/folder-view.js';
import { foldersOf, isSeries, type Layout, likelyLayoutOf, missingPlaces } from '../store/layout.js';
import type { QueueEntry } from '../store/patch-file.js';

/** From the home. A patch that a series names in a comment is off on purpose. */
function unusedFiles(root: string, layout: Layout, queue: readonly QueueEntry[]): string[] {
  const { home, sets } = layout;
  const texts = sets.filter(isSeries).map(({ list }) => readText(path.join(root, home, list!)) ?? '');
  const mentioned = new Set(
    texts
      .join('\n')
      .split(/[\s#]+/)
      .map((word) => path.posix.basename(word)),
  );
  const used = new Set(queue.map(({ name }) => name));
  return foldersOf(layout)
    .flatMap((folder) =>
      (folder ? namesBelow(path.join(root, folder)) : viewOfDisk(root).filesIn('')).map((name) =>
        below(home, joinPaths(folder, name)),
      ),
    )
    .filter((name) => looksLikePatch(name) && !used.has(name) && !mentioned.has(path.posix.basename(name)));
}

export function warnOfUnusedFiles({ root, log }: CommandContext, queue: readonly QueueEntry[]): void {
  const layout = likelyLayoutOf(root);
  const [files, places] = [unusedFiles(root, layout, queue), missingPlaces(root, layout)];
  if (files.length > 0)
    log.warn(
      'patches_unused',
      { files, folder: layout.home || '.', list: listed(files) },
      'warning: these files in {folder}/ are not in the queue:{list}',
    );
  if (places.length > 0)
    log.warn(
      'patches_missing',
      { places, list: listed(places) },
      'warning: the config names these, and they are not there:{list}',
    );
}

/** An empty queue beside somebody's patches is a mistake, and no success. */
export async function idleFault(root: string, queue: readonly QueueEntry[]): Promise<UserError | undefined> {
  if (queue.length > 0) return undefined;
  const layout = likelyLayoutOf(root);
  const [files, [missing]] = [unusedFiles(root, layout, queue), missingPlaces(root, layout)];
  const seemsMeant = (layout.specs !== undefined || layout.sets.some(isSeries)) && !missing;
  const recognised = seemsMeant ? [] : (await import('../foreign/recognise.js')).recogniseLayouts(root);
  const found = recognised.find(({ config }) => typeof config !== 'string' || fs.existsSync(path.join(root, config)));
  const message =
    missing !== undefined
      ? `The config names ${missing} for the patches, and that is not there.`
      : files.length > 0
        ? `The queue is empty, and has none of these:${listed(files.map((name) => joinPaths(layout.home, name)))}`
        : found && `The queue is empty, but this looks like ${found.title}.`;
  const value = found && shellWord(typeof found.config === 'string' ? found.config : JSON.stringify(found.config));
  const hint = found
    ? `To use ${found.title} where it is, run: forge config patches ${value}`
    : 'Say where they are with `forge config patches FOLDER`, list them in a series, or take them in with `forge patch adopt`.';
  return message ? new UserError(message, { hint, exitCode: Exit.config }) : undefined;
}

export async function refuseIdle(root: string, queue: readonly QueueEntry[]): Promise<void> {
  const fault = await idleFault(root, queue);
  if (fault) throw fault;
}
