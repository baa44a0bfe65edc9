// What forge holds beside the history, and what may exist nowhere else.
import { blobIdOf } from '../../files/file-state.js';
import { inEngine } from '../../project/engine/engine.js';
import { noteFile } from '../../transaction/state-directory.js';
import { strandedSources } from './applied-record.js';
import { readShelf, shelfName } from './shelf.js';

export const heldCopies = (root: string): ReturnType<typeof strandedSources> => [
  ...strandedSources(root),
  ...[...readShelf(root)].flatMap(([path, { edited }]) =>
    edited ? { file: inEngine(path), copy: noteFile(root, shelfName('edited', path)), id: blobIdOf(edited) } : [],
  ),
];
