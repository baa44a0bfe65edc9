// One pull request for each library, edited in place. What has no branch is a comment on that, or else an issue.
import {
  type AlertReport,
  type HostCheck,
  type Report,
  type Ticket,
  type UpdateReport,
  type UpdateReporter,
  UserError,
} from 'mach-forge';
import * as v from 'valibot';
import type { Home } from '../home.js';
import { fit, paragraphs } from '../report/text.js';
import { GitHubApi, isRefusal } from './github-api.js';
import { checksOf, rerunFailed } from './github-checks.js';
import { MarkdownFiles } from './markdown.js';

/** GitHub's limits are 65,536 and 256. The rest is for the mark and the mentions. */
const LONGEST_TEXT = 64_000;
const LONGEST_TITLE = 255;
/** The clocks may differ. */
const SEARCH_MARGIN_MILLISECONDS = 24 * 3_600_000;
const LOGIN = /^[a-z\d][\w-]*$/i;
const LABEL = 'updatebot';

const TEXT = v.nullish(v.string(), '');
const COMMENT = v.object({ body: TEXT });
/** A pull request is an issue too. */
const ISSUE = v.object({
  number: v.number(),
  html_url: v.string(),
  state: v.string(),
  body: TEXT,
  pull_request: v.optional(v.unknown()),
});
const ADVISORY = v.object({ ghsa_id: v.string(), html_url: v.string(), state: v.string(), description: TEXT });

type Issue = v.InferOutput<typeof ISSUE>;

const markOf = ({ key }: Report): string => `<!-- updatebot ${key} -->`;
const marked =
  (report: Report) =>
  ({ body }: { body: string }): boolean =>
    body.includes(markOf(report));
const ticketFor = ({ number, html_url: url }: Issue): Ticket => ({ id: String(number), url });
const titleOf = ({ title }: Report): string => fit(LONGEST_TITLE, [() => title]);
const sinceOf = ({ created }: Report): string =>
  `${new Date(Date.parse(created) - SEARCH_MARGIN_MILLISECONDS).toISOString().slice(0, 19)}Z`;

/** Only the manifest's own names are mentioned, and only those that are no addresses. */
function bodyOf(report: Report, isUrgent: boolean): string {
  const { cc, needinfo } = report.library;
  const logins = [...new Set([...cc, ...(isUrgent ? needinfo : [])])].filter((name) => LOGIN.test(name)).slice(0, 20);
  const mentions = logins.length > 0 && `cc ${logins.map((name) => `@${name}`).join(' ')}`;
  return paragraphs(markOf(report), mentions, report.text(LONGEST_TEXT));
}

export class GitHub implements UpdateReporter {
  readonly keepsConfidence = true;
  private readonly api: GitHubApi;

  constructor(private readonly home: Home) {
    this.api = new GitHubApi(home);
  }

  async update(report: UpdateReport): Promise<Ticket> {
    if (!report.branch) return this.withoutBranch(report);
    const { name, base } = report.branch;
    const content = { title: titleOf(report), body: bodyOf(report, report.needsAttention) };
    const found = await this.pullOf(name, (each) => each.state === 'open' || marked(report)(each));
    if (found && found.state !== 'open') return ticketFor(found);
    const pull = await this.api.call(
      found
        ? { method: 'PATCH', path: `pulls/${found.number}`, body: content, schema: ISSUE, isRepeatable: true }
        : { method: 'POST', path: 'pulls', body: { ...content, head: name, base }, schema: ISSUE },
    );
    if (report.outcome !== 'pending') await this.requestReview(pull, report.library.maintainerPhab);
    return ticketFor(pull);
  }

  async alert(report: AlertReport): Promise<Ticket> {
    const schema = v.object({ private: v.boolean() });
    const path = `../${this.api.repository.split('/')[1]}`;
    if (report.isConfidential && !(await this.api.call({ path, schema })).private) return this.draftAdvisory(report);
    return ticketFor((await this.issueOf(report)) ?? (await this.openIssue(report)));
  }

  async stateOf({ id }: Ticket): Promise<'open' | 'closed'> {
    const path = `${id.startsWith('GHSA') ? 'security-advisories' : 'issues'}/${encodeURIComponent(id)}`;
    try {
      return /^(open|draft|triage)$/.test(
        (await this.api.call({ path, schema: v.object({ state: v.string() }) })).state,
      )
        ? 'open'
        : 'closed';
    } catch (error) {
      if (isRefusal(error, 404, 410)) return 'closed';
      throw error;
    }
  }

