// git's merge driver for the queue's files: sets it up in a clone.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { quoteName } from '../../diff/names.js';
import { blobId } from '../../files/file-state.js';
import { joinPaths } from '../../files/tree-paths.js';
import { withSlashes } from '../../files/machine-paths.js';
import { gitDirectoryOf, GitError, gitFileText, repositoryAround } from '../../git/git.js';
import { findInstallation } from '../../process/installation.js';
import { shellWord } from '../../text/wording.js';
import { foldersOf, likelyLayoutOf } from '../store/layout.js';
import { MANIFEST } from '../store/manifest.js';
import { SERIES_FILES } from '../store/series.js';

const SETTING = 'patch.merge_driver';
const PATTERNS = ['**/*.patch', '**/*.diff', MANIFEST, ...SERIES_FILES];
const ATTRIBUTE = ' merge=forge';

/** git runs it in a shell. If forge is gone, or is not sure, git's own merge takes over. */
function driverCommand(): string {
  const installation = findInstallation();
  const forge = [process.execPath, path.join(installation, 'dist', 'forge.js')]
    .map((word) => shellWord(withSlashes(word)).replaceAll('%', '%%'))
    .join(' ');
  const ordinary = 'git merge-file --marker-size=%L -L ours -L base -L theirs %A %O %B';
  return `${forge} forge:merge-driver -- %O %A %B %P 2>/dev/null || ${ordinary} || exit 1`;
}

/**
 * Makes the clone's own config and attributes agree with the setting. Nothing is committed, so a clone without forge
 * knows of no driver. When they agree already, it starts no program.
 */
export async function setUpMerging(context: CommandContext, root: string = context.root): Promise<void> {
  const repository = repositoryAround(context, root);
  if (!repository) return;
  const own = gitDirectoryOf(repository.top)!;
  const common = path.resolve(own, gitFileText(path.join(own, 'commondir')).trim());
  const [file, command] = [path.join(common, 'info', 'attributes'), driverCommand()];
  const layout = likelyLayoutOf(root);
  const literal = (name: string): string => joinPaths(repository.folder, name).replace(/[\\*?[]/g, '\\$&');
  const patterns = new Set([
    ...foldersOf(layout).flatMap((folder) => PATTERNS.map((pattern) => joinPaths(literal(folder), pattern))),
    ...layout.sets.flatMap(({ list }) => (list ? literal(joinPaths(layout.home, list)) : [])),
  ]);
  const quoted = (pattern: string): string =>
    /^[\w/*.-]+$/.test(pattern) ? pattern : quoteName(`${pattern}\t`).replace(/\\t"$/, '"');
  const lines = [...patterns].map((pattern) => quoted(`/${pattern}`) + ATTRIBUTE);
  const stamp = blobId(Buffer.from(command)).slice(0, 12);

  const [isWanted, present] = [
    context.settings.get<boolean>(SETTING),
    gitFileText(file)
      .match(/.*\n|.+/g)
      ?.map((line) => line.replace('\n', '')) ?? [],
  ];
  const wasThere = lines.every((line) => present.includes(line));
  if (isWanted ? wasThere && gitFileText(path.join(common, 'config')).includes(stamp) : !wasThere) return;
  try {
    if (isWanted) {
      await repository.git(['config', '--local', 'merge.forge.driver', command]);
      await repository.git(['config', '--local', 'merge.forge.name', `forge's patches (${stamp})`]);
    }
    const wanted = [...present.filter((line) => !lines.includes(line)), ...(isWanted ? lines : [])];
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(`${file}.forge`, wanted.map((line) => `${line}\n`).join(''));
    fs.renameSync(`${file}.forge`, file);
    if (!wanted.some((line) => line.endsWith(ATTRIBUTE)))
      await repository.git(['config', '--local', '--remove-section', 'merge.forge'], { accept: [0, 128] });
  } catch (error) {
    // A repository that is read-only, or busy, is no reason to stop the command. The next one tries again.
    if (error instanceof GitError || (error as NodeJS.ErrnoException).syscall) return;
    throw error;
  }
  if (isWanted && !wasThere)
    context.log.info(
      'merge_driver_set_up',
      { setting: SETTING },
      'git now merges the patches with forge in this clone. The setting {setting} turns that off.',
    );
}
