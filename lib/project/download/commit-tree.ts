// Turns a stream of files into a commit, byte for byte, without touching a work tree or any ref.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { ArchiveError, checked } from '../../archive/entries.js';
import { entriesOf } from '../../archive/read.js';
import { isTooLong } from '../../files/platform.js';
import { gitLine, gitPath } from '../../git/git.js';
import { scratchOf } from '../../transaction/state-directory.js';
import { ENGINE, type Engine } from '../engine/engine.js';

const BATCH_BYTES = 1 << 18;
export const AUTHOR = { name: 'forge', email: 'forge@localhost' };
/** It is never written: the stream ends by resetting it. */
const BRANCH = 'refs/forge/incoming';

/** Keeps git's memory small, whatever the size of the pack or of one file. */
export const FRUGAL = { 'core.bigFileThreshold': '8m', 'core.packedGitLimit': '24m', 'core.packedGitWindowSize': '8m' };

export const quoted = (name: string): string => `"${name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

/** For fast-import: what stands around the changes. It ends by asking for the id of a folder's tree. */
export const scratchCommit = {
  start: `feature done\ncommit ${BRANCH}\nmark :1\ncommitter ${AUTHOR.name} <${AUTHOR.email}> 0 +0000\ndata 0\n`,
  end: (folder: string): string => `\nreset ${BRANCH}\n\nls :1 ${quoted(folder)}\ndone\n`,
};

async function* fastImportStream(context: CommandContext, source: string): AsyncGenerator<Buffer> {
  const batch: Buffer[] = [Buffer.from(scratchCommit.start)];
  const unpacked = path.join(scratchOf(context.root), ENGINE);
  const topFolders = new Set<string>();
  let size = 0;
  for await (const entry of checked(entriesOf(context, source), source)) {
    if (!Buffer.isBuffer(entry)) {
      // git would write it, and forge could then neither read it nor clear it away.
      if (isTooLong(`${unpacked}/${entry.path}`))
        throw new ArchiveError(source, `${entry.path.slice(0, 300)}… is too long a path for this system`);
      topFolders.add(entry.path.slice(0, Math.max(entry.path.indexOf('/'), 0)));
    }
    const piece = Buffer.isBuffer(entry)
      ? entry
      : Buffer.from(
          entry.kind === 'link'
            ? `C ${quoted(entry.target)} ${quoted(entry.path)}\n`
            : `M ${entry.mode} inline ${quoted(entry.path)}\ndata ${entry.size}\n`,
        );
    batch.push(piece);
    if ((size += piece.length) < BATCH_BYTES) continue;
    yield Buffer.concat(batch.splice(0));
    size = 0;
  }
  const [top = ''] = topFolders.size === 1 && !fs.statSync(source).isDirectory() ? topFolders : [];
  yield Buffer.concat([...batch, Buffer.from(scratchCommit.end(top))]);
}

/** The tree of an archive or a directory. An archive's one top folder is dropped. */
export async function importTree(context: CommandContext, { git, directory }: Engine, source: string): Promise<string> {
  const places = await Promise.all(['objects/pack', '.'].map((name) => gitPath(git, directory, name)));
  // What a fast-import that fails or is stopped leaves behind.
  const litter = (): string[] =>
    places.flatMap((place) =>
      (fs.existsSync(place) ? fs.readdirSync(place) : [])
        .filter((name) => /^(tmp_|fast_import_crash_)/.test(name))
        .map((name) => path.join(place, name)),
    );
  const older = litter();
  try {
    const config = { ...FRUGAL, 'pack.compression': '1', 'core.ignoreCase': 'false', 'fastimport.unpackLimit': '0' };
    const input = fastImportStream(context, source);
    return (await gitLine(git, ['fast-import', '--quiet', '--depth=0'], { input, config })).split(/\s/)[2]!;
  } finally {
    for (const file of litter().filter((each) => !older.includes(each))) fs.rmSync(file, { force: true });
  }
}

export function commitTree({ git }: Engine, tree: string, message: string, parent?: string): Promise<string> {
  const env = Object.fromEntries(
    ['AUTHOR', 'COMMITTER'].flatMap((role) => [
      [`GIT_${role}_NAME`, AUTHOR.name],
      [`GIT_${role}_EMAIL`, AUTHOR.email],
    ]),
  ) as Record<string, string>;
  return gitLine(git, ['commit-tree', '--no-gpg-sign', ...(parent ? ['-p', parent] : []), tree], {
    input: `${message}\n`,
    env,
  });
}
