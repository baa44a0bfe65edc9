// The commits that stand for the patches of a stack.
import { changesSomething } from '../../diff/changes.js';
import type { FileChange } from '../../diff/model.js';
import { joinPaths } from '../../files/tree-paths.js';
import { gitLine } from '../../git/git.js';
import { repositoryOf } from '../../project/engine/repositories.js';
import type { Stack } from '../stack/stack.js';
import { labelOf } from '../store/patch-file.js';
import { describe } from './describe.js';
import type { Entry } from './record.js';
import type { Repository } from './repository.js';
import { type Commit, noteFor, pathOf, traitsOf, versionOf } from './traits.js';

export interface Draft {
  /** Of the patch, in the stack. */
  index: number;
  changes: FileChange[];
  commits: Commit[];
  entry: Entry;
}

export function changesAt(stack: Stack, index: number): FileChange[] {
  return [...stack.steps[index]!.outcome]
    .map(([path, after]) => {
      const before = stack.versionAt(path, index).state;
      return { from: before && path, to: after && path, before, after };
    })
    .filter(changesSomething);
}

/** A patch for another variant has none. One that changes nothing has an empty commit. */
export async function draftsOf(engine: Repository, stack: Stack): Promise<Draft[]> {
  const seconds = await gitLine(engine.git, ['log', '-1', '--no-show-signature', '--format=%ct', engine.base, '--']);
  return stack.steps.flatMap(({ patch }, index) => {
    if (patch.isOff) return [];
    const changes = changesAt(stack, index);
    const mail = describe(patch, { seconds: Number(seconds), zone: '+0000' });
    const whole: Commit = { ...mail, repository: '', changes, note: noteFor(patch) };
    const paths = changes.length > 0 ? changes.map(pathOf) : [joinPaths(patch.prefix ?? '', 'file')];
    const holders = paths.map((path) => repositoryOf(engine, path));
    const commits = [...new Set(holders)].sort().map((repository) => ({
      ...whole,
      repository,
      changes: changes.filter((_, each) => holders[each] === repository),
    }));
    const entry = {
      patch: labelOf(patch),
      version: versionOf(patch),
      own: traitsOf(whole),
      commits: commits.map(traitsOf),
    };
    return { index, changes, commits, entry };
  });
}
