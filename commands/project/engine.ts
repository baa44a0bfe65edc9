// engine/: the upstream source, in a git repository whose HEAD is the pristine base.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import * as v from 'valibot';
import { Exit } from '../common/exit-codes.js';
import { type FileState, toMode } from '../common/file-state.js';
import { type Git, gitIn, readObjects, treeEntries } from '../common/git.js';
import { ancestorsOf } from '../common/tree-paths.js';
import { readJson } from '../common/user-files.js';

export const ENGINE = 'engine';

export interface Engine {
  directory: string;
  git: Git;
}

export interface Base {
  commit: string;
  /** Those of the paths asked for, and of their ancestors, that are files or symlinks. */
  files: Map<string, FileState>;
  /** Those that are submodules. */
  submodules: Set<string>;
}

const SUBMODULE = 0o160000;

export function openEngine(context: CommandContext): Engine {
  const directory = path.join(context.root, ENGINE);
  if (!fs.existsSync(directory)) {
    throw new UserError(`There is no ${directory}.`, { hint: 'Put the upstream source there: git clone URL engine' });
  }
  if (!fs.existsSync(path.join(directory, '.git'))) {
    throw new UserError(`${directory} is not a git repository of its own.`, {
      hint: 'With the pristine source in it, run there: git init && git add --all && git commit --message upstream',
      exitCode: Exit.git,
    });
  }
  return { directory, git: gitIn(context, directory) };
}

/** Reads only these files and the trees above them, so the size of the engine does not matter. */
export async function readBase({ git, directory }: Engine, paths: readonly string[]): Promise<Base> {
  const wanted = [...new Set(paths.flatMap((each) => [...ancestorsOf(each), each]))];
  const objects = await readObjects(git, ['HEAD', 'HEAD:', ...wanted.map((each) => `HEAD:${each}`)]);
  const commit = objects.get('HEAD')?.id;
  if (commit === undefined) {
    throw new UserError(`The repository in ${directory} has no commit.`, {
      hint: 'Commit the pristine source: git add --all && git commit --message upstream',
      exitCode: Exit.git,
    });
  }

  const trees = new Map(
    [...objects].filter(([, { type }]) => type === 'tree').map(([name, tree]) => [name, treeEntries(tree)]),
  );
  const base: Base = { commit, files: new Map(), submodules: new Set() };
  for (const each of wanted) {
    const bits = trees.get(`HEAD:${ancestorsOf(each).at(-1) ?? ''}`)?.get(path.posix.basename(each)) ?? 0;
    const [mode, blob] = [toMode(bits), objects.get(`HEAD:${each}`)];
    if (mode && !blob)
      throw new UserError(`git has lost the content of ${each} in ${directory}.`, {
        hint: 'Run `git fsck` there.',
        exitCode: Exit.git,
      });
    if (mode && blob) base.files.set(each, { mode, content: blob.content });
    if (bits === SUBMODULE) base.submodules.add(each);
  }
  return base;
}

/** The commit that FireForge noted when it downloaded the engine. A damaged note is passed over, and left as it is. */
export function recordedBaseCommit({ root, log }: CommandContext): string | undefined {
  try {
    return readJson(path.join(root, '.fireforge', 'state.json'), v.object({ baseCommit: v.optional(v.string()) }))
      ?.baseCommit;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    log.warn('state_unreadable', { reason: error.message }, 'warning: passed over: {reason}');
    return undefined;
  }
}
