// The user's edits, set aside while the engine holds a conflict of `sync`'s. So they get into no settlement, and need not
// fit a stack that stops short of their patches. shelf.json lists the files, and shelf/ has both versions of each.
import * as v from 'valibot';
import { type FileState, readState } from '../../files/file-state.js';
import { readJson } from '../../files/user-files.js';
import { inEngine } from '../../project/engine/engine.js';
import { toJson } from '../../text/wording.js';
import { TREE_PATH } from '../../transaction/journal.js';
import type { Change } from '../../transaction/plan.js';
import { formatVersion, noteFile } from '../../transaction/state-directory.js';
import { stateChanges } from './applied-record.js';

const [VERSION, LIST] = [1, 'shelf.json'];
const SCHEMA = v.object({ version: formatVersion(VERSION), files: v.array(TREE_PATH) });

export interface Edit {
  /** What the file started from. */
  origin: FileState | undefined;
  edited: FileState | undefined;
}

export const shelfName = (side: keyof Edit, path: string): string => `shelf/${side}/${path}`;

export function readShelf(root: string): Map<string, Edit> {
  const hint = `Upgrade forge. Your edited files are in ${noteFile(root, shelfName('edited', ''))}.`;
  const read = (side: keyof Edit, path: string): FileState | undefined =>
    readState(noteFile(root, shelfName(side, path)));
  const { files = [] } = readJson(noteFile(root, LIST), SCHEMA, { hint }) ?? {};
  return new Map(files.map((path) => [path, { origin: read('origin', path), edited: read('edited', path) }]));
}

export function shelfChanges(
  root: string,
  before: ReadonlyMap<string, Edit>,
  after: ReadonlyMap<string, Edit>,
): Change[] {
  const files = [...new Set([...before.keys(), ...after.keys()])].flatMap((path) => [
    ...stateChanges(root, shelfName('origin', path), after.get(path)?.origin),
    ...stateChanges(root, shelfName('edited', path), after.get(path)?.edited).map((change) => ({
      ...change,
      copyOf: inEngine(path),
    })),
  ]);
  return [
    ...files,
    ...stateChanges(root, LIST, after.size > 0 ? toJson({ version: VERSION, files: [...after.keys()] }) : undefined),
  ];
}
