// Makes commits with no index and no work tree. git reads only the trees above the files that change.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Readable } from 'node:stream';
import { quoteName } from '../../diff/names.js';
import { piecesOf, sizeOf } from '../../files/file-state.js';
import { findCommit, gitLine } from '../../git/git.js';
import { NOBODY } from '../store/mail.js';
import { joinMessage } from './describe.js';
import { inRepository, type Repository } from './repository.js';
import { type Commit, NOTES_REF, pathOf } from './traits.js';

/** It is never written: the stream ends by resetting it. */
const SCRATCH_REF = 'refs/forge/incoming';
const COMMITTER = `committer ${NOBODY.name} <${NOBODY.email}>`;

const data = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}\n`;

function* streamOf(repository: Repository, commits: readonly Commit[]): Generator<Buffer> {
  yield Buffer.from(`feature done\nreset ${SCRATCH_REF}\nfrom ${repository.base}\n\n`);
  for (const [index, commit] of commits.entries()) {
    const { author, date, changes } = commit;
    const when = `${date.seconds} ${date.zone}`;
    const people = `author ${author.name} <${author.email}> ${when}\n${COMMITTER} ${when}\n`;
    yield Buffer.from(`commit ${SCRATCH_REF}\nmark :${index + 1}\n${people}${data(`${joinMessage(commit)}\n`)}`);
    // A file may take the place of a folder, and a folder that of a file.
    for (const change of changes.toSorted((a, b) => (a.after ? 1 : 0) - (b.after ? 1 : 0))) {
      const [name, { after }] = [quoteName(inRepository(repository, pathOf(change))), change];
      yield Buffer.from(after ? `M ${after.mode} inline ${name}\ndata ${sizeOf(after)}\n` : `D ${name}\n`, 'latin1');
      if (after) yield* [...piecesOf(after), Buffer.from('\n')];
    }
    yield Buffer.from(`\nget-mark :${index + 1}\n`);
  }
  yield Buffer.from(`reset ${SCRATCH_REF}\n\ndone\n`);
}

/** Gives their ids. No ref leads to them yet. A dry run keeps none of it. */
export async function writeCommits(
  repository: Repository,
  commits: readonly Commit[],
  dryRun: boolean,
): Promise<string[]> {
  const { git, directory } = repository;
  const scratch = dryRun ? fs.mkdtempSync(path.join(os.tmpdir(), 'forge-commits-')) : undefined;
  try {
    if (scratch) {
      const objects = await gitLine(git, ['rev-parse', '--git-path', 'objects']);
      for (const name of ['info', 'pack']) fs.mkdirSync(path.join(scratch, name));
      fs.writeFileSync(
        path.join(scratch, 'info', 'alternates'),
        `${path.resolve(fs.realpathSync(directory), objects)}\n`,
      );
    }
    const output = await gitLine(git, ['fast-import', '--quiet'], {
      input: Readable.from(streamOf(repository, commits)),
      config: { 'core.ignoreCase': 'false', 'pack.compression': '1' },
      env: { GIT_OBJECT_DIRECTORY: scratch },
    });
    return output.split('\n').filter(Boolean);
  } finally {
    if (scratch) fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/** Notes on each commit which patch it is, and has git carry that through `rebase` and `commit --amend`. */
export async function writeNotes({ git }: Repository, commits: readonly Commit[]): Promise<void> {
  if (commits.length === 0) return;
  const [former, carried] = await Promise.all([
    findCommit(git, NOTES_REF),
    gitLine(git, ['config', '--get-all', 'notes.rewriteRef'], { accept: [0, 1] }),
  ]);
  const start = `commit ${NOTES_REF}\n${COMMITTER} 0 +0000\n${data('Name the patches\n')}${former ? `from ${former}\n` : ''}`;
  const notes = commits.map(({ id, note }) => `N inline ${id}\n${data(`${note}\n`)}`);
  await git(['fast-import', '--quiet'], { input: start + notes.join('') });
  if (!carried.split('\n').includes(NOTES_REF)) await git(['config', '--add', 'notes.rewriteRef', NOTES_REF]);
}
