// A file on disk can differ from the same file in git: by its line ends, and by a mode that the file system cannot
// hold. Patches apply to git's form. This converts between the two, by git's rules.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { once } from '../../collections/once.js';
import { inParallel } from '../../collections/parallel.js';
import { isBinary } from '../../diff/model.js';
import { type FileState, hasSameContent, type Mode, MODES } from '../../files/file-state.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import { gitFields, literally, nulEnded } from '../../git/git.js';
import type { Engine } from './engine.js';
import { byRepository, repositoryAt } from './repositories.js';

/** By path, and then by name. */
type Attributes = ReadonlyMap<string, Record<string, string>>;

interface LineEnds {
  /** git looks at the content to decide whether it is text. */
  isAuto: boolean;
  isCrlf: boolean;
}

/** An archive's files are stored as they are. In .git/info/attributes, which outranks all others, this tells git so. */
export const AS_THEY_ARE = '* -text -filter -ident -working-tree-encoding\n';

const SAMPLED_PATHS = 50;
const settingsByEngine = new WeakMap<Engine, Promise<ReadonlyMap<string, string>>>();

const edit = (content: Buffer, from: RegExp, to: string): Buffer =>
  Buffer.from(content.toString('latin1').replace(from, to), 'latin1');
const isFalse = (value: string | undefined): boolean => /^(false|no|off|0|)$/.test(value ?? 'unset');

export class Checkout {
  private readonly lineEnds = new Map<string, LineEnds>();

  constructor(
    private readonly config: ReadonlyMap<string, string>,
    attributes: Attributes,
  ) {
    this.addRules('', config, attributes);
  }

  /** For the repository in a folder. What the disk can hold is the same for all. */
  addRules(folder: string, config: ReadonlyMap<string, string>, attributes: Attributes): void {
    const autocrlf = config.get('core.autocrlf') ?? 'false';
    const eol = config.get('core.eol') ?? 'native';
    const usual = isFalse(autocrlf)
      ? eol === 'crlf' || (eol === 'native' && process.platform === 'win32')
      : autocrlf !== 'input';
    for (const [file, given] of attributes) {
      // `crlf` is the older name of `text`, and either may say `input` for `eol=lf`.
      const declared = given.text === 'unspecified' ? given.crlf : given.text;
      const [text, wanted] =
        declared === 'input' ? ['set', given.eol === 'crlf' ? 'crlf' : 'lf'] : [declared, given.eol];
      const hasEol = wanted === 'crlf' || wanted === 'lf';
      const isDeclared = text === 'set' || text === 'auto' || hasEol;
      if (text === 'unset' || (!isDeclared && isFalse(autocrlf))) continue;
      this.lineEnds.set(joinPaths(folder, file), {
        isAuto: text === 'auto' || !isDeclared,
        isCrlf: hasEol ? wanted === 'crlf' : usual,
      });
    }
  }

  converts(file: string): boolean {
    return this.lineEnds.has(file);
  }

  /** With the line ends that a checkout would give it. */
  contentOnDisk(file: string, content: Buffer): Buffer {
    const rule = this.lineEnds.get(file);
    if (!rule?.isCrlf || (rule.isAuto && (isBinary(content) || content.includes('\r')))) return content;
    return edit(content, /(?<!\r)\n/g, '\r\n');
  }

  /** With the line ends that `git add` would give it. */
  contentInGit(file: string, content: Buffer): Buffer {
    const rule = this.lineEnds.get(file);
    return !rule || (rule.isAuto && isBinary(content)) ? content : edit(content, /\r\n/g, '\n');
  }

  toDisk(file: string, state: FileState | undefined): FileState | undefined {
    if (!state) return undefined;
    const mode = this.modeOnDisk(state.mode);
    if (mode === state.mode && !this.converts(file)) return state;
    return { mode, content: state.mode === MODES.symlink ? state.content : this.contentOnDisk(file, state.content) };
  }

  /** The file on disk as git would store it. What the disk cannot tell is taken from its version before the edit. */
  toGit(file: string, onDisk: FileState | undefined, former: FileState | undefined): FileState | undefined {
    if (this.shows(file, onDisk, former)) return former;
    if (!onDisk || onDisk.mode === MODES.symlink) return onDisk;
    const mode =
      former && this.isSameMode(onDisk.mode, this.modeOnDisk(former.mode))
        ? former.mode
        : this.isSameMode(onDisk.mode, MODES.file)
          ? MODES.file
          : onDisk.mode;
    const normal = this.contentInGit(file, onDisk.content);
    // A new file must come back as it is, even where git would change its line ends.
    const converts = former
      ? !former.content.includes('\r\n')
      : this.contentOnDisk(file, normal).equals(onDisk.content);
    return { mode, content: converts ? normal : onDisk.content };
  }

  /** Whether the file on disk is `state`, but for what git would not call a change. */
  shows(file: string, onDisk: FileState | undefined, state: FileState | undefined): boolean {
    if (!onDisk || !state) return onDisk === state;
    if (!this.isSameMode(onDisk.mode, this.modeOnDisk(state.mode))) return false;
    if (hasSameContent(onDisk, state)) return true;
    return (
      this.converts(file) &&
      (this.contentInGit(file, onDisk.content).equals(state.content) ||
        onDisk.content.equals(this.contentOnDisk(file, state.content)))
    );
  }

