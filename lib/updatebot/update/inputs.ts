import { createHash } from 'node:crypto';
import { once } from '../../collections/once.js';
import { parentOf } from '../../files/tree-paths.js';
import { gitLine } from '../../git/git.js';
import type { Subject } from '../work.js';

const digests = new WeakMap<Subject['task'], Promise<string>>();

/** A digest of the library's files in the base. While it stays, vendoring a revision again would give the same result. */
export const inputsOf = (subject: Subject): Promise<string> => once(digests, subject.task, () => digestOf(subject));

async function digestOf({ bot, task }: Subject): Promise<string> {
  const { path, vendorDirectory, vendoring } = task.library;
  // At the top, only the manifest and its patches are the library's.
  const own = parentOf(path)
    ? [parentOf(path)]
    : [path, ...(vendoring.patches ?? []).map((each) => each.split('/')[0]!)];
  const paths = [...own, vendorDirectory].filter(Boolean);
  const entries = await gitLine(bot.repository.git, [
    '--literal-pathspecs',
    'ls-tree',
    '-z',
    bot.base.commit,
    '--',
    ...paths,
  ]);
  return createHash('sha256').update(entries).digest('hex').slice(0, 16);
}
