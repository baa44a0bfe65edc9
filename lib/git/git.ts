import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, type Environment, UserError } from 'mach-forge';
import { DiskTree } from '../files/disk-tree.js';
import { lstatIfPresent } from '../files/file-state.js';
import { toTreePath } from '../files/machine-paths.js';
import { statOf } from '../files/stamps.js';
import { Exit } from '../process/exit-codes.js';
import { feed, type ProgramOptions, startProgram } from '../process/programs.js';

/** Set inside a git hook, where they would turn every call to the hook's repository. */
export const REPOSITORY_VARIABLES = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_OBJECT_DIRECTORY',
  'GIT_COMMON_DIR',
];
const PATHSPEC_VARIABLES = ['LITERAL', 'GLOB', 'NOGLOB', 'ICASE'].map((kind) => `GIT_${kind}_PATHSPECS`);

export interface GitOptions extends Omit<ProgramOptions, 'cwd'> {
  input?: string | AsyncIterable<Buffer>;
  /** The exit codes that are answers and not failures. */
  accept?: readonly number[];
  /** Holds for this call, over the user's own. */
  config?: Readonly<Record<string, string>>;
  /** Another repository to run in. */
  directory?: string;
}

/** Runs git in one repository, and gives its output. */
export type Git = (args: readonly string[], options?: GitOptions) => Promise<Buffer>;

export class GitError extends UserError {
  constructor(
    message: string,
    readonly stderr: string,
  ) {
    super(`${message}:\n${stderr.trimEnd()}`, { exitCode: Exit.git });
  }
}

export function gitFailed(verb: string, directory: string, stderr: string): UserError {
  if (!/No space left on device|Out of diskspace|unable to write file/.test(stderr))
    return new GitError(`git ${verb} failed in ${directory}`, stderr);
  return new UserError(`The disk seems to be full: git ${verb} failed in ${directory}.`, {
    hint: 'Make room, and run the command again.',
    exitCode: Exit.git,
  });
}

export function gitEnvironment(directory: string): Environment {
  return {
    ...Object.fromEntries([...REPOSITORY_VARIABLES, ...PATHSPEC_VARIABLES].map((name) => [name, undefined])),
    // Were the repository damaged, git would go on upward and find the project's own.
    GIT_CEILING_DIRECTORIES: path.dirname(fs.realpathSync(directory)),
  };
}

export function gitIn(context: CommandContext, usual: string): Git {
  const usualIsolation = gitEnvironment(usual);
  return async (args, { input, env, accept = [0], config = {}, ignoresInterrupts, directory = usual } = {}) => {
    const isolation = directory === usual ? usualIsolation : gitEnvironment(directory);
    const settings = Object.entries(config).flatMap(([key, value]) => ['-c', `${key}=${value}`]);
    const options = { cwd: directory, env: { ...isolation, ...env }, ignoresInterrupts };
    const program = startProgram(context, 'git', [...settings, ...args], options);
    const chunks: Buffer[] = [];
    program.child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
    if (typeof input === 'object') await feed(program, input);
    else program.child.stdin.end(input);
    const { exitCode, stderr } = await program.ended;
    if (accept.includes(exitCode)) return Buffer.concat(chunks);
    throw gitFailed(args[0]!, directory, stderr);
  };
}

export type Setting = readonly [key: string, value: string];

/** For settings that may hold a password, and so must not be on a command line. */
export function configByEnvironment({ env }: CommandContext, settings: readonly Setting[]): Environment {
  const first = Number(env.GIT_CONFIG_COUNT ?? 0);
  const pairs = settings.flatMap(([key, value], index): [string, string][] => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...Object.fromEntries(pairs), GIT_CONFIG_COUNT: String(first + settings.length) };
}

export async function gitLine(git: Git, args: readonly string[], options?: GitOptions): Promise<string> {
  return (await git(args, options)).toString().replace(/\n$/, '');
}

/** For the output of `-z`. */
export async function gitFields(git: Git, args: readonly string[], options?: GitOptions): Promise<string[]> {
  return (await git(args, options)).toString().split('\0').slice(0, -1);
}

