import { directoryWith, type Files, read, snapshot, write } from './files.js';
import { forkAt } from './forks.js';

/** A tree of moz.build files, with a config that builds into obj/. */
export function treeWith(files: Files, { substs = {}, defines = {}, env = {} } = {}) {
  const root = directoryWith({ 'c.json': JSON.stringify({ topobjdir: 'obj', substs, defines }), ...files });
  const { run, ok, json } = forkAt(root, { env });
  const configured = (argv: string[]) => [...argv, '--config', 'c.json'];
  return {
    root,
    run: (...argv: string[]) => run(...configured(argv)),
    ok: (...argv: string[]) => ok(...configured(argv)),
    json: (...argv: string[]) => json(...configured(argv)),
    build: (...flags: string[]) => json(...configured(['build', 'faster', ...flags])),
    edit: (changes: Files) => void write(root, changes),
    /** The text of a file in dist/bin. */
    built: (name: string) => read(root, 'obj/dist/bin', name),
    /** Its lines, with `|` between the fields and `~` for the tree. */
    manifest: (name: string) =>
      read(root, 'obj/faster', name).replaceAll('\x1f', '|').replaceAll(root, '~').split('\n').slice(1, -1),
    all: () => snapshot(root, { times: true }),
  };
}

export const empty = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '']));
