// A file on disk can differ from the same file in git: by its line ends, and by a mode that the file system cannot
// hold. Patches apply to git's form. This converts between the two, by git's rules.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type FileState, type Mode, MODES } from '../common/file-state.js';
import { isBinary } from '../diff/make.js';
import type { Engine } from './engine.js';

interface LineEnds {
  /** git looks at the content to decide whether it is text. */
  isAuto: boolean;
  isCrlf: boolean;
}

const edit = (content: Buffer, from: RegExp, to: string): Buffer =>
  Buffer.from(content.toString('latin1').replace(from, to), 'latin1');
const isFalse = (value: string | undefined): boolean => /^(false|no|off|0|)$/.test(value ?? 'unset');

export class Checkout {
  private readonly lineEnds = new Map<string, LineEnds>();

  constructor(
    private readonly config: ReadonlyMap<string, string>,
    attributes: ReadonlyMap<string, Record<string, string>>,
  ) {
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
      this.lineEnds.set(file, { isAuto: text === 'auto' || !isDeclared, isCrlf: hasEol ? wanted === 'crlf' : usual });
    }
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
    if (state?.mode === MODES.symlink)
      return isFalse(this.config.get('core.symlinks')) ? { ...state, mode: MODES.file } : state;
    // Windows would report the file as not executable, whatever was written.
    return (
      state && {
        mode: process.platform === 'win32' ? MODES.file : state.mode,
        content: this.contentOnDisk(file, state.content),
      }
    );
  }

  /** Whether the file on disk is `state`, but for what git would not call a change. */
  shows(file: string, onDisk: FileState | undefined, state: FileState | undefined): boolean {
    if (!onDisk || !state) return onDisk === state;
    if (!this.isSameMode(onDisk.mode, this.toDisk(file, { ...state, content: Buffer.alloc(0) })!.mode)) return false;
    return (
      onDisk.content.equals(state.content) ||
      this.contentInGit(file, onDisk.content).equals(state.content) ||
      onDisk.content.equals(this.contentOnDisk(file, state.content))
    );
  }

  private isSameMode(a: Mode, b: Mode): boolean {
    return a === b || (isFalse(this.config.get('core.filemode')) && a !== MODES.symlink && b !== MODES.symlink);
  }
}

async function askForAttributes(
  { git, directory }: Engine,
  paths: readonly string[],
  workTree: string,
): Promise<Buffer> {
  return git(['check-attr', '-z', '--stdin', 'text', 'eol', 'crlf'], {
    input: paths.map((each) => `${each}\0`).join(''),
    // The attributes are read from the work tree. Loading a large index would take longer than all the rest.
    env: { GIT_WORK_TREE: workTree, GIT_INDEX_FILE: path.join(directory, '.git-has-no-such-index') },
  });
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

/** @param attributeFiles The .gitattributes files to go by, in place of those on disk. */
export async function readCheckout(
  engine: Engine,
  paths: readonly string[],
  attributeFiles?: ReadonlyMap<string, Buffer>,
): Promise<Checkout> {
  const ask = (workTree: string): Promise<Buffer> => askForAttributes(engine, paths, workTree);
  const [settings, answers] = await Promise.all([
    engine.git(['config', '-z', '--get-regexp', String.raw`^core\.(autocrlf|eol|filemode|symlinks)$`], {
      accept: [0, 1],
    }),
    attributeFiles ? inTreeOf(attributeFiles, ask) : ask(engine.directory),
  ]);
  const pairs = settings
    .toString()
    .toLowerCase()
    .split('\0')
    .map((entry) => entry.split('\n'));
  const attributes = new Map<string, Record<string, string>>();
  for (const [, file = '', name = '', value = ''] of answers.toString().matchAll(/([^\0]*)\0([^\0]*)\0([^\0]*)\0/g)) {
    attributes.set(file, { ...attributes.get(file), [name]: value });
  }
  return new Checkout(new Map(pairs.map(([key = '', value = 'true']) => [key, value])), attributes);
}
