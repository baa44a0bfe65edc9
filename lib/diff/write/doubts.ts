// The changes on which GNU patch, quilt and dpkg-source do not agree, however they are written.
import { type FileState, MODES } from '../../files/file-state.js';
import { ancestorsOf } from '../../files/tree-paths.js';
import type { FileChange } from '../model.js';

const isEmpty = (state: FileState | undefined): boolean => state?.content.length === 0;

function doubtAbout(
  { from, to, before, after }: FileChange,
  gone: ReadonlySet<string | undefined>,
  goneFolders: ReadonlySet<string>,
): string | undefined {
  const path = (to ?? from)!;
  if (before?.mode === MODES.symlink)
    return `changes the symlink ${path}, which dpkg-source refuses and \`quilt pop\` does not take back`;
  if (after?.mode === MODES.symlink) return `makes the symlink ${path}, which \`quilt refresh\` turns into a file`;
  if (isEmpty(after) && !isEmpty(before))
    return `makes ${path} an empty file, which dpkg-source removes, and \`quilt refresh\` forgets if it is new`;
  if (isEmpty(before) && !after) return `deletes the empty file ${path}, which \`quilt refresh\` forgets`;
  if (after && after.mode !== (before?.mode ?? MODES.file))
    return `sets the mode of ${path}, which \`quilt refresh\` forgets`;
  if (!before && (goneFolders.has(path) || ancestorsOf(path).some((each) => gone.has(each))))
    return `swaps a file and a folder to make ${path}, which quilt cannot do in one patch`;
  if (/[^ -\uffff]| $/.test(path)) return `has to quote the name ${JSON.stringify(path)}, which dpkg-source refuses`;
  return undefined;
}

/** Each goes on from the name of a patch. */
export function doubtsAbout(changes: readonly FileChange[]): string[] {
  const gone = new Set(changes.flatMap(({ from, after }) => (after ? [] : from!)));
  const goneFolders = new Set([...gone].flatMap(ancestorsOf));
  return changes.flatMap((change) => doubtAbout(change, gone, goneFolders) ?? []);
}
