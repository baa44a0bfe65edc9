// engine.json: the commits that `download` made, and FireForge's .fireforge/state.json, where there is one.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import * as v from 'valibot';
import { blobId } from '../../files/file-state.js';
import { readJson } from '../../files/user-files.js';
import { gitFileText } from '../../git/git.js';
import { editText, jsonLike } from '../../transaction/edit-text.js';
import type { Change } from '../../transaction/plan.js';
import { formatVersion, noteFile, STATE_DIRECTORY } from '../../transaction/state-directory.js';
import { identityOfSources } from '../sources.js';
import type { Upstream } from '../upstream.js';
import { parseBaseName } from './base-name.js';

export const FIREFORGE_DIRECTORY = '.fireforge';

const VERSION = 1;
const OURS = { root: STATE_DIRECTORY, path: 'engine.json' };
const RECORD = 'applied.json';
const THEIRS = { root: FIREFORGE_DIRECTORY, path: 'state.json' };

const SCHEMA = v.object({
  version: formatVersion(VERSION),
  /** Oldest first. The last is the one that the engine should be on. */
  bases: v.array(
    v.object({
      commit: v.string(),
      upstream: v.string(),
      from: v.optional(v.string()),
      sources: v.optional(v.string()),
    }),
  ),
  /** The commit that the patches were made for, until they have been rebased. */
  rebaseFrom: v.optional(v.string()),
  /** For an engine of several repositories that is pristine again: the name of the base that last had the patches. */
  patchedOn: v.optional(v.string()),
});

const FIREFORGE_STATE = v.looseObject({
  baseCommit: v.optional(v.string()),
  downloadedVersion: v.optional(v.string()),
  pendingResolution: v.optional(v.looseObject({ patchFilename: v.string() })),
});

export type Bases = Omit<v.InferOutput<typeof SCHEMA>, 'version'>;
export type FireForgeState = v.InferOutput<typeof FIREFORGE_STATE>;

export function readBases(root: string): Bases {
  const hint = 'Upgrade forge, or delete the file. The old bases stay in git, for `forge rebase --from`.';
  return readJson(noteFile(root, OURS.path), SCHEMA, { hint }) ?? { bases: [] };
}

export function basesChanges(root: string, { bases, rebaseFrom, patchedOn }: Bases): Change[] {
  return editText(root, OURS, (old) => jsonLike(old, { version: VERSION, bases, rebaseFrom, patchedOn }));
}

/** The name of the base on which the patches were last applied. The record is long, and is not parsed for this. */
export function lastPatchedOn(root: string): string | undefined {
  return /"base": ?"([^"]+)"/.exec(gitFileText(noteFile(root, RECORD)))?.[1] ?? readBases(root).patchedOn;
}

/** The same, if it names nested repositories, for which the notes on downloads cannot stand in. */
export function lastPatchedAcross(root: string): string | undefined {
  const name = lastPatchedOn(root);
  return name && parseBaseName(name).nested.size > 0 ? name : undefined;
}

/** For a plan that empties the record. A rebase must still learn where the nested repositories were. */
export function patchedOnChanges(root: string): Change[] {
  const patchedOn = lastPatchedAcross(root);
  return patchedOn ? basesChanges(root, { ...readBases(root), patchedOn }) : [];
}

/** A damaged file is passed over, and left as it is. */
export function readFireForgeState({ root, log }: CommandContext): FireForgeState | undefined {
  try {
    return readJson(path.join(root, THEIRS.root, THEIRS.path), FIREFORGE_STATE);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    log.warn('state_unreadable', { reason: error.message }, 'warning: passed over: {reason}');
    return undefined;
  }
}

/** Keeps FireForge's view of a project that it also works on true. A key that is `undefined` goes. */
export function fireForgeChanges(context: CommandContext, update: FireForgeState): Change[] {
  const { root } = context;
  const isNew = !fs.existsSync(path.join(root, THEIRS.root, THEIRS.path));
  const state =
    isNew && update.baseCommit && fs.existsSync(path.join(root, 'fireforge.json')) ? {} : readFireForgeState(context);
  return state ? editText(root, THEIRS, (old) => jsonLike(old, { ...state, ...update })) : [];
}

export interface Download {
  commit: string;
  /** The version. */
  upstream?: string;
  /** Stands for where the config said that it comes from. That may hold a password. */
  from?: string;
  /** Likewise for the config's further sources, if it had any. */
  sources?: string;
}

const digestOf = (text: string | undefined): string | undefined => text && blobId(Buffer.from(text)).slice(0, 12);

export const noteOf = (commit: string, upstream: Upstream): Bases['bases'][number] => ({
  commit,
  upstream: upstream.version,
  from: digestOf(upstream.place),
  sources: digestOf(identityOfSources(upstream)),
});

function isOfMain({ upstream: version, from }: Download, upstream: Upstream): boolean {
  return (version ?? upstream.version) === upstream.version && (!from || from === digestOf(upstream.place));
}

/** As far as the note tells. */
export const isOf = (download: Download, upstream: Upstream): boolean =>
  isOfMain(download, upstream) && download.sources === digestOf(identityOfSources(upstream));

/** What was downloaded last. Of the two tools' notes, one that agrees with `head` wins. */
export function lastDownload(context: CommandContext, head: string): Download | undefined {
  const { baseCommit, downloadedVersion } = readFireForgeState(context) ?? {};
  const notes = [
    readBases(context.root).bases.at(-1),
    baseCommit ? { commit: baseCommit, upstream: downloadedVersion } : undefined,
  ];
  return notes.find((note) => note && head.startsWith(note.commit)) ?? notes.find(Boolean);
}

/** What to say when the config has moved on to a version that has not been downloaded. */
export function versionFault(download: Download | undefined, upstream: Upstream): string | undefined {
  if (!download || isOf(download, upstream)) return undefined;
  if (isOfMain(download, upstream)) return 'The config names other "sources" than the engine has.';
  return download.upstream === upstream.version
    ? `The config asks for ${upstream.version} from another place than the engine has it from.`
    : `The config asks for ${upstream.version}, and the engine has ${download.upstream}.`;
}

/** What to say when HEAD is not the commit that was downloaded. */
export function headFault(context: CommandContext, head: string): string | undefined {
  const recorded = lastDownload(context, head)?.commit;
  if (recorded === undefined || head.startsWith(recorded)) return undefined;
  return `The engine's HEAD is ${head.slice(0, 10)}, but ${recorded.slice(0, 10)} was downloaded.`;
}