  async supersede({ id }: Ticket, successor: Ticket): Promise<void> {
    const path = `issues/${encodeURIComponent(id)}`;
    // A pull request stays: it is the library's one, and the next update that has a branch goes there.
    if ((await this.api.call({ path, schema: ISSUE })).pull_request) return;
    const body = `Superseded by #${successor.id}.`;
    const closed = { state: 'closed', state_reason: 'not_planned' };
    const closing = this.commentOnce(id, {}, body, (each) => each.body === body).then(() =>
      this.api.call({ method: 'PATCH', path, body: closed, schema: ISSUE, isRepeatable: true }),
    );
    await this.api.ifAllowed(closing, `issue ${id} cannot be closed`);
  }

  checks(commit: string): Promise<HostCheck[]> {
    return checksOf(this.api, commit);
  }

  rerun(commit: string): Promise<boolean> {
    return rerunFailed(this.api, commit);
  }

  private pullOf(branch: string, fits: (pull: Issue) => boolean): Promise<Issue | undefined> {
    return this.api.find(
      'pulls',
      { state: 'all', head: `${this.api.repository.split('/')[0]}:${branch}` },
      ISSUE,
      fits,
    );
  }

  private issueOf(report: Report): Promise<Issue | undefined> {
    return this.api.find(
      'issues',
      { state: 'all', since: sinceOf(report) },
      ISSUE,
      (each) => !each.pull_request && marked(report)(each),
    );
  }

  private async withoutBranch(report: UpdateReport): Promise<Ticket> {
    const own = await this.issueOf(report);
    if (own) return ticketFor(own);
    const pull = await this.pullOf(`${this.home.config.name}/${report.library.slug}`, ({ state }) => state === 'open');
    if (pull) {
      await this.commentOnce(String(pull.number), { since: sinceOf(report) }, bodyOf(report, true), marked(report));
      return ticketFor(pull);
    }
    // While upstream moves on and the fault stays, one issue is enough.
    for (const ticket of report.earlier.toReversed()) {
      if ((await this.stateOf(ticket)) !== 'open') continue;
      const body = { title: titleOf(report), body: bodyOf(report, true) };
      return ticketFor(
        await this.api.call({
          method: 'PATCH',
          path: `issues/${encodeURIComponent(ticket.id)}`,
          body,
          schema: ISSUE,
          isRepeatable: true,
        }),
      );
    }
    return this.openIssue(report).then(ticketFor, (error: unknown) => {
      if (!isRefusal(error, 410)) throw error;
      // Were this an error, no later update could start.
      this.api.warn('the repository has no issues, so the report is a file.');
      return new MarkdownFiles(this.home).update(report);
    });
  }

  private async commentOnce(
    id: string,
    query: Record<string, string>,
    body: string,
    isOwn: (comment: { body: string }) => boolean,
  ): Promise<void> {
    const path = `issues/${encodeURIComponent(id)}/comments`;
    if (!(await this.api.find(path, query, COMMENT, isOwn)))
      await this.api.call({ method: 'POST', path, body: { body }, schema: COMMENT });
  }

  private async openIssue(report: Report): Promise<Issue> {
    const { maintainerPhab: login } = report.library;
    const body = { title: titleOf(report), body: bodyOf(report, true), labels: [LABEL] };
    const open = (more: object): Promise<Issue> =>
      this.api.call({ method: 'POST', path: 'issues', body: { ...body, ...more }, schema: ISSUE });
    if (!LOGIN.test(login)) return open({});
    return open({ assignees: [login] }).catch((error: unknown) => {
      if (!isRefusal(error, 422)) throw error;
      this.api.warn(`the issue cannot be assigned to ${login}. ${error.message}`);
      return open({});
    });
  }

  private async requestReview({ number }: Issue, name: string): Promise<void> {
    const body = name.startsWith('#') ? { team_reviewers: [name.slice(1)] } : { reviewers: [name] };
    const path = `pulls/${number}/requested_reviewers`;
    const request = this.api.call({ method: 'POST', path, body, schema: v.unknown(), isRepeatable: true });
    await this.api.ifAllowed(request, `${name} cannot be asked for a review`);
  }

  /** A draft is the one thing in a public repository that only its maintainers can read. */
  private async draftAdvisory(report: AlertReport): Promise<Ticket> {
    const path = 'security-advisories';
    const body = {
      summary: titleOf(report),
      description: paragraphs(markOf(report), report.text(LONGEST_TEXT)),
      vulnerabilities: [{ package: { ecosystem: 'other', name: report.library.name } }],
    };
    try {
      const { ghsa_id: id, html_url: url } =
        (await this.api.find(path, {}, ADVISORY, ({ description }) => description.includes(markOf(report)))) ??
        (await this.api.call({ method: 'POST', path, body, schema: ADVISORY }));
      return { id, url };
    } catch (error) {
      if (!isRefusal(error, 403, 404)) throw error;
      throw new UserError(
        `The repository is public, and the alert cannot be filed as a draft advisory, so it was not filed. ${error.message}`,
        {
          hint: "Use a token that may write the repository's security advisories. That of GitHub Actions may not.",
        },
      );
    }
  }
}
