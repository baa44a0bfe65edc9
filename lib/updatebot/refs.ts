// The refs that the bot reads and moves: those of the user's repository, or those of its remote. A ref moves only from
// the value that the mover saw, which is what keeps two runs, or a run and a person, from overwriting each other.
import type { CommandContext } from 'mach-forge';
import { findCommit, type Git, GitError, gitLine, listedRefs, type Setting } from '../git/git.js';
import { askRemote, gitFailure } from '../net/git-remote.js';
import { withRetries } from '../net/http.js';
import { patienceOf } from '../net/settings.js';
import type { Repository } from '../vendor/library/location.js';

/** A clone that was cut short stays so: it gets this much of what it lacks, and the second when that is too little. */
const DEPTHS = { usual: 50, deep: 5000 };

export interface Refs {
  /** By their full names. */
  read(names: readonly string[]): Promise<Map<string, string>>;
  /** Makes sure that the repository has a commit which a ref points to. */
  fetch(commit: string): Promise<void>;
  /** Gives a shallow clone more of their history. */
  deepen(commits: readonly string[]): Promise<void>;
  /** False if the ref was not at `from`. No commit means no ref. */
  swap(name: string, from: string | undefined, to: string | undefined): Promise<boolean>;
}

export const readRef = async (refs: Refs, name: string): Promise<string | undefined> =>
  (await refs.read([name])).get(name);

/** A failed move may have been made all the same, if only its reply was lost. */
async function judgeFailure(refs: Refs, [name, from, to]: Parameters<Refs['swap']>, error: unknown): Promise<boolean> {
  const now = await readRef(refs, name);
  if (now === from) throw error;
  return now === to;
}

export class LocalRefs implements Refs {
  constructor(private readonly git: Git) {}

  async read(names: readonly string[]): Promise<Map<string, string>> {
    return listedRefs(await this.git(['for-each-ref', '--format=%(objectname)%09%(refname)', '--', ...names]));
  }

  fetch(): Promise<void> {
    return Promise.resolve();
  }

  deepen(): Promise<void> {
    return Promise.resolve();
  }

  swap(name: string, from: string | undefined, to: string | undefined): Promise<boolean> {
    const args = ['update-ref', '-m', 'updatebot', ...(to ? [name, to] : ['-d', name]), from ?? ''];
    return this.git(args, { config: { 'core.filesRefLockTimeout': '5000' }, ignoresInterrupts: true }).then(
      () => true,
      (error: unknown) => judgeFailure(this, [name, from, to], error),
    );
  }
}

export class RemoteRefs implements Refs {
  private readonly present = new Set<string>();
  private queue: Promise<unknown> = Promise.resolve();

  /** @param credentials Settings that let git in. */
  constructor(
    private readonly context: CommandContext,
    private readonly repository: Repository,
    private readonly remote: string,
    private readonly credentials: readonly Setting[],
  ) {}

  async read(names: readonly string[]): Promise<Map<string, string>> {
    return listedRefs(await this.ask(['ls-remote', this.remote, ...names]));
  }

  async head(): Promise<{ branch?: string; commit?: string }> {
    const listing = await this.ask(['ls-remote', '--symref', this.remote, 'HEAD']);
    const branch = /^ref: refs\/heads\/(.+)\tHEAD$/m.exec(listing.toString())?.[1];
    return { branch, commit: listedRefs(listing).get('HEAD') };
  }

  async fetch(commit: string): Promise<void> {
    if (!this.present.has(commit) && !(await findCommit(this.repository.git, commit)))
      await this.download([commit], DEPTHS.usual);
    this.present.add(commit);
  }

  deepen(commits: readonly string[]): Promise<void> {
    return this.download(commits, DEPTHS.deep);
  }

  swap(name: string, from: string | undefined, to: string | undefined): Promise<boolean> {
    if (to) this.present.add(to);
    const alone = ['--no-verify', '--no-follow-tags', '--no-signed', '--recurse-submodules=no'];
    return this.retrying(() =>
      this.once([
        'push',
        ...alone,
        `--force-with-lease=${name}:${from ?? ''}`,
        this.remote,
        `${to ?? ''}:${name}`,
      ]).then(
        () => true,
        (error: unknown) => judgeFailure(this, [name, from, to], error),
      ),
    );
  }

  /** One at a time, since each takes a shallow clone's lock. */
  private download(commits: readonly string[], depth: number): Promise<void> {
    const alone = ['--no-tags', '--no-recurse-submodules', '--no-write-fetch-head', '--no-auto-gc'];
    const fetched = this.queue.then(async () => {
      const isShallow = (await gitLine(this.repository.git, ['rev-parse', '--is-shallow-repository'])) === 'true';
      await this.ask(['fetch', ...alone, ...(isShallow ? [`--depth=${depth}`] : []), this.remote, ...commits]);
    });
    this.queue = fetched.catch(() => undefined);
    return fetched;
  }

  private ask(args: readonly [string, ...string[]]): Promise<Buffer> {
    return this.retrying(() => this.once(args));
  }

  private retrying<Result>(attempt: () => Promise<Result>): Promise<Result> {
    return withRetries(this.context, this.remote, patienceOf(this.context), attempt);
  }

  private once(args: readonly [string, ...string[]]): Promise<Buffer> {
    const label = args[0] === 'fetch' ? `Fetching from ${this.remote}` : undefined;
    const call = { directory: this.repository.directory, settings: this.credentials, label };
    return askRemote(this.context, args, call).catch((error: unknown) => {
      if (!(error instanceof GitError)) throw error;
      const failure = gitFailure(this.remote, error);
      throw Object.assign(failure, {
        message: `git ${args[0]} failed for the remote ${this.remote}: ${failure.reason}.`,
      });
    });
  }
}
