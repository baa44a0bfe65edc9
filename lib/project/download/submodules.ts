// Fetches the submodules of a commit, and theirs. What .gitmodules says is upstream's word, and is not trusted.
import { type CommandContext, UserError } from 'mach-forge';
import { once } from '../../collections/once.js';
import { foreignPathFault, isInAny, joinPaths } from '../../files/tree-paths.js';
import { findCommit, gitFields } from '../../git/git.js';
import { gitlinksOf } from '../../git/objects.js';
import { isLocalUrl, resolveUrl } from '../../git/urls.js';
import { DownloadError } from '../../net/http.js';
import { Exit } from '../../process/exit-codes.js';
import { type Engine, isOfProject } from '../engine/engine.js';
import { findRepository, hasGit } from '../engine/repositories.js';
import { furtherSources, sourceOf } from '../sources.js';
import type { Upstream } from '../upstream.js';
import { fetchPinned } from './fetch-ref.js';
import { repositoryFor } from './repository.js';

export interface Submodule {
  folder: string;
  /** In the tree, or parked. */
  repository: Engine;
  commit: string;
}

export interface Wanted {
  upstream: Upstream;
  /** Of the top repository. */
  url: string | undefined;
  /** Those that the user has chosen to do without. */
  leftOut?: ReadonlySet<string>;
  /** Nothing is fetched, and one that is not at hand is a `NotAtHand`. */
  isOffline?: boolean;
}

export class NotAtHand extends Error {}

type Settings = Record<string, string | undefined>;

/** By the name of each submodule. */
async function settingsOf({ git }: Engine, from: readonly string[]): Promise<Map<string, Settings>> {
  const args = ['config', '-z', ...from, '--get-regexp', String.raw`^submodule\.`];
  const settings = new Map<string, Settings>();
  for (const entry of await gitFields(git, args, { accept: [0, 1] })) {
    const [, name, key = '', value] = /^submodule\.([^\n]*)\.([^.\n]+)\n(.*)$/s.exec(entry) ?? [];
    if (name !== undefined) once(settings, name, (): Settings => ({}))[key] = value;
  }
  return settings;
}

/** By folder: what .gitmodules says, and what the user's own config says over that. */
async function declaredIn(repository: Engine, commit: string): Promise<Map<string, [Settings, Settings]>> {
  const [listed, own] = await Promise.all([
    settingsOf(repository, ['--no-includes', '--blob', `${commit}:.gitmodules`]),
    settingsOf(repository, []),
  ]);
  return new Map([...listed].map(([name, each]) => [each.path ?? '', [each, own.get(name) ?? {}]]));
}

/** @param isInner It is in another submodule, where no source can lie. */
function explain(error: unknown, folder: string, isInner: boolean): never {
  if (!(error instanceof DownloadError)) throw error;
  throw new UserError(`For the submodule ${folder}: ${error.message}`, {
    hint: `In the config's "sources", give "${folder}" ${isInner ? '' : 'another place, or '}false to leave it out.`,
    exitCode: Exit.download,
  });
}

interface Place {
  url: string;
  /** It may be on this machine. */
  mayBeLocal: boolean;
}

/** @param own The user's word for where it is, which is trusted. */
function placeOf(own: string | undefined, listed: string | undefined, parentUrl: string): Place {
  const given = own ?? listed ?? '';
  const url = resolveUrl(given, parentUrl);
  if (url === undefined) throw new DownloadError(given, 'it leads above the host of its repository');
  return { url, mayBeLocal: own !== undefined || isLocalUrl(parentUrl) };
}

/** Each comes before those in it. */
export async function fetchSubmodules(
  context: CommandContext,
  engine: Engine,
  top: string,
  { upstream, url: topUrl = '', leftOut, isOffline }: Wanted,
): Promise<Submodule[]> {
  const sources = new Map(furtherSources(upstream));
  const unwanted = [...sources].flatMap(([folder, origin]) => (origin ? [] : folder));
  const found: Submodule[] = [];
  const take = async (folder: string, commit: string, { url, mayBeLocal }: Place): Promise<void> => {
    let repository = findRepository(engine, folder);
    if (!repository || !(await findCommit(repository.git, commit))) {
      if (isOffline) throw new NotAtHand();
      const made = await repositoryFor(context, engine, folder, url);
      await fetchPinned(context, made.repository, url || 'origin', commit, { isFirst: made.isNew, mayBeLocal });
      repository = made.repository;
    }
    found.push({ folder, repository, commit });
    await visit(found.at(-1)!, url);
  };
  const visit = async (parent: Submodule, parentUrl: string): Promise<void> => {
    const links = await gitlinksOf(parent.repository.git, parent.commit);
    const declared = links.size > 0 ? await declaredIn(parent.repository, parent.commit) : undefined;
    for (const [name, commit] of links) {
      const [folder, fault] = [joinPaths(parent.folder, name), foreignPathFault(name)];
      if (fault) throw new UserError(`Upstream's submodule ${folder} ${fault}.`, { exitCode: Exit.download });
      const [listed, own]: [Settings, Settings] = declared!.get(name) ?? [{}, {}];
      const origin = sources.get(folder);
      const source = origin ? sourceOf(context.root, origin) : undefined;
      const chosen = source?.kind === 'git' ? source.url : undefined;
      // A condition is for gclient to decide.
      const isOptional =
        (own.update ?? listed.update) === 'none' ||
        'gclient-condition' in listed ||
        leftOut?.has(folder) ||
        !listed.url;
      const isWanted = chosen ?? (!isInAny(folder, unwanted) && (!isOptional || hasGit(engine, folder)));
      if (!isWanted || isOfProject(engine, folder)) continue;
      try {
        await take(folder, commit, placeOf(chosen ?? own.url, listed.url, parentUrl));
      } catch (error) {
        explain(error, folder, parent.folder !== '');
      }
    }
  };
  await visit({ folder: '', repository: engine, commit: top }, topUrl);
  return found;
}
