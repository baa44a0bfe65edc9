/**
 * Stands between forge and a program, at the head of their process group, and kills the group if forge is killed. The
 * program would otherwise go on writing after the tree has been put back. On Windows the system does that.
 */
const GUARD = `
const [parent, file, ...args] = process.argv.slice(1);
const reasons = { ENOENT: 'it was not found', EACCES: 'it is not executable' };
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
setInterval(() => process.ppid !== Number(parent) && process.kill(-process.pid, 'SIGKILL'), 50);
require('node:child_process').spawn(file, args, { stdio: 'inherit' })
  .on('error', ({ code }) => (console.error(file + ' cannot be run: ' + (reasons[code] ?? code) + '.'), process.exit(127)))
  .on('exit', (code, signal) => process.exit(code ?? 128 + require('node:os').constants.signals[signal]));
`;

/** The command line that runs `words` so. */
export function guarded(words: readonly string[]): [file: string, args: string[]] {
  const guard = process.platform === 'win32' ? [] : [process.execPath, '-e', GUARD, '--', String(process.pid)];
  const [file, ...args] = [...guard, ...words];
  return [file!, args];
}
