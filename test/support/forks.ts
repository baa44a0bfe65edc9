import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from 'mach-forge/testing';
import { CHECKOUT, directoryWith, type Files, read, snapshot, write } from './files.js';
import { forge, git } from './programs.js';

export const CONFIG = '{ "upstream": { "git": "upstream", "ref": "1.0" } }';

export const FIREFOX_CONFIG = {
  name: 'É',
  vendor: 'V',
  appId: 'org.x.browser',
  binaryName: 'x',
  firefox: { version: '140.9.0esr', product: 'firefox-esr' },
};

/** Where forge keeps what it knows of the engine. */
export const NOTES = 'engine/.git/forge-engine';

export const failing = (exitCode, message) => ({ exitCode, stderr: expect.stringMatching(message) });

export function copyOf(directory: string, target = directoryWith()) {
  fs.cpSync(directory, target, { recursive: true, verbatimSymlinks: true });
  return target;
}

/** Commands and looks at the project in `root`. */
export function forkAt(root: string, options = {}) {
  const engine = path.join(root, 'engine');
  const run = (...argv: string[]) => runCommand(argv, { cwd: root, ...options });
  const ok = async (...argv: string[]) => {
    const result = await run(...argv);
    if (result.exitCode !== 0)
      throw new Error(`forge ${argv.join(' ')} ended with ${result.exitCode}:\n${result.stderr}`);
    return result;
  };
  const names = () =>
    fs
      .readdirSync(`${root}/patches`)
      .filter((name) => name.endsWith('.patch'))
      .sort();
  const patch = (index: number) => fs.readFileSync(`${root}/patches/${names()[index]}`, 'latin1');
  return {
    root,
    engine,
    run,
    ok,
    names,
    patch,
    json: async (...argv: string[]) => JSON.parse((await ok(...argv, '--json')).stdout),
    rows: () => JSON.parse(read(root, 'patches/patches.json')).patches,
    /** The added and removed lines of each patch. */
    changes: () =>
      names().map((_, index) =>
        patch(index)
          .match(/^[-+](?![-+]{2} |- $|--$).*/gm)
          ?.join(' '),
      ),
    /** Replaces whole lines. An empty replacement removes the line. */
    edit: (file: string, replacements: Record<string, string>) =>
      void write(engine, { [file]: withLines(read(engine, file), replacements) }),
    exportAs: (name: string, ...more: string[]) => ok('export-all', '-n', name, '-c', 'ui', ...more),
    copy: () => forkAt(copyOf(root), options),
    /** The tree that `git apply` gives, patch by patch. */
    byGit: () => {
      const clone = directoryWith();
      copyOf(`${engine}/.git`, `${clone}/.git`);
      git(clone, 'reset', '-q', '--hard');
      for (const name of names()) git(clone, 'apply', '--whitespace=nowarn', `${root}/patches/${name}`);
      return snapshot(clone);
    },
  };
}

/** By their files, so that tests with the same upstream commit it only once. */
const repositories = new Map<string, string>();

export function forkWith(upstream: Files, patches: Files = {}, more: Files = {}) {
  const root = directoryWith({ 'forge.json': CONFIG, 'engine/.keep': '', ...more });
  const engine = write(path.join(root, 'engine'), upstream);
  const key = JSON.stringify([upstream, Object.entries(more).filter(([name]) => name.startsWith('engine/'))]);
  if (repositories.has(key)) {
    copyOf(repositories.get(key), `${engine}/.git`);
    git(engine, 'update-index', '--refresh');
  } else {
    git(engine, 'init', '-q', '--template=');
    git(engine, 'add', '--all', '--force');
    git(engine, 'commit', '-q', '-m', 'Change');
    repositories.set(key, copyOf(`${engine}/.git`));
  }
  write(path.join(root, 'patches'), patches);
  return forkAt(root);
}

/** `numbered('a', 2)` gives the lines a1 and a2. */
export const numbered = (prefix: string, length = 30) =>
  Array.from({ length }, (_, index) => `${prefix}${index + 1}\n`).join('');

export function withLines(text: string, replacements: Record<string, string>) {
  for (const line of Object.keys(replacements))
    if (!text.split('\n').includes(line)) throw new Error(`There is no line ${line}.`);
  return text.replace(/(.*)\n/g, (whole, line) =>
    Object.hasOwn(replacements, line) ? replacements[line] && `${replacements[line]}\n` : whole,
  );
}

/** Runs forge so that it is killed, or finds the disk full, at the given step. */
export function sabotaged(root: string, how: 'kill' | 'full', step: number, args: string[]) {
  const preload = JSON.stringify(path.join(CHECKOUT, 'test/support/sabotage.js'));
  return forge(root, args, {
    env: { NODE_OPTIONS: `--require ${preload}`, SABOTAGE: how, SABOTAGE_STEP: String(step) },
  });
}

/** A patch that replaces the only line of a file. */
export const changing = (file: string, from: string, to: string) =>
  `--- a/${file}\n+++ b/${file}\n@@ -1 +1 @@\n-${from}\n+${to}\n`;

export const creating = (file: string, line: string, mode = '100644') =>
  `diff --git a/${file} b/${file}\nnew file mode ${mode}\n--- /dev/null\n+++ b/${file}\n@@ -0,0 +1 @@\n+${line}\n${mode === '120000' ? '\\ No newline at end of file\n' : ''}`;

export const deleting = (file: string, line: string) => `--- a/${file}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${line}\n`;
