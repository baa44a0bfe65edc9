// One library's upstream, as the bot asks it. Nothing is asked twice in a run.
import { UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { withoutCredentials } from '../net/http.js';
import type { Scratch } from '../vendor/draft/upstream-file.js';
import { GitHost } from '../vendor/hosts/git-host.js';
import { type FileEdit, History, type UpstreamCommit } from '../vendor/hosts/history.js';
import type { Host } from '../vendor/hosts/host.js';
import { openHost, upstreamOf } from '../vendor/hosts/open.js';
import type { Vendored } from '../vendor/library/library.js';
import type { Bot } from './bot.js';
import type { ListedCommit } from './state/records.js';

/** More would not fit in any report. */
export const MOST_LISTED = 500;
const LONGEST_MESSAGE = 2000;
const MOST_FILES = 40;

export class Upstream {
  readonly git: GitHost;
  readonly history: History;
  private target: Promise<{ host: Host; revision: string }> | undefined;
  private readonly commits = new Map<string, Promise<string | undefined>>();
  private readonly ranges = new Map<string, Promise<string[]>>();

  constructor(
    private readonly bot: Bot,
    private readonly library: Vendored,
    private readonly scratch: Scratch,
  ) {
    this.git = new GitHost(bot.context, upstreamOf(library), scratch);
    this.history = new History(this.git);
  }

  /** The same, with nothing asked yet. */
  anew(): Upstream {
    return new Upstream(this.bot, this.library, this.scratch);
  }

  /** What `forge vendor` would update to. */
  newest(): Promise<{ host: Host; revision: string }> {
    const ask = async (): Promise<{ host: Host; revision: string }> => {
      const { bot, library } = this;
      const repository = needsFiles(library) ? await bot.worktree.at(bot.base.commit) : library.repository;
      const host = await openHost(bot.wary, { ...library, repository }, this.scratch, this.git);
      return { host, revision: await host.target('HEAD') };
    };
    return (this.target ??= ask());
  }

  /** The commit, if upstream's history has it. */
  find(revision: string): Promise<string | undefined> {
    return once(this.commits, revision, () => this.history.find(revision));
  }

  /**
   * The commits of `revision` that the tree lacks, newest first. Nothing if upstream's history lacks either.
   *
   * @param beyond Nor those of this revision, if upstream still has it.
   */
  async commitsTo(revision: string, beyond?: string): Promise<string[] | undefined> {
    const [head, own] = [await this.find(revision), await this.find(this.library.origin.revision)];
    const other = beyond && (await this.find(beyond));
    if (!head || !own) return undefined;
    return once(this.ranges, `${head} ${other}`, () => this.history.between(head, [own, ...(other ? [other] : [])]));
  }

  /** Nor if the history cannot be read: an upstream that is no git repository still has updates. */
  commitsIfKnown(revision: string, beyond?: string): Promise<string[] | undefined> {
    return this.commitsTo(revision, beyond).catch((error: unknown) => {
      this.bot.context.signal.throwIfAborted();
      if (error instanceof UserError) return undefined;
      throw error;
    });
  }

  unrelated(): never {
    const { vendoring, origin } = this.library;
    throw new UserError(`${withoutCredentials(vendoring.url)} has no ${origin.revision} to count commits from.`, {
      hint: 'Make origin.revision one of its commits or tags.',
    });
  }

  /** The first of them, cut down to what a report can use. */
  async list(ids: readonly string[]): Promise<ListedCommit[]> {
    const shown = ids.slice(0, MOST_LISTED);
    const [commits, edits] = [await this.history.describe(shown), await this.history.editsOf(shown)];
    return commits.map((commit) => toListed(commit, edits.get(commit.id) ?? []));
  }
}

/** Its host is a class beside the manifest. */
export const needsFiles = ({ vendoring }: Vendored): boolean => vendoring['source-hosting'] === 'yaml-dir';

function toListed(commit: UpstreamCommit, edits: readonly FileEdit[]): ListedCommit {
  const more = edits.length > MOST_FILES ? [`and ${edits.length - MOST_FILES} more`] : [];
  const { author, message } = commit;
  return {
    ...commit,
    author: author.slice(0, 100),
    message: message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message,
    files: [...edits.slice(0, MOST_FILES).map(({ status, path }) => `${status} ${path.slice(0, 300)}`), ...more],
  };
}
