import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, type Environment, FailedCommandError, UserError } from 'mach-forge';
import { Exit } from './exit-codes.js';

const NOT_STARTED = 127;

/** Set inside a git hook, where they would turn every call to the hook's repository. */
const REPOSITORY_VARIABLES = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_OBJECT_DIRECTORY', 'GIT_COMMON_DIR'];

export interface GitOptions {
  input?: string;
  env?: Environment;
  /** The exit codes that are answers and not failures. */
  accept?: readonly number[];
}

/** Runs git in one repository, and gives its output. */
export type Git = (args: readonly string[], options?: GitOptions) => Promise<Buffer>;

export function gitIn(context: CommandContext, directory: string): Git {
  const isolation = {
    ...Object.fromEntries(REPOSITORY_VARIABLES.map((name) => [name, undefined])),
    // Were the repository damaged, git would go on upward and find the project's own.
    GIT_CEILING_DIRECTORIES: path.dirname(fs.realpathSync(directory)),
  };
  return async (args, { input, env, accept = [0] } = {}) => {
    const options = { cwd: directory, input, env: { ...isolation, ...env }, output: 'bytes', check: false } as const;
    const { exitCode, stdout, stderr } = await context.run('git', args, options).catch((error: unknown) => {
      if (!(error instanceof FailedCommandError) || error.exitCode !== NOT_STARTED) throw error;
      throw new UserError(error.message, { hint: error.hint, exitCode: Exit.missingTool });
    });
    if (accept.includes(exitCode)) return stdout;
    throw new UserError(`git ${args[0]} failed in ${directory}:\n${stderr.trimEnd()}`, { exitCode: Exit.git });
  };
}

export interface GitObject {
  id: string;
  type: string;
  content: Buffer;
}

/** Reads any number of objects through one process. A name that stands for nothing is left out. */
export async function readObjects(git: Git, names: readonly string[]): Promise<Map<string, GitObject>> {
  // -z needs git 2.38, so it is kept for the names that cannot go on a line.
  const [flags, end] = names.some((name) => /[\r\n]/.test(name)) ? [['-z'], '\0'] : [[], '\n'];
  const output = await git(['cat-file', '--batch', '--buffer', ...flags], {
    input: names.map((name) => name + end).join(''),
  });
  const objects = new Map<string, GitObject>();
  let offset = 0;
  for (const name of names) {
    const missing = Buffer.from(`${name} missing\n`);
    if (output.subarray(offset, offset + missing.length).equals(missing)) {
      offset += missing.length;
      continue;
    }
    const start = output.indexOf('\n', offset) + 1;
    const [id = '', type = '', size] = output.toString('latin1', offset, start - 1).split(' ');
    // Newer versions answer `<id> submodule`, with no content.
    offset = size === undefined ? start : start + Number(size) + 1;
    if (size !== undefined) objects.set(name, { id, type, content: output.subarray(start, offset - 1) });
  }
  return objects;
}

/** The mode bits of each name in a tree object. */
export function treeEntries({ id, content }: GitObject): Map<string, number> {
  const entries = new Map<string, number>();
  for (let offset = 0; offset < content.length;) {
    const space = content.indexOf(0x20, offset);
    const end = content.indexOf(0, space);
    entries.set(content.toString('utf8', space + 1, end), parseInt(content.toString('latin1', offset, space), 8));
    offset = end + 1 + id.length / 2;
  }
  return entries;
}
