// How each file on disk stands to a stack: which of its versions the file started from, and whether it was edited since.
import { nearestIndex } from '../../diff/nearest.js';
import { type FileState, fingerprint, isSame } from '../../files/file-state.js';
import { isSameBase, parseBaseName } from '../../project/engine/base-name.js';
import type { ToolWork } from '../../project/upstream.js';
import type { AppliedRecord } from './applied-record.js';
import type { Stack, Version } from './stack.js';

export interface Standing {
  /** Nothing when forge wrote the file from patches that have changed since. */
  version: Version | undefined;
  /** The highest level at which the stack has that version. */
  level: number;
  isEdited: boolean;
}

/** The fingerprint that a version has once it is written. */
export function writtenAs(
  standings: Standings,
  path: string,
  { state, checkout }: Pick<Version, 'state' | 'checkout'>,
): string | null {
  const onDisk = standings.own(path);
  return fingerprint(checkout.shows(path, onDisk, state) ? onDisk : checkout.toDisk(path, state));
}

export function hasFingerprint(path: string, { state, checkout }: Version, wanted: string | null): boolean {
  return fingerprint(state) === wanted || fingerprint(checkout.toDisk(path, state)) === wanted;
}

export class Standings {
  /** What forge last wrote, by path. */
  readonly written: Map<string, string | null>;
  /** The files that started from a version which the stack does not have, where that is at hand. */
  readonly recalled = new Map<string, Version>();
  /** With no record: the files that may be edited, and may as well be from another state of the patches. */
  readonly doubtful = new Set<string>();
  /** With no record to trust: the files that are known to have started from upstream's. */
  readonly unpatched = new Set<string>();
  awaitsStash = false;
  private readonly owned = new Map<string, FileState | undefined>();
  private readonly known = new Map<string, Standing>();
  private isRecordValid: boolean | undefined;

  constructor(
    private readonly stack: Stack,
    readonly record: AppliedRecord | undefined,
    private readonly tools: ToolWork,
    /** The config's. */
    private readonly version: string,
  ) {
    this.written = new Map(record?.files);
  }

  /** How a new record of this stack starts. */
  get heading(): Pick<AppliedRecord, 'base' | 'upstream' | 'awaitsStash'> {
    const [{ record }, { commit, name }] = [this, this.stack.base];
    return {
      base: name,
      upstream: (parseBaseName(record?.base ?? '').top === commit && record?.upstream) || this.version,
      awaitsStash: this.awaitsStash || undefined,
    };
  }

  /** The file on disk, less what forge's tools have written in it. */
  own(path: string): FileState | undefined {
    const onDisk = this.stack.onDisk(path);
    if (!onDisk || !this.tools.mayHave(path)) return onDisk;
    if (this.owned.has(path)) return this.owned.get(path);
    const versions = this.stack.versionsOf(path).map(({ state }) => state);
    const isAsWritten = this.written.get(path) === fingerprint(onDisk);
    return this.owned.set(path, isAsWritten ? onDisk : this.tools.without(path, onDisk, versions)).get(path);
  }

  /** From now on a file that a tool has made counts as the user's. */
  claim(path: string): void {
    this.owned.set(path, this.stack.onDisk(path));
    this.known.delete(path);
  }

  /** Notes that the file started from this version of another stack. */
  recall(path: string, origin: Version): void {
    this.written.set(path, writtenAs(this, path, origin));
    this.recalled.set(path, origin);
    this.known.delete(path);
  }

  shows(path: string, { state, checkout }: Pick<Version, 'state' | 'checkout'>): boolean {
    return checkout.shows(path, this.own(path), state);
  }

  /** Whether the file holds nothing that exists nowhere else. */
  isOurs(path: string): boolean {
    const isAsWritten = this.written.get(path) === fingerprint(this.own(path));
    return isAsWritten || this.stack.versionsOf(path).some((version) => this.shows(path, version));
  }

  /** Whether all that forge's own work in the file has beyond the queue is what `patch delete` left behind. */
  isLeftOver(path: string): boolean {
    const noted = this.record?.leftOver?.find(([each]) => each === path);
    return noted !== undefined && noted[1] === fingerprint(this.stack.read(path));
  }

  /** The file on disk, as git would store it. */
  wanted(path: string, since: Version = this.of(path).version ?? this.stack.versionAt(path)): FileState | undefined {
    return since.checkout.toGit(path, this.own(path), since.state);
  }

  of(path: string): Standing {
    if (this.known.has(path)) return this.known.get(path)!;
    const [version, versions] = [this.originOf(path), this.stack.versionsOf(path)];
    const next = version && versions[versions.indexOf(version) + 1];
    const isEdited = version ? !this.shows(path, version) : this.written.get(path) !== fingerprint(this.own(path));
    return this.known.set(path, { version, level: next ? next.level - 1 : this.stack.level, isEdited }).get(path)!;
  }

  /** Whether the engine has the patch at this index. */
  hasPatch(index: number): boolean {
    const { outcome, failure } = this.stack.steps[index]!;
    return !failure && [...outcome.keys()].every((path) => this.of(path).version && this.of(path).level > index);
  }

  /** The version that the file on disk is most like, and the later of two. */
  nearestTo(path: string, versions: readonly Version[] = this.stack.versionsOf(path)): Version {
    if (versions.length === 1) return versions[0]!;
    const wanted = this.wanted(path, versions.at(-1));
    const states = versions.map(({ state }) => state);
    return versions[nearestIndex(states, wanted)]!;
  }

  private originOf(path: string): Version | undefined {
    const versions = this.stack.versionsOf(path);
    const top = versions.at(-1)!;
    if (this.shows(path, top)) return top;
    const shown = versions.findLast((version) => this.shows(path, version));
    if (this.unpatched.has(path)) return versions[0];
    if (!this.trustsRecord()) return shown ?? (this.recalled.has(path) ? undefined : this.nearestTo(path));
    const written = this.written.get(path);
    const recorded = versions.findLast((version) =>
      written === undefined ? isSame(version.state, versions[0]!.state) : hasFingerprint(path, version, written),
    );
    // Another tool may have applied more than forge knows of.
    return shown && shown.level > (recorded?.level ?? 0) ? shown : recorded;
  }

  /** Not when a HEAD has moved, or git has taken the patches off, as `git stash` does: that is no edit to be exported. */
  trustsRecord(): boolean {
    const { stack, record } = this;
    if (this.isRecordValid !== undefined) return this.isRecordValid;
    // git leaves the files that patches create, so the others tell.
    const tracked = [...this.written.keys()].filter((path) => stack.base.files.has(path));
    const witnesses = tracked.length > 0 ? tracked : [...this.written.keys()];
    const isAsWritten = (path: string): boolean => this.written.get(path) === fingerprint(this.own(path));
    const isPristine = (path: string): boolean => this.shows(path, stack.versionAt(path, 0));
    const isPatched = witnesses.some(isAsWritten) || !witnesses.some(isPristine);
    const isOnBase = record !== undefined && isSameBase(record.base, stack.base.name, this.written.keys());
    return (this.isRecordValid = isOnBase && isPatched);
  }
}
