// What the user has made of a file, and what that started from: the two sides by which an edit is carried along.
import type { Engine } from '../../project/engine/engine.js';
import { readSources } from './applied-record.js';
import type { Standings } from './file-standings.js';
import type { Memory } from './memory.js';
import type { Edit } from './shelf.js';
import { Stack } from './stack.js';

/** Tells the standings on a new base what each file started from on the old one. */
export async function recallAcross(
  root: string,
  engine: Engine,
  memory: Memory,
  [stack, standings]: [Stack, Standings],
  from: string,
): Promise<void> {
  const sources = (memory.record && readSources(root, memory.record)) ?? stack.steps.map(({ patch }) => patch);
  const old = await Stack.of(engine, sources, { paths: stack.paths, commit: from });
  const former = await memory.standingsOf(old);
  const edited = stack.paths.filter((path) => !former.isOurs(path));
  const origins = await memory.originsOf(old, former, edited);
  for (const path of stack.paths) {
    const base = old.versionAt(path, 0);
    standings.recall(path, origins.get(path) ?? { ...base, state: former.wanted(path, base) });
  }
}

export async function editsIn(
  memory: Memory,
  stack: Stack,
  standings: Standings,
  paths: readonly string[],
): Promise<Map<string, Edit>> {
  const origins = await memory.originsOf(stack, standings, paths);
  return new Map(
    paths.map((path) => [
      path,
      { origin: origins.get(path)!.state, edited: standings.wanted(path, origins.get(path)) },
    ]),
  );
}