  private modeOnDisk(mode: Mode): Mode {
    if (mode === MODES.symlink) return isFalse(this.config.get('core.symlinks')) ? MODES.file : mode;
    // Windows would report the file as not executable, whatever was written.
    return process.platform === 'win32' ? MODES.file : mode;
  }

  private isSameMode(a: Mode, b: Mode): boolean {
    return a === b || (isFalse(this.config.get('core.filemode')) && a !== MODES.symlink && b !== MODES.symlink);
  }
}

async function readSettings({ git }: Engine): Promise<ReadonlyMap<string, string>> {
  const args = ['config', '-z', '--get-regexp', String.raw`^core\.(autocrlf|eol|filemode|symlinks)$`];
  const pairs = (await gitFields(git, args, { accept: [0, 1] })).map((entry) => entry.toLowerCase().split('\n'));
  return new Map(pairs.map(([key = '', value = 'true']) => [key, value]));
}

async function readAttributes(
  { git, directory }: Engine,
  paths: readonly string[],
  workTree: string,
): Promise<Attributes> {
  const answers = await git(['check-attr', '-z', '--stdin', 'text', 'eol', 'crlf'], {
    input: nulEnded(paths),
    // The attributes are read from the work tree. Loading a large index would take longer than all the rest.
    env: { GIT_WORK_TREE: workTree, GIT_INDEX_FILE: path.join(directory, '.git-has-no-such-index') },
  });
  const attributes = new Map<string, Record<string, string>>();
  for (const [, file = '', name = '', value = ''] of answers.toString().matchAll(/([^\0]*)\0([^\0]*)\0([^\0]*)\0/g))
    once(attributes, file, (): Record<string, string> => ({}))[name] = value;
  return attributes;
}

function convertsNothing({ directory }: Engine): boolean {
  const file = path.join(directory, '.git', 'info', 'attributes');
  return fs.existsSync(file) && fs.readFileSync(file, 'latin1') === AS_THEY_ARE;
}

async function inTreeOf<Result>(
  files: ReadonlyMap<string, Buffer>,
  work: (tree: string) => Promise<Result>,
): Promise<Result> {
  const tree = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-attributes-'));
  try {
    for (const [name, content] of files) {
      fs.mkdirSync(path.dirname(path.join(tree, name)), { recursive: true });
      fs.writeFileSync(path.join(tree, name), content);
    }
    return await work(tree);
  } finally {
    fs.rmSync(tree, { recursive: true, force: true });
  }
}

/** `core.autocrlf` may have been set since the files were checked out. A sample of them tells. */
async function hasUnconvertedFiles({ git }: Engine, paths: readonly string[]): Promise<boolean> {
  const sample = [':(glob)*', ...paths.slice(0, SAMPLED_PATHS).map(literally)];
  const lines = await gitFields(git, ['ls-files', '--eol', '-z', '--', ...sample]);
  const ends = new Set(lines.map((line) => /^i\/lf +w\/(\w+) +attr\/ *\t/.exec(line)?.[1]));
  return ends.has('lf') && !ends.has('crlf');
}

async function readRules(
  engine: Engine,
  paths: readonly string[],
  attributeFiles: ReadonlyMap<string, Buffer> | undefined,
): Promise<[config: ReadonlyMap<string, string>, Attributes]> {
  const reading = once(settingsByEngine, engine, () => readSettings(engine));
  if (paths.length === 0 || convertsNothing(engine)) return [await reading, new Map()];
  const ask = (workTree: string): Promise<Attributes> => readAttributes(engine, paths, workTree);
  const [settings, attributes] = await Promise.all([
    reading,
    attributeFiles ? inTreeOf(attributeFiles, ask) : ask(engine.directory),
  ]);
  const config = new Map(settings);
  const autocrlf = config.get('core.autocrlf') ?? 'false';
  if (!isFalse(autocrlf) && autocrlf !== 'input' && (await hasUnconvertedFiles(engine, paths)))
    config.delete('core.autocrlf');
  return [config, attributes];
}

/** @param attributeFiles The .gitattributes files to go by, in place of those on disk. */
export async function readCheckout(
  engine: Engine,
  paths: readonly string[],
  attributeFiles?: ReadonlyMap<string, Buffer>,
): Promise<Checkout> {
  const groups = byRepository(engine, paths);
  const checkout = new Checkout(...(await readRules(engine, groups.get('') ?? [], attributeFiles)));
  groups.delete('');
  await inParallel([...groups], async ([folder, own]) => {
    const files = [...(attributeFiles ?? [])].flatMap(([name, content]) =>
      isWithin(name, folder) ? [[below(folder, name), content] as const] : [],
    );
    checkout.addRules(
      folder,
      ...(await readRules(repositoryAt(engine, folder), own, attributeFiles && new Map(files))),
    );
  });
  return checkout;
}
