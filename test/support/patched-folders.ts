import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, type Files, read, snapshot, write } from './files.js';

/** A folder `t` with these files, and `patches` beside it, on a machine that has no git and a cache of its own. */
export function folderWith(files: Files, patches: Files = {}) {
  const root = directoryWith();
  const [tree, source] = ['t', 'patches'].map((name) => path.join(root, name));
  for (const each of [tree, source]) fs.mkdirSync(each);
  write(tree, files);
  write(source, patches);
  const env = { PATH: '', XDG_CACHE_HOME: directoryWith() };
  const records = path.join(env.XDG_CACHE_HOME, 'forge/patched');
  const run = (from = 'patches', ...more: string[]) =>
    runCommand(['patch', 'apply', '--path', 't', '--patches', from, ...more], { cwd: root, env });
  const ok = async (from?: string, ...more: string[]) => {
    const result = await run(from, ...more);
    expect(result).toMatchObject({ exitCode: 0 });
    return result;
  };
  const untouched = async (work: () => Promise<unknown>) => {
    const before = snapshot(root, { times: true });
    await work();
    expect(snapshot(root, { times: true })).toEqual(before);
  };
  return {
    ...{ root, tree, source, env, records, run, ok },
    text: (name: string) => read(tree, name),
    forget: () => fs.rmSync(records, { recursive: true, force: true }),
    holds: (expected: Files) => expect(snapshot(tree)).toEqual(snapshot(directoryWith(expected))),
    /** Runs each source, and none may write anything. */
    rests: (...sources: string[]) =>
      untouched(async () => {
        const time = fs.statSync(tree).mtimeMs;
        for (const each of sources.length > 0 ? sources : ['patches']) await ok(each);
        expect(fs.statSync(tree).mtimeMs).toBe(time);
      }),
    refuses: (message: RegExp, from?: string) =>
      untouched(async () =>
        expect(await run(from)).toMatchObject({ exitCode: 6, stderr: expect.stringMatching(message) }),
      ),
  };
}

/** `a b` is two lines. */
export const lines = (words: string) => words.replaceAll(' ', '\n') + '\n';

/** One hunk, from words such as `a -b +c`. */
export function hunk(file: string, start: number, words: string) {
  const body = words.split(' ').map((word) => (/^[-+]/.test(word) ? word : ` ${word}`));
  const range = (other: string) => {
    const { length } = body.filter((line) => line[0] !== other);
    return `${length > 0 ? start : start - 1},${length}`;
  };
  return `--- a/${file}\n+++ b/${file}\n@@ -${range('+')} +${range('-')} @@\n${body.join('\n')}\n`;
}
