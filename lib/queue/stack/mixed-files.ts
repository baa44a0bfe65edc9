// An export from an engine that lacks some patches leaves a file that no queue gives: it has the new patch, and not all
// of those below. Its content is kept among the notes, as files/<blob id>, so that a later edit is known exactly.
import fs from 'node:fs';
import { blobIdOf, type FileState, type Mode, plainFile, readState } from '../../files/file-state.js';
import { type Change, remakeable } from '../../transaction/plan.js';
import { noteFile } from '../../transaction/state-directory.js';
import { type AppliedRecord, stateChanges } from './applied-record.js';

const FILES = 'files';

/** As it was on disk. Nothing for any other file. */
export function readMixed(root: string, written: string | null | undefined): FileState | undefined {
  const [mode, id] = written?.split(' ') ?? [];
  const kept = id === undefined ? undefined : readState(noteFile(root, `${FILES}/${id}`));
  return kept && blobIdOf(kept) === id ? { mode: mode as Mode, content: kept.content } : undefined;
}

/** Those that the record no longer names go. Their lines are in the patches. */
export function mixedChanges(root: string, files: AppliedRecord['files'], mixed: readonly FileState[]): Change[] {
  const [directory, named] = [noteFile(root, FILES), new Set(files.map(([, written]) => written?.split(' ')[1]))];
  const leaving = (fs.existsSync(directory) ? fs.readdirSync(directory) : []).filter((id) => !named.has(id));
  const arriving = new Map(mixed.map((state) => [blobIdOf(state), state.content]));
  return [
    ...[...arriving].flatMap(([id, content]) => stateChanges(root, `${FILES}/${id}`, plainFile(content))),
    ...remakeable(
      leaving.filter((id) => !arriving.has(id)).flatMap((id) => stateChanges(root, `${FILES}/${id}`, undefined)),
    ),
  ];
}
