// As much of GitHub's REST interface as the bot uses, for the repository o/r, whose branches are those of `remote`.
import { run } from './programs.js';
import { route, serveJson } from './service.js';

export const TOKEN = 'ghs_0123456789abcdefTOKEN';
/** Far below the real size, so that every list has several pages. */
const PAGE = 2;

const invalid = (error: object) => [422, { message: 'Validation Failed', errors: [error] }];
const NOT_FOUND = [404, { message: 'Not Found' }];

export async function serveGitHub(remote: string) {
  const hub = {
    isPrivate: false,
    hasIssues: true,
    allowsAdvisories: true,
    collaborators: ['keeper'],
    /** With the pull requests. */
    issues: [],
    advisories: [],
    /** By commit. */
    checkRuns: {},
    workflowRuns: {},
    statuses: {},
    reruns: [],
  };
  const pulls = () => hub.issues.filter((each) => each.pull_request);
  const hasBranch = (name) =>
    run('git', ['rev-parse', '--verify', `refs/heads/${name}`], { cwd: remote }).exitCode === 0;

  const service = await serveJson(({ line, url, query, headers, body }) => {
    if (headers.authorization !== `Bearer ${TOKEN}`) return [401, { message: 'Bad credentials' }];
    if (!headers['user-agent'] || headers['x-github-api-version'] !== '2022-11-28')
      return [400, { message: 'Bad headers' }];
    if ((body.body ?? body.description ?? '').length > 65_536)
      return invalid({ field: 'body', message: 'body is too long' });
    const page = (items, key?) => {
      const number = Number(query.page ?? 1);
      const [next, part] = [new URL(url), items.slice((number - 1) * PAGE, number * PAGE)];
      next.searchParams.set('page', String(number + 1));
      const link = number * PAGE < items.length && { link: `<${url}>; rel="prev", <${next}>; rel="next"` };
      return [200, key ? { total_count: items.length, [key]: part } : part, { ...link }];
    };
    const create = (fields) => {
      const number = hub.issues.length + 1;
      hub.issues.push({
        number,
        html_url: `https://hub.example/o/r/${number}`,
        state: 'open',
        comments: [],
        ...fields,
      });
      return [201, hub.issues.at(-1)];
    };
    const withIssue = (handler) => (number) => (hub.issues[number - 1] ? handler(hub.issues[number - 1]) : NOT_FOUND);
    const newestIn = (items) =>
      items.filter(({ state }) => query.state === 'all' || state === (query.state ?? 'open')).toReversed();
    const forbidden = !hub.allowsAdvisories && [403, { message: 'Resource not accessible by integration' }];
    return (
      route(line.replace(' /repos/o/r', ' '), [
        [/^GET $/, () => [200, { private: hub.isPrivate }]],
        [/^GET \/pulls$/, () => page(newestIn(pulls().filter(({ head }) => `o:${head}` === query.head)))],
        [
          /^POST \/pulls$/,
          () => {
            if (!hasBranch(body.head) || !hasBranch(body.base)) return invalid({ field: 'head', code: 'invalid' });
            if (pulls().some(({ head, state }) => head === body.head && state === 'open'))
              return invalid({ code: 'custom', message: `A pull request already exists for o:${body.head}.` });
            return create({ ...body, pull_request: {}, reviewers: [] });
          },
        ],
        [/^GET \/issues$/, () => page(newestIn(hub.issues))],
        [
          /^POST \/issues$/,
          () => {
            if (!hub.hasIssues) return [410, { message: 'Issues has been disabled in this repository.' }];
            const isKnown = (body.assignees ?? []).every((name) => hub.collaborators.includes(name));
            return isKnown ? create(body) : invalid({ field: 'assignees', code: 'invalid' });
          },
        ],
        [/^GET \/issues\/(\d+)$/, withIssue((issue) => [200, issue])],
        [/^PATCH \/(?:issues|pulls)\/(\d+)$/, withIssue((issue) => [200, Object.assign(issue, body)])],
        [/^GET \/issues\/(\d+)\/comments$/, withIssue(({ comments }) => page(comments))],
        [/^POST \/issues\/(\d+)\/comments$/, withIssue(({ comments }) => (comments.push(body), [201, body]))],
        [
          /^POST \/pulls\/(\d+)\/requested_reviewers$/,
          withIssue((pull) => {
            if (!(body.reviewers ?? []).every((name) => hub.collaborators.includes(name)))
              return [422, { message: 'Reviews may only be requested from collaborators.' }];
            pull.reviewers = [...new Set([...pull.reviewers, ...(body.reviewers ?? body.team_reviewers)])];
            return [201, pull];
          }),
        ],
        [
          /^GET \/commits\/(\w+)\/check-runs$/,
          (commit) => {
            const all = (hub.checkRuns[commit] ?? []).toReversed();
            const latest = all.filter(({ name }, index) => all.findIndex((each) => each.name === name) === index);
            return page(query.filter === 'all' ? all : latest, 'check_runs');
          },
        ],
        [/^GET \/commits\/(\w+)\/status$/, (commit) => page(hub.statuses[commit] ?? [], 'statuses')],
        [/^GET \/actions\/runs$/, () => page(hub.workflowRuns[query.head_sha] ?? [], 'workflow_runs')],
        [
          /^POST \/actions\/runs\/(\d+)\/rerun-failed-jobs$/,
          (id) => {
            const workflow = Object.values(hub.workflowRuns)
              .flat()
              .find((each) => each.id === Number(id));
            if (workflow.status !== 'completed') return [403, { message: 'This workflow is already running' }];
            hub.reruns.push(Object.assign(workflow, { status: 'queued', conclusion: null }).id);
            return [201, {}];
          },
        ],
        [/^GET \/security-advisories$/, () => forbidden || page(hub.advisories)],
        [/^GET \/security-advisories\/(.+)$/, (id) => [200, hub.advisories.find((each) => each.ghsa_id === id)]],
        [
          /^POST \/security-advisories$/,
          () => {
            const id = `GHSA-${hub.advisories.length}`;
            hub.advisories.push({ ghsa_id: id, html_url: `https://hub.example/o/r/${id}`, state: 'draft', ...body });
            return [201, hub.advisories.at(-1)];
          },
        ],
      ]) ?? NOT_FOUND
    );
  });

  let ids = 100;
  /** One attempt of a commit's one workflow ends, with these conclusions for its jobs. */
  const finish = (commit: string, jobs: Record<string, string>) => {
    const [workflow] = (hub.workflowRuns[commit] ??= [{ id: ++ids, name: 'CI', check_suite_id: ++ids }]);
    const conclusion = Object.values(jobs).includes('failure') ? 'failure' : 'success';
    Object.assign(workflow, { status: 'completed', conclusion });
    for (const [name, each] of Object.entries(jobs))
      (hub.checkRuns[commit] ??= []).push({
        ...{ id: ++ids, name, status: 'completed', conclusion: each },
        ...{ check_suite: { id: workflow.check_suite_id }, html_url: `https://hub.example/runs/${ids}` },
      });
  };
  const settings = { reporter: 'github', github_api: service.origin, github_repository: 'o/r' };
  return Object.assign(hub, service, { finish, settings, env: { GITHUB_TOKEN: TOKEN } });
}
