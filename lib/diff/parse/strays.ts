// Lines between the files of a patch that tell of a change, which nothing will make.
import { PatchError } from '../model.js';
import { isGitHeader } from './headers.js';
import { type Dialect, NO_DATA, type Reading, WITH_BINARY } from './parts.js';

/** What diff, Subversion and Mercurial write in place of a change. */
const REMARK =
  /^(Only in .+: .|(Files|Symbolic links) .+ and .+ differ$|File .+ is an? .+ while file |Binary file .+ has changed$|Cannot display: |Property changes on: )/s;
const ED_COMMAND = /^\d+(,\d+)?[acd]$/;

export interface Surroundings {
  /** No file comes before it, and no `diff` line. */
  mayBeQuoted: boolean;
  /** Something says which file a hunk here would be for. */
  isNamed: boolean;
}

/** Refuses the cursor's line, or has the user told of it, if it is such a one. */
export function checkStray(reading: Reading, dialect: Dialect | undefined, around: Surroundings): void {
  const { cursor, isGnu, omit } = reading;
  const [{ line, indent }, text] = [cursor, cursor.peek()];
  if (ED_COMMAND.test(text) && (around.isNamed || (indent === 0 && !around.mayBeQuoted)))
    throw cursor.fault('this is an ed script.', 'Make it again with `diff -u`.');
  if (indent > 0) {
    const why = isGnu ? 'it names no file' : 'git takes it for text';
    if (dialect ?? (isGitHeader(text) && !cursor.raw(1).startsWith('index ')))
      omit({ line, message: `this indented diff is not applied: ${why}.`, isChange: true });
    else if (isGnu && text.startsWith('\\ No newline'))
      omit({ line, message: 'this is indented, so the line above keeps its newline.' });
  } else if (dialect ?? (text.startsWith('@@') && !around.mayBeQuoted)) {
    const lack = `this hunk has no ${dialect === 'normal' ? 'Index: line' : '--- and +++ lines'} above it`;
    if (around.mayBeQuoted && (isGnu || dialect !== 'unified'))
      return omit({ line, message: `${lack}, and is not applied.`, isChange: true });
    if (!dialect)
      throw cursor.fault('this hunk header cannot be read.', 'Its form is @@ -start,count +start,count @@.');
    throw cursor.fault(`${lack}.`, 'If the hunk before it was edited by hand, mend the counts in its @@ line.');
  } else if (/^diff --(cc|combined) /.test(text)) {
    throw cursor.fault('this is the combined diff of a merge.', 'Export it against one parent.');
  } else if (text === 'GIT binary patch') {
    throw cursor.fault('this binary data has no `diff --git` line above it.', WITH_BINARY);
  } else if (NO_DATA.test(text) && text.startsWith('Binary') && text.includes(' and ')) {
    if (!isGnu) throw new PatchError(line, 'the patch has no data for this binary file.', WITH_BINARY);
    omit({ line, endLine: line + 1, message: `${quoted(text)} has no data, so that file is skipped.` });
  } else if (REMARK.test(text)) {
    omit({ line, message: `${quoted(text)} tells of a difference that the patch does not carry.`, isRemark: true });
  } else if (text.startsWith('Prereq:')) omit({ line, message: `${quoted(text)} is not checked.` });
}

const quoted = (text: string): string => JSON.stringify(Buffer.from(text.slice(0, 200), 'latin1').toString());
