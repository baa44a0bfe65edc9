import fs from 'node:fs';
import { botSection, botWith, BRANCH, later, reportingTo, sh } from '../../support/bots.js';
import { serveBugzilla } from '../../support/bugzilla.js';
import { CHECKOUT, directoryWith, write } from '../../support/files.js';
import { serveGitHub } from '../../support/github.js';
import { manifestOf } from '../../support/libraries.js';
import { forge, git, start, until } from '../../support/programs.js';

test.each([
  ['GitHub', serveGitHub],
  ['Bugzilla', serveBugzilla],
])(
  'a run that is killed after any change is finished by another machine, with one report on %s',
  async (_name, serve) => {
    for (let step = 1; ; step++) {
      const bot = botWith().publish();
      const service = await serve(bot.home);
      bot.use(service).upstream.commit({ 'a.c': 'two\n' });
      const preload = `--require ${JSON.stringify(`${CHECKOUT}/test/support/kill-after.js`)}`;
      const env = { ...bot.childEnv(), NODE_OPTIONS: preload, KILL_AFTER: String(step) };
      const { signal, stderr } = await start(bot.root, ['updatebot', 'run'], env).ended;
      if (!signal) return expect([step > 1, stderr]).toEqual([true, expect.stringContaining('1 reported')]);
      later(0.2);
      expect([step, await bot.onNewRunner().run()]).toMatchObject([step, { exitCode: 0, outcome: 'unchecked' }]);
      expect([step, bot.onBranch(), service.issues ?? service.bugs]).toMatchObject([
        step,
        'two\n',
        [
          service.issues
            ? { comments: [], reviewers: ['keeper'] }
            : { comments: { length: 2 }, attachments: { length: 1 } },
        ],
      ]);
    }
  },
);

test('a task that one run has is left alone by others, until that is killed', async () => {
  const flags = directoryWith();
  const check = sh('test -e "$FLAGS/began" || { touch "$FLAGS/began"; sleep 100; }');
  const bot = botWith()
    .publish()
    .use({ settings: { check }, env: { FLAGS: flags, XDG_CACHE_HOME: flags } });
  const { root } = bot;
  bot.upstream.commit({ 'a.c': 'two\n' });
  const { child, ended } = start(root, ['updatebot', 'run'], bot.childEnv());
  await until(() => fs.existsSync(`${flags}/began`));
  expect(await bot.run()).toMatchObject({ result: 'busy', exitCode: 0 });
  child.kill('SIGKILL');
  await ended;
  expect(await bot.onNewRunner().run()).toMatchObject({ result: 'busy' });
  // Its own clone need not wait for the lease.
  expect(await Object.assign(bot, { root }).run()).toMatchObject({ outcome: 'passed' });
  expect([git(root, 'worktree', 'list').split('\n').length, fs.readdirSync(`${flags}/forge/updatebot`)]).toEqual([
    2,
    [],
  ]);
});

test('a run that is still at work renews its lease', async () => {
  const bot = botWith({ tasks: [{ type: 'commit-alert' }] });
  const [timers, others] = [jest.spyOn(globalThis, 'setInterval'), []];
  reportingTo(bot, async () => {
    const [[renew], before] = [timers.mock.calls.find(([, pause]) => pause > 60_000), bot.tip('refs/forge/updatebot')];
    later(1);
    others.push((await bot.run('-n')).result);
    renew();
    await until(() => bot.tip('refs/forge/updatebot') !== before);
    others.push((await bot.run('-n')).result);
    return { id: '1', url: 'chat:1' };
  });
  expect([(await bot.after('two\n')).result, ...others]).toEqual(['reported', 'due', 'busy']);
});

test('a job that its runs do not survive is given up, but Ctrl-C does not count', async () => {
  // The check's parent is its guard, and that one's is forge.
  const check = sh('kill -$SIGNAL $(ps -o ppid= -p $PPID); sleep 5');
  const bot = botWith().use({ settings: { check } });
  bot.upstream.commit({ 'a.c': 'two\n' });
  const ends = ['INT', 'KILL', 'KILL', 'KILL'].map((SIGNAL) =>
    forge(bot.root, ['updatebot', 'run'], { env: { ...bot.childEnv(), SIGNAL } }),
  );
  expect(ends.map(({ exitCode, signal }) => signal ?? exitCode)).toEqual([130, 'SIGKILL', 'SIGKILL', 'SIGKILL']);
  expect(bot.report(await bot.run())).toContain('3 runs were cut short');
});

