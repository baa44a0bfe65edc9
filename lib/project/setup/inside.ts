// A project may lie inside its engine, as Electron's and Brave's do, as long as the engine's git does not see its files.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { isInside, toTreePath } from '../../files/machine-paths.js';
import { gitDirectoryOf, gitIn, ignoredAmong } from '../../git/git.js';
import { badArgument } from '../../process/exit-codes.js';

export async function refuseSeenProject(context: CommandContext, checkout: string): Promise<void> {
  const [project, top] = [fs.realpathSync(context.cwd), fs.realpathSync(checkout)];
  if (!isInside(project, top) || project === top || gitDirectoryOf(project)) return;
  const folder = toTreePath(top, project);
  if ((await ignoredAmong(gitIn(context, top), top, [folder])).size > 0) return;
  badArgument(
    'The project cannot lie inside its own engine, unless it is a git repository of its own or is ignored there.',
    `Run \`git init\` here, or add /${folder} to ${path.join(top, '.git', 'info', 'exclude')}.`,
  );
}
