// Puts the config's further sources into upstream's tree: an archive as files, and a repository as a submodule.
import { type CommandContext, UserError } from 'mach-forge';
import { isWithin } from '../../files/tree-paths.js';
import { gitLine } from '../../git/git.js';
import { gitlinksOf } from '../../git/objects.js';
import { Exit } from '../../process/exit-codes.js';
import type { Engine } from '../engine/engine.js';
import { furtherSources, sourceOf } from '../sources.js';
import type { Upstream } from '../upstream.js';
import { importTree, quoted, scratchCommit } from './commit-tree.js';
import { fetchRef } from './fetch-ref.js';
import { repositoryFor } from './repository.js';
import { withSource } from './source.js';

/** Gives the new tree. Each source replaces what is in its folder. */
export async function graft(
  context: CommandContext,
  engine: Engine,
  { upstream, usesCache }: { upstream: Upstream; usesCache: boolean },
  tree: string,
): Promise<string> {
  const sources = furtherSources(upstream).flatMap(([folder, origin]) => (origin ? { folder, origin } : []));
  if (sources.length === 0) return tree;
  const links = new Set((await gitlinksOf(engine.git, tree)).keys());
  const steps = [`M 040000 ${tree} ""`];
  for (const { folder, origin } of sources) {
    const around = [...links].find((each) => each !== folder && isWithin(folder, each));
    if (around !== undefined)
      throw new UserError(`The config's source ${folder} lies in ${around}, which is a repository of its own.`, {
        hint: `Clone it there yourself, or take ${around} from an archive.`,
        exitCode: Exit.config,
      });
    for (const each of links) if (isWithin(each, folder)) links.delete(each);
    const source = sourceOf(context.root, origin);
    if (source.kind === 'git') {
      const { repository, isNew } = await repositoryFor(context, engine, folder, source.url);
      steps.push(`M 160000 ${await fetchRef(context, repository, source.url, source.ref, isNew)} ${quoted(folder)}`);
      links.add(folder);
    } else {
      const options = { sha256: 'url' in origin ? origin.sha256 : undefined, usesCache, folder };
      const files = await withSource(context, source, options, (file) => importTree(context, engine, file));
      steps.push(`M 040000 ${files} ${quoted(folder)}`);
    }
  }
  const input = `${scratchCommit.start}${steps.join('\n')}\n${scratchCommit.end('')}`;
  const config = { 'core.ignoreCase': 'false' };
  return (await gitLine(engine.git, ['fast-import', '--quiet'], { input, config })).split(/\s/)[2]!;
}