test("runs at once on two machines lose none of each other's jobs, and do none twice", async () => {
  const bot = botWith();
  const { url, first } = bot.upstream;
  const manifest = manifestOf(url, first) + botSection([{ type: 'commit-alert' }]);
  bot.commit({ 'a/moz.yaml': manifest, 'b/moz.yaml': manifest });
  const hub = await serveGitHub(bot.publish().home);
  bot.use(hub).upstream.commit({ 'a.c': 'two\n' });
  const roots = [bot.onNewRunner().root, bot.onNewRunner().root];
  const ends = await Promise.all(roots.map((root) => start(root, ['updatebot', 'run'], bot.childEnv()).ended));
  expect(ends).toMatchObject([{ exitCode: 0 }, { exitCode: 0 }]);
  const { tasks } = JSON.parse((await bot.forge('updatebot', 'status', '--json')).stdout);
  expect([hub.issues.length, ...tasks.map(({ jobs }) => jobs.map(({ state }) => state).join())]).toEqual([
    3,
    'open',
    'open',
    'open',
  ]);
});

test('a commit that a person pushes during the checks is not overwritten', async () => {
  const bot = botWith().publish();
  await bot.after('two\n');
  const mine = git(bot.home, 'commit-tree', '-p', BRANCH, '-m', 'Mine', `${BRANCH}^{tree}`).trim();
  bot.use({ settings: { check: sh(`git -C "$REMOTE" branch -f ${BRANCH} ${mine}`) }, env: { REMOTE: bot.home } });
  expect([(await bot.after('three\n')).result, bot.tip()]).toEqual(['held', mine]);
  // A shallow clone must still see that it has been merged.
  git(bot.root, 'pull', '-q', '--no-ff', '--no-rebase', '--no-edit', 'origin', BRANCH);
  bot.commit({ later: '' });
  bot.use({ settings: { check: '' } }).onNewRunner();
  expect([(await bot.run()).result, bot.onBranch()]).toEqual(['reported', 'three\n']);
});

test('commits that the remote refuses are reported, and a job that keeps failing gives way to a later one', async () => {
  const bot = botWith().publish();
  const hub = await serveGitHub(bot.home);
  const hook = '#!/bin/sh\ncase $1 in refs/heads/*) echo Too large; exit 1; esac';
  write(bot.home, { 'hooks/update': { executable: hook } });
  hub.faults.push(...Array(3).fill({ on: /GET/, reply: [400, { message: 'Never' }] }));
  bot.use(hub).upstream.commit({ 'a.c': 'two\n' });
  for (let runs = 0; runs < 3; runs++) expect(await bot.run()).toMatchObject({ result: 'failed' });
  const { outcome, revision } = await bot.after('three\n');
  expect([outcome, await bot.jobs()]).toMatchObject(['could-not-push', [{ revision }]]);
  expect(hub.issues).toMatchObject([{ body: expect.stringContaining('Too large') }]);
});

test('local state moves to a remote that has none, and that of a later version is refused and kept', async () => {
  const bot = botWith({ tasks: [{ type: 'commit-alert' }] });
  await bot.after('two\n');
  expect(await bot.publish().run()).toMatchObject({ result: 'current' });
  await bot.after('three\n');
  expect((await bot.onNewRunner().jobs()).length).toBe(2);

  git(bot.root, 'fetch', '-q', 'origin', 'refs/forge/updatebot');
  git(bot.root, 'checkout', '-q', 'FETCH_HEAD');
  git(write(bot.root, { 'lib.commit-alert.json': '{\n"version": 2}' }), 'commit', '-qam', 'Later');
  git(bot.root, 'push', '-q', 'origin', 'HEAD:refs/forge/updatebot');
  const tip = bot.tip('refs/forge/updatebot');
  expect((await bot.after('four\n')).reason).toMatch(
    /^refs\/forge\/updatebot:lib.commit-alert.json:2: version is not 1/,
  );
  expect(bot.tip('refs/forge/updatebot')).toBe(tip);
});