/** The id of each ref in the output of `ls-remote`. */
export function listedRefs(output: Buffer): Map<string, string> {
  return new Map([...output.toString().matchAll(/^([\da-f]{40,64})\t(.+)$/gm)].map(([, id, ref]) => [ref!, id!]));
}

export const nulEnded = (fields: readonly string[]): string => fields.map((field) => `${field}\0`).join('');

/** A path as a pathspec that matches it alone, or what is below it. */
export const literally = (treePath: string): string => `:(literal)${treePath}`;

/** More than this might not fit on a command line. */
const MOST_PATHSPECS = 50;

/** Pathspecs that match at least these paths and what is below them. None at all match everything. */
export function pathspecsOver(paths: readonly string[]): string[] {
  for (const depth of [Infinity, 2, 1]) {
    const tops = new Set<string>();
    paths.some((each) => tops.add(each.split('/').slice(0, depth).join('/')).size > MOST_PATHSPECS);
    if (tops.size <= MOST_PATHSPECS) return tops.has('') ? [] : [...tops].map(literally);
  }
  return [];
}

/** Those of some untracked paths that git's rules ignore. They need not exist. */
export async function ignoredAmong(
  git: Git,
  directory: string,
  paths: readonly string[],
  options?: GitOptions,
): Promise<Set<string>> {
  const disk = new DiskTree(directory);
  // git refuses to be asked about a path beyond a symlink, and would read a colon at the start as magic.
  const asked = paths.filter((each) => disk.blockerOf(each) === undefined).map((each) => `./${each}`);
  if (asked.length === 0) return new Set();
  const args = ['check-ignore', '--no-index', '-z', '--stdin'];
  const ignored = await gitFields(git, args, { ...options, input: nulEnded(asked), accept: [0, 1] });
  return new Set(ignored.map((each) => each.slice(2)));
}

/** The top of the work tree that a directory is in. The directory must exist. */
export function enclosingRepository(directory: string): string | undefined {
  for (let each = fs.realpathSync(directory); ; each = path.dirname(each)) {
    if (lstatIfPresent(path.join(each, '.git'))) return each;
    if (each === path.dirname(each)) return undefined;
  }
}

/** The git directory of the work tree that has this top, if it is one. It starts no program. */
export function gitDirectoryOf(top: string): string | undefined {
  const usual = path.join(top, '.git');
  const stats = statOf(usual);
  const named = stats?.isFile() ? /^gitdir: (.*?)\r?$/m.exec(fs.readFileSync(usual, 'utf8'))?.[1] : undefined;
  const directory = named === undefined ? usual : path.resolve(fs.realpathSync(top), named);
  return stats && fs.existsSync(path.join(directory, 'HEAD')) ? directory : undefined;
}

/** The text of one of git's own files. Empty if it is absent. */
export const gitFileText = (file: string): string => (statOf(file)?.isFile() ? fs.readFileSync(file, 'utf8') : '');

export interface Surroundings {
  git: Git;
  top: string;
  /** The directory that was asked about, as a path of the repository. */
  folder: string;
}

/** The repository that a directory is in, if there is one. */
export function repositoryAround(context: CommandContext, directory: string): Surroundings | undefined {
  const top = fs.existsSync(directory) ? enclosingRepository(directory) : undefined;
  if (top === undefined || !gitDirectoryOf(top)) return undefined;
  return { git: gitIn(context, top), top, folder: toTreePath(top, fs.realpathSync(directory)) };
}

/** Where a file of the repository, such as `index`, lies. */
export async function gitPath(git: Git, directory: string, name: string, options?: GitOptions): Promise<string> {
  const usual = path.join(fs.realpathSync(directory), '.git');
  if (lstatIfPresent(usual)?.isDirectory()) return path.join(usual, name);
  return path.resolve(fs.realpathSync(directory), await gitLine(git, ['rev-parse', '--git-path', name], options));
}

/** Nothing when the name stands for no commit. */
export async function findCommit(git: Git, name: string, options?: GitOptions): Promise<string | undefined> {
  const args = ['rev-parse', '--quiet', '--verify', '--end-of-options', `${name}^{commit}`];
  return (await gitLine(git, args, { ...options, accept: [0, 1] })) || undefined;
}
