import { spawn } from 'node:child_process';
import http from 'node:http';
import { botWith, BRANCH, CHECK, later } from '../../support/bots.js';
import { serveGitHub, TOKEN } from '../../support/github.js';
import { MIT } from '../../support/libraries.js';
import { git, output } from '../../support/programs.js';

async function onGitHub(options = {}, settings = {}) {
  const bot = botWith(options).publish();
  const hub = await serveGitHub(bot.home);
  return { bot: bot.use(hub).use({ settings }), hub };
}

const failure = (text: string | RegExp) => ({ exitCode: 1, stderr: expect.stringMatching(text) });

test('a library has one pull request, which is edited in place, and on which a failed update is a comment', async () => {
  const { bot, hub } = await onGitHub({}, { check: CHECK, retries: 0 });
  bot.says('Fixes #1, thanks @octocat\n\n```\n<!-- --> @everyone');
  hub.faults.push({ on: /POST .*pulls$/, reply: 'lose' });
  expect(await bot.onNewRunner().run()).toMatchObject(failure(/POST .*pulls failed/));
  expect(await bot.onNewRunner().run()).toMatchObject({ outcome: 'passed', url: 'https://hub.example/o/r/1' });
  const [pull] = hub.issues;
  expect(hub.issues).toMatchObject([{ head: BRANCH, base: 'main', reviewers: ['keeper'] }]);
  expect(pull.body).toContain('````\nFixes #\u200b1, thanks @\u200boctocat');
  expect(pull.body).not.toMatch(/@\w|#\d/);

  pull.comments.push({ body: 'one' }, { body: 'two' });
  hub.faults.push({ on: /POST .*comments$/, reply: 'lose' });
  expect(await bot.after('broken\n')).toMatchObject({ exitCode: 1 });
  expect(await bot.run()).toMatchObject({ outcome: 'new-failures' });
  expect(pull.comments.slice(2)).toEqual([{ body: expect.stringContaining('It has new failures.') }]);

  // Once the good one is merged, the one that failed behind it gets its own.
  git(bot.home, 'branch', '-f', 'main', BRANCH);
  pull.state = 'closed';
  expect(await bot.run()).toMatchObject({ outcome: 'new-failures', url: 'https://hub.example/o/r/2' });

  const { revision } = await bot.onNewRunner().after('sound\n');
  expect([hub.issues.length, hub.issues[1].title, bot.onBranch()]).toEqual([
    2,
    expect.stringContaining(revision.slice(0, 12)),
    'sound\n',
  ]);

  // One that a person has closed is not reopened, and no longer keeps a worse update out.
  hub.issues[1].state = 'closed';
  const asked = hub.requests.length;
  expect([(await bot.run()).result, hub.requests.length]).toEqual(['waiting', asked]);
  hub.collaborators = [];
  expect((await bot.after('broken again\n')).stderr).toContain('keeper cannot be asked for a review');
  expect(hub.issues.map(({ state }) => state)).toEqual(['closed', 'closed', 'open']);
  expect(hub.requests.filter(({ url, body }) => JSON.stringify([url, body]).includes(TOKEN))).toEqual([]);
});

test('updates that cannot be vendored share one issue, which the next good one closes', async () => {
  const { bot, hub } = await onGitHub({ tasks: [{ type: 'vendoring', cc: ['friend', 'a@example.org'] }] });
  bot.upstream.commit({ LICENSE: null });
  await bot.run();
  const { revision } = await bot.after('two\n');
  expect(hub.issues).toMatchObject([{ assignees: ['keeper'], title: expect.stringContaining(revision.slice(0, 12)) }]);
  expect(hub.issues[0].body).toMatch(/^cc @friend$[^]*could not be vendored/m);
  bot.upstream.commit({ LICENSE: MIT });
  await bot.run();
  expect(hub.issues).toMatchObject([{ state: 'closed', comments: [{ body: 'Superseded by #2.' }] }, { head: BRANCH }]);
});

test('in a repository without issues, the report of a failed update is a file', async () => {
  const { bot, hub } = await onGitHub();
  hub.hasIssues = false;
  bot.upstream.commit({ LICENSE: null });
  const result = await bot.run();
  expect([result.stderr, bot.report(result)]).toEqual([
    expect.stringContaining('has no issues'),
    expect.stringContaining('could not be vendored'),
  ]);
});

test("the host's checks are read on later runs, run again once, and tried aside while a good update is open", async () => {
  const { bot, hub } = await onGitHub({}, { host_checks: true });
  hub.finish(bot.tip('main'), { old: 'failure', flaky: 'cancelled' });
  expect(await bot.after('two\n')).toMatchObject({ result: 'pending' });
  const [[pull], good] = [hub.issues, bot.tip()];
  expect(pull.reviewers).toEqual([]);
  hub.finish(good, { build: 'success', old: 'failure', flaky: 'failure', other: 'skipped' });
  expect(await bot.run()).toMatchObject({ result: 'pending' });
  later(1);
  hub.faults.push({ on: /rerun-failed-jobs/, reply: 'lose' });
  expect([(await bot.run()).result, (await bot.run()).result]).toEqual(['failed', 'pending']);
  hub.finish(good, { old: 'failure', flaky: 'success' });
  expect(await bot.onNewRunner().run()).toMatchObject({ outcome: 'intermittent-failures' });
  expect([hub.reruns.length, pull.reviewers]).toEqual([1, ['keeper']]);
  expect(pull.body).toMatch(/`flaky` failed 1 of 2 times \(\[log\][^]*### Known[^]*`old` failed 2 of 2/);

  await bot.after('three\n');
  hub.statuses[bot.tip(`${BRANCH}.trial`)] = [{ context: 'ci/build', state: 'error' }];
  later(2);
  expect(await bot.run()).toMatchObject({ outcome: 'build-failed' });
  expect([bot.tip(), bot.tip(`${BRANCH}.trial`), pull.comments.length]).toEqual([good, '', 1]);

  await bot.after('four\n');
  later(27);
  hub.faults.push({ on: /check-runs/, reply: [403, { message: 'Resource not accessible' }] });
  expect([(await bot.run()).outcome, bot.tip()]).toEqual(['no-results', good]);
  await bot.after('five\n');
  hub.finish(bot.tip(`${BRANCH}.trial`), { build: 'success' });
  later(28);
  expect(await bot.onNewRunner().run()).toMatchObject({ outcome: 'passed', branch: BRANCH });
  expect([bot.onBranch(), hub.issues.length]).toEqual(['five\n', 1]);
});

test('a security alert is a draft advisory in a public repository, an issue in a private one, or nothing', async () => {
  const { bot, hub } = await onGitHub({ tasks: [{ type: 'commit-alert', filter: 'security' }] });
  bot.says('Fix an overflow');
  hub.allowsAdvisories = false;
  expect(await bot.run()).toMatchObject(failure(/is public.*so it was not filed.*Resource not accessible/));
  hub.allowsAdvisories = true;
  hub.faults.push({ on: /POST .*advisories/, reply: 'lose' });
  expect([(await bot.run()).result, (await bot.run()).result]).toEqual(['failed', 'reported']);
  expect([hub.issues, hub.advisories]).toMatchObject([
    [],
    [{ description: expect.stringContaining('Fix an overflow') }],
  ]);

  Object.assign(hub, { isPrivate: true, collaborators: [] });
  bot.says('Fix another overflow');
  hub.faults.push({ on: /POST .*issues/, reply: [502, '<html>'] });
  expect(await bot.run()).toMatchObject(failure('it answers 502'));
  await bot.run();
  expect(hub.issues).toMatchObject([{ body: expect.stringMatching(/GHSA-0[^]*Fix another overflow/) }]);
});

test('a rate limit is waited for if it is short, and keeps later runs away if it is long', async () => {
  const { bot, hub } = await onGitHub({ tasks: [{ type: 'commit-alert' }] });
  const message = { message: 'API rate limit exceeded' };
  const reset = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': Math.round(Date.now() / 1000) + 3000 };
  hub.faults.push({ on: /GET/, reply: [429, message, { 'retry-after': '0' }] }, { on: /GET/, reply: [503, ''] });
  hub.faults.push({ on: /POST/, reply: [403, message, reset] });
  expect(await bot.after('two\n')).toMatchObject(failure(/Waiting 0 s[^]*Trying again[^]*rate limit holds until/));
  expect([(await bot.onNewRunner().run()).result, hub.requests.length]).toEqual(['failed', 4]);

  later(1);
  hub.faults.push({ on: /GET/, reply: [200, [], { link: '<http://127.0.0.2:9/next>; rel="next"' }] });
  expect(await bot.run()).toMatchObject(failure('where the token is not sent'));
  expect(await bot.use({ env: { GITHUB_TOKEN: 'ghs_wrong' } }).run()).toMatchObject(
    failure(/401: Bad credentials\nhint: GITHUB_TOKEN/),
  );
  hub.faults.push({ on: /GET/, reply: [301, message, { location: `${hub.origin}/repos/o/r/issues` }] });
  expect([(await bot.use(hub).run()).result, hub.issues.length]).toEqual(['reported', 1]);
});

test.each([
  [150, /^- `\w{12}` by `Test`, 1970-01-01: `Commit 149`$/m],
  [700, /^- `\w{12}` by `Test`\n\nAnd 200 older ones\.$/m],
])('a report of %i commits drops detail until it fits', async (amount, pattern) => {
  const { bot, hub } = await onGitHub({ tasks: [{ type: 'commit-alert' }] });
  const commits = Array.from({ length: amount }, (_, index) => {
    const message = `Commit ${index}${amount > 500 ? ' ' : '\n\n'}${'é'.repeat(500)}`;
    const parent = index === 0 ? `from ${bot.upstream.first}\n` : '';
    return `commit refs/heads/main\ncommitter Test <t@example.invalid> 1 +0000\ndata <<END\n${message}\nEND\n${parent}`;
  });
  output('git', ['fast-import', '--quiet'], { cwd: bot.upstream.directory, input: commits.join('') });
  expect(await bot.run()).toMatchObject({ outcome: 'alerted' });
  expect(hub.issues[0].body).toMatch(pattern);
});

test("git gets the token for GitHub's own server, in no URL or file", async () => {
  const bot = botWith().publish();
  const headers = new Set();
  // git's side of the server, which lets in only the token.
  const server = http.createServer((request, response) => {
    headers.add(request.headers.authorization);
    const [, service] = /git-(\w+-pack)/.exec(request.url);
    const isListing = request.method === 'GET';
    response.writeHead(200, {
      'content-type': `application/x-git-${service}-${isListing ? 'advertisement' : 'result'}`,
    });
    if (isListing)
      response.write(`${(19 + service.length).toString(16).padStart(4, '0')}# service=git-${service}\n0000`);
    const child = spawn('git', [service, '--stateless-rpc', ...(isListing ? ['--advertise-refs'] : []), bot.home]);
    request.pipe(child.stdin);
    child.stdout.pipe(response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve).unref());
  const origin = `http://127.0.0.1:${server.address().port}`;
  git(bot.root, 'remote', 'set-url', 'origin', `${origin}/o/r.git`);
  const runWith = async (api: string) => {
    headers.clear();
    const { records } = await bot
      .use({ settings: { reporter: 'github', github_api: api }, env: { GITHUB_TOKEN: TOKEN } })
      .run();
    expect(JSON.stringify(records)).not.toMatch(/TOKEN|Basic/);
    return [...headers];
  };
  expect(await runWith(`${origin}/api/v3`)).toEqual([`Basic ${btoa(`x-access-token:${TOKEN}`)}`]);
  expect(await runWith('http://127.0.0.1:9')).toEqual([undefined]);
});
