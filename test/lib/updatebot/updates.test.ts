import fs from 'node:fs';
import { botSection, botWith, BRANCH, CHECK, later, sh } from '../../support/bots.js';
import { directoryWith, read, SAVED_AS, snapshot, write } from '../../support/files.js';
import { failing, numbered, withLines } from '../../support/forks.js';
import { actions, manifestOf, MIT, patchOf, script } from '../../support/libraries.js';
import { git, until } from '../../support/programs.js';

const TEXT = numbered('a');
const PATCHED = {
  source: { 'a.c': TEXT },
  vendoring: 'patches: [ours.patch]',
  files: {
    'lib/ours.patch': patchOf('a.c', TEXT, withLines(TEXT, { a5: 'ours' })),
    'lib/a.c': withLines(TEXT, { a5: 'ours' }),
  },
};

test("an update is two commits on a branch, with a report, and leaves the user's tree alone", async () => {
  const bot = botWith({ ...PATCHED, isPartial: true });
  const { root, upstream } = bot;
  bot.says('Mend the end\n\nIt was wrong.', { 'a.c': withLines(TEXT, { a30: 'theirs' }) });
  const revision = upstream.commit({ LICENSE: 'Apache License, Version 2.0\n' });
  write(root, {
    'lib/a.c': 'my edit\n',
    'lib/new': 'mine',
    '.git/hooks/post-checkout': { executable: '#!/bin/sh\nexit 1' },
  });
  git(root, 'add', 'lib/a.c');
  const state = () => [
    snapshot(`${root}/lib`, { times: true }),
    git(root, 'ls-files', '--stage'),
    git(root, 'worktree', 'list'),
  ];
  const before = state();

  expect(await bot.run('--dry-run')).toMatchObject({
    result: 'due',
    revision,
    reason: expect.stringMatching(/^An update from/),
  });
  expect([git(root, 'for-each-ref', '--format=%(refname)'), fs.existsSync(`${root}/.forge`)]).toEqual([
    'refs/heads/main\n',
    false,
  ]);

  const result = await bot.run();
  expect(result).toMatchObject({ exitCode: 0, result: 'reported', outcome: 'unchecked', branch: BRANCH });
  expect(state()).toEqual(before);
  expect(bot.subjects()).toEqual([`Update lib to ${revision}`, 'Apply local patches for lib']);
  expect(git(root, 'show', `${BRANCH}^:lib/a.c`)).toBe(withLines(TEXT, { a30: 'theirs' }));
  expect(bot.onBranch()).toBe(withLines(TEXT, { a5: 'ours', a30: 'theirs' }));
  expect(bot.onBranch('lib/moz.yaml')).toContain(`revision: ${revision}`);
  for (const part of [
    '`lib/LICENSE` was changed. It reads as Apache-2.0, and was MIT. **The manifest does not declare Apache-2.0.**',
    '`lib/ours.patch` applies.',
    '3 files changed',
    '2 commits, newest first',
    '```\nMend the end\n\nIt was wrong.\n\nM a.c\n```',
  ])
    expect(bot.report(result)).toContain(part);

  const tip = bot.tip('refs/forge/updatebot');
  expect((await bot.forge('-C', 'lib', 'updatebot', 'run')).stderr).toMatch(/has had its job.* See \.\.\/\.forge\//);
  expect(bot.tip('refs/forge/updatebot')).toBe(tip);
  expect((await bot.forge('-C', 'lib', 'updatebot')).stdout).toMatch(
    /^Library +Task.*\nlib +vendoring +\w{12} +[\d-]+ +unchecked +open +\.\.\/\.forge\/updatebot\/lib\.md/,
  );

  git(root, 'reset', '-q', '--hard', BRANCH);
  expect(await bot.run()).toMatchObject({ result: 'current' });
  expect(await bot.jobs()).toMatchObject([{ state: 'landed' }]);
});

test('a patch that conflicts is reported, and the revision is tried again once the patch is mended', async () => {
  const bot = botWith(PATCHED);
  const theirs = withLines(TEXT, { a5: 'theirs' });
  const failed = await bot.after(theirs);
  expect([failed.outcome, failed.exitCode, bot.tip()]).toEqual(['could-not-patch', 0, '']);
  expect(bot.report(failed)).toMatch(/--merge[^]*`lib\/ours.patch` \*\*conflicts\*\*/);
  expect(await bot.run()).toMatchObject({ result: 'waiting' });

  bot.commit({ 'lib/ours.patch': patchOf('a.c', TEXT, withLines(TEXT, { a20: 'ours' })) });
  const mended = await bot.run();
  expect(bot.onBranch()).toBe(withLines(theirs, { a20: 'ours' }));
  expect(bot.report(mended)).toMatch(/overwrites committed edits that are in no patch.*:\n {2}lib\/a.c/);
  expect(fs.readdirSync(`${bot.root}/.forge/updatebot`)).toEqual(['lib.md']);
});

test('a spurious revision is remembered, and is no job', async () => {
  const counter = `${directoryWith()}/runs`;
  const bot = botWith({
    vendoring: `exclude: [doc]\n${actions(script(`fs.appendFileSync(${JSON.stringify(counter)}, 'x')`))}`,
  });
  bot.upstream.commit({ 'doc/x': 'x' });
  expect(await bot.run()).toMatchObject({ result: 'spurious' });
  const runs = read(counter);
  expect(await bot.run()).toMatchObject({
    result: 'current',
    reason: expect.stringMatching(/^Nothing that is vendored/),
  });
  expect([read(counter), await bot.jobs(), bot.tip()]).toEqual([runs, [], '']);
});

test('a good update stays when a later one fails, and gives way to a later good one', async () => {
  const bot = botWith().use({ settings: { check: CHECK, retries: 0 } });
  const good = await bot.after('good\n');
  const bad = await bot.after('broken\n');
  expect([good.outcome, bad.outcome, bad.branch, bot.onBranch()]).toEqual([
    'passed',
    'new-failures',
    undefined,
    'good\n',
  ]);
  expect(bot.report(bad)).toContain(`The update to \`${good.revision.slice(0, 12)}\` stays on \`${BRANCH}\`.`);
  expect(bot.report(good)).toContain('The checks pass.');

  bot.upstream.commit({ LICENSE: null });
  const worse = await bot.run();
  expect([worse.outcome, bot.onBranch()]).toEqual(['could-not-vendor', 'good\n']);
  expect(bot.report(worse)).toContain('has no LICENSE file');

  bot.upstream.commit({ LICENSE: MIT });
  expect(bot.report(await bot.after('better\n'))).toContain('5 commits, of which 2 came after the last update');
  expect(bot.onBranch()).toBe('better\n');
  expect((await bot.jobs()).map(({ state }) => state)).toEqual(['open', 'superseded', 'superseded', 'superseded']);
});

test("a person's commit, or checkout, keeps the branch where it is until it is merged", async () => {
  const bot = botWith();
  await bot.after('two\n');
  git(bot.root, 'worktree', 'add', '-q', `${bot.root}/../${bot.tip()}`, BRANCH);
  const other = `${bot.root}/../${bot.tip()}`;
  expect(await bot.after('three\n')).toMatchObject({
    result: 'held',
    reason: expect.stringContaining('is checked out'),
  });
  git(write(other, { fix: 'by hand' }), 'add', 'fix');
  git(other, 'commit', '-q', '-m', 'Fix');
  git(bot.root, 'worktree', 'remove', other);
  const tip = bot.tip();
  expect(await bot.run('--force')).toMatchObject({ result: 'held', reason: expect.stringContaining('did not make') });
  expect(bot.tip()).toBe(tip);

  git(bot.root, 'merge', '-q', '--squash', BRANCH);
  bot.commit({});
  expect(await bot.run()).toMatchObject({ result: 'reported' });
  expect([bot.onBranch(), bot.onBranch('fix'), bot.tip(`refs/forge/updatebot-kept/${tip}`)]).toEqual([
    'three\n',
    'by hand',
    tip,
  ]);
});

test('failures are run again, compared with the base, and told apart by name', async () => {
  const log = `${directoryWith()}/log`;
  const check = `echo "$UPDATEBOT_BASELINE|$UPDATEBOT_FUZZY_QUERY|$(echo $UPDATEBOT_FUZZY_PATHS)|$(cat lib/a.c)" >> "$LOG"
echo 'not ok 1 - old'; echo 'not ok 2 - hoped for # TODO'
[ $(wc -l < "$LOG") = 1 ] && echo 'TEST-UNEXPECTED-FAIL | flaky.js | timed out'
grep -q broken lib/a.c && echo 'not ok 3 - fresh'
exit 1`;
  const bot = botWith({ section: '  fuzzy-query: "\'a $(b)"\n  fuzzy-paths: [x, y]', files: { 'check.sh': check } });
  const result = await bot.use({ settings: { check: 'sh check.sh', retries: 2 }, env: { LOG: log } }).after('broken\n');
  expect(read(log)).toBe("|'a $(b)|x y|broken\n".repeat(3) + "1|'a $(b)|x y|one\n");
  expect((await bot.jobs())[0].failures).toMatchObject([
    { name: 'old', kind: 'known', failed: 3, total: 3 },
    { name: 'flaky.js', kind: 'intermittent', failed: 1, total: 3 },
    { name: 'fresh', kind: 'new', failed: 3, total: 3 },
  ]);
  expect(bot.report(result)).toMatch(/new failures[^]*### New failures\n\n- `fresh` failed 3 of 3 times[^]*### Known/);

  bot.use({ settings: { retries: 0 } });
  expect(await bot.after('sound\n')).toMatchObject({ outcome: 'known-failures', branch: BRANCH });
});

test('a build that fails is no failed test, and a command that cannot start is no known failure', async () => {
  const bot = botWith().use({ settings: { build: CHECK, check: 'no-such-program', retries: 0 } });
  expect(await bot.after('broken\n')).toMatchObject({ outcome: 'build-failed' });
  expect(await bot.after('sound\n')).toMatchObject({
    exitCode: 1,
    reason: expect.stringMatching(/^updatebot.check: no-such-program cannot/),
  });
  bot.use({ settings: { check: sh('test -n "$UPDATEBOT_BASELINE" -o -e once || ! touch once'), retries: 3 } });
  expect(await bot.run()).toMatchObject({ outcome: 'intermittent-failures' });
  expect((await bot.jobs())[0].failures).toMatchObject([{ name: 'check', failed: 1, total: 2 }]);
});

test.each([
  ['crashes after a known failure', 'echo not ok 1 old; grep -q one lib/a.c && exit 1; kill -SEGV $$', 'check'],
  ['fails under another name each time', 'grep -q one lib/a.c || { echo not ok 1 pid $$; exit 1; }', 'check'],
  [
    'has one more failure of a known name',
    'echo not ok 1 eq; grep -q one lib/a.c || echo not ok 2 eq; exit 1',
    'eq (2)',
  ],
  ['is no longer there', 'grep -q one lib/a.c || no-such-program', 'check'],
])('a check that %s is a new failure', async (_how, check, name) => {
  const bot = botWith().use({ settings: { check: sh(check), retries: 1 } });
  expect(bot.report(await bot.after('two\n'))).toContain(`### New failures\n\n- \`${name}\` failed 2 of 2 times\n\n`);
});

test('a check that runs out of time is stopped, and a submit command that fails is reported', async () => {
  const [began, clock] = [`${directoryWith()}/began`, new AbortController()];
  const check = sh('test -n "$UPDATEBOT_BASELINE" || { touch "$BEGAN"; sleep 1000; }');
  const settings = { check, timeout: 5, retries: 0, submit: sh('echo No review today >&2; exit 3') };
  const bot = botWith().use({ settings, env: { BEGAN: began } });
  const timeout = jest.spyOn(AbortSignal, 'timeout').mockReturnValueOnce(clock.signal);
  const [result] = await Promise.all([bot.after('two\n'), until(() => fs.existsSync(began)).then(() => clock.abort())]);
  expect([timeout.mock.calls[0], result]).toMatchObject([[300_000], { exitCode: 0, outcome: 'new-failures' }]);
  expect(bot.report(result)).toMatch(
    /stopped after 5 minutes[^]*could not be submitted[^]*No review today[^]*exit code 3/,
  );
});

test('a job that the tree has overtaken is dropped, and the bot never takes a library back', async () => {
  const bot = botWith().use({ settings: { check: 'no-such-program', retries: 0 } });
  const { revision } = await bot.run('-n');
  expect(await bot.after('two\n')).toMatchObject({ result: 'failed' });
  const third = bot.upstream.commit({ 'a.c': 'three\n' });
  bot.commit({ 'lib/a.c': 'three\n', 'lib/moz.yaml': read(bot.root, 'lib/moz.yaml').replace(revision, third) });
  git(bot.upstream.directory, 'branch', 'ahead');
  git(bot.upstream.directory, 'reset', '-q', '--hard', 'HEAD^');
  expect(await bot.run()).toMatchObject({ result: 'current', reason: expect.stringContaining('has no commit that') });
  expect([await bot.jobs(), bot.tip()]).toEqual([[], '']);
});

test('no token reaches a script, a check, a report, the state or the log', async () => {
  const [secret, other] = ['ghp_secretsecretsecret', 'npm_0123456789abcdef'];
  const seen = directoryWith();
  const dump = script(`fs.writeFileSync(process.env.SEEN + '/script', JSON.stringify(process.env))`);
  const bot = botWith({ vendoring: actions(dump) }).use({
    settings: {
      check: sh('env > "$SEEN/check"'),
      submit: sh('echo "D1 $GITHUB_TOKEN $UPDATEBOT_REVIEWER $(git log -1 --format=%s)"'),
      withdraw: sh('echo "$UPDATEBOT_REVIEW" > "$SEEN/withdrawn"'),
      pass_env: 'WANTED_TOKEN GITHUB_TOKEN',
    },
    env: { GITHUB_TOKEN: secret, NPM_TOKEN: other, WANTED_TOKEN: 'wanted', ALIAS: `x${secret}`, SEEN: seen },
  });
  const first = await bot.after('two\n');
  expect(bot.report(first)).toContain(`D1 *** keeper Update lib to ${first.revision}`);
  const all = [
    bot.report(first),
    JSON.stringify(first),
    read(seen, 'script'),
    read(seen, 'check'),
    git(bot.root, 'log', '-p', '--all'),
  ];
  expect(all.filter((text) => text.includes(secret) || text.includes(other))).toEqual([]);
  expect(read(seen, 'check')).toContain('WANTED_TOKEN=wanted');
  await bot.after('three\n');
  expect(read(seen, 'withdrawn')).toMatch(/^D1 /);
});

test('the frequency counts commits beyond the last job, and then time', async () => {
  const bot = botWith({ tasks: [{ type: 'vendoring', frequency: '1 week, 2 commits' }] });
  const waiting = (text) => ({ result: 'waiting', reason: expect.stringContaining(text) });
  expect(await bot.after('two\n')).toMatchObject(waiting('upstream has 1 of 2 new commits'));
  expect(await bot.after('three\n')).toMatchObject({ result: 'reported' });
  expect(await bot.after('four\n')).toMatchObject(waiting('the next job is due in 7 days'));
  expect(await bot.run('--force', '--dry-run')).toMatchObject({ result: 'due' });
  later(7 * 24);
  expect(await bot.run()).toMatchObject(waiting('upstream has 1 of 2 new commits'));
  bot.upstream.commit({ 'a.c': 'five\n' });
  expect(await bot.run('--dry-run')).toMatchObject({ result: 'due' });
});

test("one library's failure does not stop the rest, and shards and names choose among them", async () => {
  const bot = botWith({ tasks: [{ type: 'commit-alert' }] });
  const { url, first } = bot.upstream;
  const manifest = (name, address = url, task = {}) =>
    manifestOf(address, first).replace('name: lib', `name: ${name}`) + botSection([{ type: 'commit-alert', ...task }]);
  bot.commit({
    'a gone/moz.yaml': manifest('gone', `${url}-not`),
    'b/moz.yaml': manifest('invalid', url, { frequency: 'often' }),
    'c/moz.yaml': manifest('off', url, { enabled: 'no' }),
    'c2/moz.yaml': manifest('misspelt').replace('updatebot:', 'updatbot:'),
    'd/moz.yaml': 'not: [for the bot',
    'é/f/moz.yaml': SAVED_AS['UTF-16LE with CRLF'](manifest('windows', url, { enabled: 'Yes' })),
  });
  bot.upstream.commit({ 'a.c': 'two\n' });
  const { tasks, exitCode, stderr } = await bot.all();
  expect([exitCode, ...tasks.map(({ manifest: name, result }) => `${name} ${result}`)]).toEqual([
    1,
    ...[
      'a gone/moz.yaml failed',
      'b/moz.yaml failed',
      'c2/moz.yaml failed',
      'lib/moz.yaml reported',
      'é/f/moz.yaml reported',
    ],
  ]);
  expect(stderr).toMatch(
    /error: gone \(alerts\): .*cannot be fetched[^]*error: b\/moz.yaml:\d+:\d+: updatebot.tasks\[0\].frequency/,
  );

  const chosen = async (...flags) => (await bot.all('-n', ...flags)).tasks.map((each) => each.manifest);
  const shards = [await chosen('--shard', '1/2'), await chosen('--shard', '2/2')];
  expect([shards.flat().sort(), shards.map(({ length }) => length < 5)]).toEqual([
    tasks.map((each) => each.manifest),
    [true, true],
  ]);
  expect(await chosen('-l', 'windows', '-l', './lib/')).toEqual(['lib/moz.yaml', 'é/f/moz.yaml']);
  for (const command of ['run', 'status'])
    expect(await bot.forge('updatebot', command, '-l', 'windoes')).toMatchObject(
      failing(1, /no library windoes[^]*Did you mean `windows`/),
    );
  expect(await bot.forge('updatebot', 'status', '-l', 'gone')).toMatchObject({ exitCode: 0, stdout: '' });
  expect(await bot.forge('updatebot', 'run', '--shard', '0/2')).toMatchObject({ exitCode: 2 });
});

test('settings that would be passed over stop it', async () => {
  const bot = botWith({ files: { machrc: '[updatebot]\nchek = make\n' } });
  expect((await bot.forge('updatebot', 'run')).stderr).toMatch(
    /machrc:2: there is no setting updatebot.chek.\nhint: .*updatebot.check/,
  );
  expect((await bot.forge('-C', 'lib', 'updatebot', 'run')).stderr).toMatch(/The settings in .* do not hold in .*lib/);
});

test('settings that cannot work are refused', async () => {
  const bot = botWith();
  bot.upstream.commit({ 'a.c': 'two\n' });
  for (const [settings, message] of [
    [{ check: 'make && make test' }, /has `&&`, and it is run without a shell/],
    [{ remote: 'upstream' }, /no remote named upstream/],
    [{ base: 'trunk' }, /no commit on the branch trunk/],
    [{ reporter: 'gitub' }, /Did you mean `github`/],
    [{ host_checks: true }, /the reporter markdown has no checks/],
  ])
    expect(await Object.assign(bot, { settings }).forge('updatebot', 'run')).toMatchObject(failing(1, message));
});
