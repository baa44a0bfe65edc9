// Which state of the patches the engine holds. The record says so. Where there is none to trust, the states that the
// project's repository has had are tried, so that no older or newer one passes for an edit.
import { type CommandContext, UserError } from 'mach-forge';
import { pathsOf } from '../../diff/model.js';
import { isSame } from '../../files/file-state.js';
import { statOf } from '../../files/stamps.js';
import { gitDirectoryOf } from '../../git/git.js';
import { type Engine, inEngine } from '../../project/engine/engine.js';
import type { Tooling, ToolWork } from '../../project/upstream.js';
import { listed } from '../../text/wording.js';
import { filesAffectedBy, type Patch } from '../store/patch-file.js';
import { patchFileOf } from '../store/read.js';
import {
  type AppliedRecord,
  hasRecord,
  readEarlier,
  readRecord,
  recordTime,
  readSources,
  recordedPaths,
} from './applied-record.js';
import { hasFingerprint, Standings } from './file-standings.js';
import { formerVersions } from './former-versions.js';
import { readMixed } from './mixed-files.js';
import type { Stack, Version } from './stack.js';

export function inDoubt(paths: Iterable<string>): UserError {
  return new UserError(
    `forge has no record of what the engine holds, and these files are older than their patches, so they may be from another state of those:${listed([...paths].map(inEngine))}`,
    {
      hint: "`forge import --force` brings them up to date, and keeps a copy. If they have today's patches and your edits, save them again.",
    },
  );
}

export class Memory {
  private former: Promise<Patch[][]> | undefined;

  private constructor(
    private readonly context: CommandContext,
    private readonly engine: Engine,
    readonly record: AppliedRecord | undefined,
    readonly tools: ToolWork,
    private readonly version: string,
  ) {}

  static async open(context: CommandContext, engine: Engine, { toolWork, version }: Tooling): Promise<Memory> {
    const { root } = context;
    return new Memory(context, engine, readRecord(root), await toolWork(root), version);
  }

  /** The files that may hold some patch's work, beside those that the queue touches now. */
  async pathsBeside(queue: readonly Patch[]): Promise<string[]> {
    if (this.record) return recordedPaths(this.record);
    // If forge has left the engine pristine, another tool may have patched it since.
    const time = recordTime(this.context.root);
    const isNewer = (path: string): boolean => (statOf(`${this.engine.directory}/${path}`)?.mtimeMs ?? 0) > time!;
    if (time !== undefined && !queue.flatMap(filesAffectedBy).some(isNewer)) return [];
    const parts = new Set((await this.formerQueues()).flatMap((former) => former.map(({ files }) => files)));
    return [...new Set([...parts].flat().flatMap(pathsOf))];
  }

  formerQueues(): Promise<Patch[][]> {
    return (this.former ??= import('../store/former-queues.js').then((each) => each.formerQueues(this.context)));
  }

  /** Without looking into the past. */
  standingsByRecord(stack: Stack): Standings {
    return new Standings(stack, this.record, this.tools, this.version);
  }

  async standingsOf(stack: Stack): Promise<Standings> {
    const standings = this.standingsByRecord(stack);
    const isTrusted = standings.trustsRecord();
    // What `git stash` has taken off may come back over newer patches.
    standings.awaitsStash =
      this.record !== undefined && (!isTrusted || this.record.awaitsStash === true) && this.hasStash(stack);
    if (isTrusted && !this.record!.awaitsStash) return standings;
    const unexplained = stack.paths.filter((path) => !standings.isOurs(path));
    const former = await this.versionsIn(unexplained.length > 0 ? await this.formerQueues() : [], stack, unexplained);
    // forge has seen the engine without patches, and nothing shows that another tool has applied any since.
    const hasPatch = (path: string): boolean =>
      standings.isOurs(path) && !standings.shows(path, stack.versionAt(path, 0));
    const isBare = !isTrusted && unexplained.length > 0 && hasRecord(this.context.root) && !stack.paths.some(hasPatch);
    for (const path of unexplained) {
      const present = stack.versionsOf(path);
      const nearest = standings.nearestTo(path, [...former.get(path)!, ...present]);
      if (isBare && standings.nearestTo(path, [nearest, present[0]!]) === present[0]) standings.unpatched.add(path);
      else if (!present.includes(nearest)) standings.recall(path, nearest);
      else if (!hasRecord(this.context.root) && this.predates(stack, path, nearest)) standings.doubtful.add(path);
    }
    return standings;
  }

  /** Gives the version that each of these files started from, even if the patches that gave it have changed. */
  async originsOf(stack: Stack, standings: Standings, paths: readonly string[]): Promise<Map<string, Version>> {
    const origins = new Map<string, Version>();
    const unfound = (): string[] => paths.filter((path) => !origins.has(path));
    for (const path of paths) {
      const [pristine, origin] = [stack.versionAt(path, 0), standings.recalled.get(path) ?? standings.of(path).version];
      // Taken from upstream's file, whatever differs from the patches is a conflict, for the user to see.
      if (standings.doubtful.has(path) && standings.nearestTo(path, [origin!, pristine]) !== pristine)
        throw inDoubt([path]);
      if (origin) origins.set(path, standings.doubtful.has(path) ? pristine : origin);
    }
    for (const path of unfound()) {
      const [top, mixed] = [stack.versionAt(path), readMixed(this.context.root, standings.written.get(path))];
      if (mixed) origins.set(path, { ...top, state: top.checkout.toGit(path, mixed, top.state) });
    }
    const search = async (queues: readonly Patch[][]): Promise<void> => {
      for (const [path, versions] of await this.versionsIn(queues, stack, unfound())) {
        const origin = versions.find((version) => hasFingerprint(path, version, standings.written.get(path)!));
        if (origin) origins.set(path, origin);
      }
    };
    if (unfound().length > 0)
      await search([readSources, readEarlier].map((read) => read(this.context.root, this.record!) ?? []));
    if (unfound().length > 0) await search(await this.formerQueues());
    // A version that is only near would turn a patch that the file lacks into an edit that takes it off.
    for (const path of unfound()) origins.set(path, stack.versionAt(path, 0));
    return origins;
  }

  private hasStash({ base }: Stack): boolean {
    return ['', ...base.nested.keys()].some((folder) =>
      statOf(`${gitDirectoryOf(`${this.engine.directory}/${folder}`)}/logs/refs/stash`),
    );
  }

  /** A file that was last written before one of its patches was cannot have been edited on top of that. */
  private predates(stack: Stack, path: string, { level }: Version): boolean {
    const timeOf = (file: string): number => statOf(file)?.mtimeMs ?? NaN;
    const written = timeOf(`${this.engine.directory}/${path}`);
    return stack.steps
      .slice(0, level)
      .some(({ patch, outcome }) => outcome.has(path) && timeOf(patchFileOf(this.context.root, patch)) > written);
  }

  /** What other queues make of some files on the stack's base, where the stack does not. */
  private async versionsIn(
    queues: readonly Patch[][],
    stack: Stack,
    paths: readonly string[],
  ): Promise<Map<string, Version[]>> {
    if (queues.length === 0) return new Map(paths.map((path) => [path, []]));
    const found = await formerVersions(this.engine, queues, paths, stack.base.name);
    const isNew = (path: string, { state }: Version): boolean =>
      !stack.versionsOf(path).some((each) => isSame(each.state, state));
    return new Map([...found].map(([path, versions]) => [path, versions.filter((each) => isNew(path, each))]));
  }
}
