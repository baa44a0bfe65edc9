// Whether the engine is on the base that the config names. Whatever writes a patch, or vouches for one, asks here.
import { type CommandContext, UserError } from 'mach-forge';
import { statOf } from '../../files/stamps.js';
import { findCommit, gitDirectoryOf, gitFileText, gitLine } from '../../git/git.js';
import { Exit } from '../../process/exit-codes.js';
import { parseBaseName } from '../../project/engine/base-name.js';
import {
  type Download,
  isOf,
  lastDownload,
  lastPatchedOn,
  noteOf,
  readBases,
  versionFault,
} from '../../project/engine/downloaded-bases.js';
import { ENGINE, type Engine } from '../../project/engine/engine.js';
import { marksIn } from '../../project/engine/patch-marks.js';
import { openUpstream } from '../../project/kinds.js';
import { furtherSources } from '../../project/sources.js';
import type { Upstream } from '../../project/upstream.js';
import { readRecord } from './applied-record.js';
import type { Stray } from './nested-check.js';

export class BaseFault extends UserError {
  constructor(
    message: string,
    hint: string,
    /** The commit that the engine was given, as far as is known. */
    readonly base: string,
    /** HEAD is not that commit, and is the user's own work rather than a newer upstream. */
    readonly hasStrayed: boolean,
    /** The config names another upstream than that commit is of. */
    readonly isOutdated: boolean,
  ) {
    super(message, { hint, exitCode: Exit.patch });
  }
}

export const ONWARD_HINT = 'If HEAD is a newer upstream, name that in the config instead, and run `forge rebase`.';
const OUTDATED_HINT =
  'Run `forge sync`. If the patches have yet to be upgraded, run `forge download --force` and `forge rebase`.';

export async function descends({ git }: Engine, head: string, base: string): Promise<boolean> {
  return (await gitLine(git, ['merge-base', base, head], { accept: [0, 1, 128] })).startsWith(base);
}

/** The commit that the config's ref stands for in the engine, if it is a tag or an id, which stay where they are. */
export function pinnedCommit({ git }: Engine, { version }: Upstream): Promise<string | undefined> {
  return findCommit(git, /^[\da-f]{40,64}$/.test(version) ? version : `refs/tags/${version}`);
}

/** For a ref that is a branch. The remote's may have gone on since. */
async function isOnRemoteBranch({ git }: Engine, head: string, { version }: Upstream): Promise<boolean> {
  return (await gitLine(git, ['for-each-ref', '--contains', head, `refs/remotes/*/${version}`])) !== '';
}

/** For an engine whose notes are lost. An archive's commit names its version, and FETCH_HEAD that of the last fetch. */
async function downloadByRefs({ git, directory }: Engine, head: string): Promise<Download | undefined> {
  const own = gitDirectoryOf(directory) ?? '';
  // Most engines with no notes are checkouts that forge has never downloaded into, and need no git to say so.
  if (!statOf(`${own}/refs/forge`) && !gitFileText(`${own}/packed-refs`).includes(' refs/forge/')) return undefined;
  const list = async (...filter: string[]): Promise<string[]> => {
    const args = ['for-each-ref', '--format=%(objectname) %(authorname) %(subject)', '--sort=-committerdate'];
    return (await gitLine(git, [...args, ...filter, 'refs/forge/bases/'])).split('\n').filter(Boolean);
  };
  const all = await list();
  const line = all.find((each) => each.startsWith(head)) ?? (await list(`--merged=${head}`))[0] ?? all[0];
  const [, commit, archived] = /^(\w+) (?:forge Upstream (.*))?/.exec(line ?? '') ?? [];
  if (commit === undefined) return undefined;
  const [, id = '', fetched] = /^(\w+)\t\t(?:\w+ )?'(.*?)' of /.exec(gitFileText(`${own}/FETCH_HEAD`)) ?? [];
  const isFetched = id !== '' && (await findCommit(git, id)) === commit;
  return { commit, upstream: archived ?? (isFetched ? fetched : 'a version of which forge has lost its note') };
}

