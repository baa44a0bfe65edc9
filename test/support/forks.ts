import path from 'node:path';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, type Files, write } from './files.js';
import { commitAll } from './programs.js';

export const CONFIG = '{ "upstream": { "git": "upstream", "ref": "1.0" } }';

export function forkWith(upstream: Files, patches: Files, more: Files = {}) {
  const root = directoryWith({ 'forge.json': CONFIG, 'engine/.keep': '', ...more });
  const engine = commitAll(write(path.join(root, 'engine'), upstream));
  write(path.join(root, 'patches'), patches);
  return { root, engine, run: (...argv: string[]) => runCommand(argv, { cwd: root }) };
}

/** A patch that replaces the only line of a file. */
export const changing = (file: string, from: string, to: string) =>
  `--- a/${file}\n+++ b/${file}\n@@ -1 +1 @@\n-${from}\n+${to}\n`;

export const creating = (file: string, line: string, mode = '100644') =>
  `diff --git a/${file} b/${file}\nnew file mode ${mode}\n--- /dev/null\n+++ b/${file}\n@@ -0,0 +1 @@\n+${line}\n${mode === '120000' ? '\\ No newline at end of file\n' : ''}`;

export const deleting = (file: string, line: string) => `--- a/${file}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${line}\n`;
