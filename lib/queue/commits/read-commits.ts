// Reads a range of commits, with only the files that they change.
import { type FileState, toMode } from '../../files/file-state.js';
import { pathFault } from '../../files/tree-paths.js';
import { gitFields } from '../../git/git.js';
import { readObjects } from '../../git/objects.js';
import { badArgument } from '../../process/exit-codes.js';
import { inEngine } from '../../project/engine/engine.js';
import { oneLine, tidied } from '../store/mail.js';
import { fromRepository, type Repository } from './repository.js';
import { type Commit, NOTES_REF } from './traits.js';

export interface Listed extends Commit {
  id: string;
  parents: string[];
}

const FIELDS = ['%H', '%P', '%an', '%ae', '%ad', '%N', '%B'];

export const nameOfCommit = ({ id = '', subject }: Commit): string => `${id.slice(0, 10)} (${subject})`;

/** The oldest first, as yet without their changes. None if git does not know the range. */
export async function listCommits({ git, folder }: Repository, range: string): Promise<Listed[]> {
  const looks = ['--no-show-signature', '--encoding=UTF-8', '--date=raw', '--no-notes', `--notes=${NOTES_REF}`];
  const args = ['log', '-z', '--reverse', '--topo-order', ...looks, `--format=${FIELDS.join('%x00')}`];
  const fields = await gitFields(git, [...args, '--end-of-options', range, '--'], { accept: [0, 128] });
  return Array.from({ length: fields.length / FIELDS.length }, (_, index) => {
    const [id = '', parents = '', name = '', email = '', date = '', note = '', message = ''] = fields.slice(
      index * FIELDS.length,
      (index + 1) * FIELDS.length,
    );
    const [[subject = '', ...body], [seconds, zone = '+0000']] = [tidied(message).split('\n\n'), date.split(' ')];
    return {
      id,
      parents: parents.split(' ').filter(Boolean),
      repository: folder,
      subject: oneLine(subject),
      body: body.join('\n\n'),
      author: { name, email },
      date: { seconds: Number(seconds), zone },
      note: note.trim(),
      changes: [],
    };
  });
}

function refuseOddHistory(commits: readonly Listed[]): void {
  const [merge, first] = [
    commits.find(({ parents }) => parents.length > 1),
    commits.find(({ parents }) => !parents[0]),
  ];
  if (first)
    badArgument(
      `${nameOfCommit(first)} has no parent here, so it is a whole tree and not a change.`,
      `Start the range after it, as in ${first.id.slice(0, 10)}..${commits.at(-1)!.id.slice(0, 10)}. If the fetch was shallow, fetch one commit more.`,
    );
  if (merge)
    badArgument(
      `${nameOfCommit(merge)} is a merge, and a queue is one line of patches.`,
      'Straighten the history with `git rebase`, or name a range that has no merge.',
    );
}

/** Throws for a commit that no patch can stand for. */
export async function withChanges(repository: Repository, commits: readonly Listed[]): Promise<Listed[]> {
  refuseOddHistory(commits);
  const args = ['diff-tree', '--stdin', '-r', '-z', '--no-renames', '--no-abbrev', '--ignore-submodules=none'];
  const fields = await gitFields(repository.git, args, { input: commits.map(({ id }) => `${id}\n`).join('') });
  const found = new Map(commits.map(({ id }) => [id, [] as { path: string; sides: string[] }[]]));
  for (let index = 0, id = ''; index < fields.length; index++) {
    if (!fields[index]!.startsWith(':')) id = fields[index]!;
    else
      found
        .get(id)!
        .push({ sides: fields[index]!.slice(1).split(' '), path: fromRepository(repository, fields[++index]!) });
  }
  const ids = [...found.values()].flat().flatMap(({ sides }) => sides.slice(2, 4).filter((id) => /[^0]/.test(id)));
  const blobs = await readObjects(repository.git, [...new Set(ids)]);

  return commits.map((commit) => {
    const changes = found.get(commit.id)!.map(({ path, sides }) => {
      const refuse = (why: string): never =>
        badArgument(
          `${nameOfCommit(commit)} changes ${inEngine(path)}, which ${why}.`,
          'Take that out of the commit, with `git rebase -i`.',
        );
      const fault = path.includes('\ufffd') ? 'is not a name in UTF-8' : pathFault(path);
      if (fault) refuse(fault);
      const [before, after] = [0, 1].map((side): FileState | undefined => {
        const bits = parseInt(sides[side]!, 8);
        if (bits === 0) return undefined;
        const mode = toMode(bits) ?? refuse('is a submodule. A patch cannot move, add or remove one');
        return { mode, content: blobs.get(sides[side + 2]!)?.content ?? refuse('git does not have') };
      });
      return { from: before && path, to: after && path, before, after };
    });
    return { ...commit, changes };
  });
}