/** Of the top repository alone. */
export async function findTopFault(
  context: CommandContext,
  engine: Engine,
  head: string,
  upstream: Upstream,
): Promise<BaseFault | undefined> {
  const { root } = context;
  const noted = lastDownload(context, head);
  if (noted && head.startsWith(noted.commit) && isOf(noted, upstream)) return undefined;
  const [pinned, download] = await Promise.all([pinnedCommit(engine, upstream), noted ?? downloadByRefs(engine, head)]);
  // Of a checkout that the user brought, nothing tells where its further sources are from, only whether they are there.
  const further = furtherSources(upstream).flatMap(([folder, origin]) => (origin ? folder : []));
  const missing = further.find((folder) => !statOf(`${engine.directory}/${folder}`));
  const isOfOtherSources = download?.commit === head && download.sources !== noteOf(head, upstream).sources;
  if (pinned === head && missing === undefined && !isOfOtherSources) return undefined;
  if (missing !== undefined && (pinned === head || !download))
    return new BaseFault(`The engine lacks the config's source ${missing}.`, OUTDATED_HINT, head, false, true);

  // A checkout that the user brought has only its tag to go by, and the commit on which forge last wrote.
  const record = readRecord(root);
  const writtenOn = record && parseBaseName(record.base).top;
  const written =
    writtenOn && writtenOn !== head ? { ...noteOf(writtenOn, upstream), upstream: record.upstream } : undefined;
  const base = download ?? written;
  if (!base && !pinned) return undefined;
  if (base && head.startsWith(base.commit)) {
    const outdated = versionFault(base, upstream);
    return outdated === undefined ? undefined : new BaseFault(outdated, OUTDATED_HINT, head, false, true);
  }
  if (await isOnRemoteBranch(engine, head, upstream)) return undefined;
  const commit = base?.commit ?? pinned!;
  const [isOutdated, isAbove] = [base !== undefined && !isOf(base, upstream), await descends(engine, head, commit)];
  const isDownloaded = download !== undefined && (!noted || readBases(root).bases.at(-1)?.commit === commit);
  const hasStrayed = isAbove ? !isOutdated || isDownloaded : !isOutdated && base?.upstream !== undefined;
  const message = `The engine's HEAD is ${head.slice(0, 10)}, but ${download ? `${commit.slice(0, 10)} was downloaded` : `its base is ${commit.slice(0, 10)}`}.`;
  const hint = isAbove
    ? `To make edits of what was committed there, run \`forge sync\`, or \`git -C ${ENGINE} reset ${commit.slice(0, 10)}\`.`
    : 'To go back, run `forge sync`.';
  return new BaseFault(
    message,
    hasStrayed && isDownloaded ? hint : `${hint} ${ONWARD_HINT}`,
    commit,
    hasStrayed,
    isOutdated,
  );
}

/** @param suspects Repositories to look at even if forge has no note that they have moved. */
export async function findNestedFaults(
  context: CommandContext,
  engine: Engine,
  upstream: Upstream,
  suspects: readonly string[] = [],
): Promise<Stray[]> {
  const noted = parseBaseName(lastPatchedOn(context.root) ?? '').nested;
  const linked = furtherSources(upstream).flatMap(([folder, origin]) => (origin && 'git' in origin ? folder : []));
  const isPlain = noted.size + linked.length + suspects.length === 0 && !statOf(`${engine.directory}/.gitmodules`);
  if (isPlain && marksIn(engine.directory).length === 0) return [];
  const { findStrays } = await import('./nested-check.js');
  return findStrays(context, engine, upstream, noted, [...linked, ...suspects]);
}

export const faultOf = ({ message, hint, base }: Stray): BaseFault => new BaseFault(message, hint, base, true, false);

export async function findBaseFault(
  context: CommandContext,
  engine: Engine,
  head: string,
  given?: Upstream,
): Promise<BaseFault | undefined> {
  const upstream = given ?? (await openUpstream(context.root));
  return (
    (await findTopFault(context, engine, head, upstream)) ??
    (await findNestedFaults(context, engine, upstream)).map(faultOf)[0]
  );
}

export async function requireBase(context: CommandContext, engine: Engine, head: string): Promise<void> {
  const fault = await findBaseFault(context, engine, head);
  if (fault) throw fault;
}
