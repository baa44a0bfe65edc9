import { botWith, CHECK, later } from '../../support/bots.js';
import { KEY, serveBugzilla } from '../../support/bugzilla.js';
import { git, output } from '../../support/programs.js';

async function onBugzilla(options = {}, settings = {}) {
  const site = await serveBugzilla();
  return { bot: botWith(options).use(site).use({ settings }), site };
}

test('a bug is filed, gets the patch and the results once though each reply is lost, and is superseded once', async () => {
  const task = { type: 'vendoring', cc: ['watcher@example.org', 'gone@example.org'], blocking: '77' };
  const { bot, site } = await onBugzilla({ tasks: [task] }, { check: CHECK, retries: 0 });
  site.faults.push(...[/POST .*bug$/, /POST .*attachment/, /PUT/].map((on) => ({ on, reply: 'lose' })));
  // The first request is refused for its unknown address, and it is the second whose reply is lost.
  site.faults.unshift({ on: /POST .*bug$/, reply: [401, { error: true, code: 504, message: 'No gone@example.org.' }] });
  const revision = bot.upstream.commit({ 'a.c': 'two\n' });
  for (const result of ['failed', 'failed', 'failed', 'reported']) expect(await bot.run()).toMatchObject({ result });
  const [first] = site.bugs;
  expect(site.bugs).toMatchObject([
    { product: 'Core', assigned_to: 'keeper@example.org', cc: ['watcher@example.org'], blocked: [77], needinfo: [] },
  ]);
  expect(first.comments).toEqual([
    expect.stringContaining('### Diffstat'),
    expect.stringContaining('The checks pass.'),
  ]);
  expect([first.attachments.length, bot.subjects()]).toEqual([1, [`Bug 1 - Update lib to ${revision}`]]);
  output('git', ['am', '-q'], { cwd: bot.root, input: Buffer.from(first.attachments[0].data, 'base64') });
  expect(git(bot.root, 'diff', 'updatebot/lib')).toBe('');
  git(bot.root, 'reset', '-q', '--hard', 'HEAD^');

  await bot.after('broken\n');
  expect(site.bugs).toMatchObject([{ resolution: '' }, { needinfo: ['keeper@example.org'] }]);

  site.faults.push({ on: /PUT .*bug\/1$/, reply: 'lose' });
  expect(await bot.after('sound\n')).toMatchObject({ result: 'failed' });
  expect(first.dupe_of).toBe(3);
  first.resolution = '';
  await bot.run();
  expect(site.bugs.map(({ resolution }) => resolution)).toEqual(['', 'DUPLICATE', '']);
  expect(site.requests.filter(({ url, body }) => JSON.stringify([url, body]).includes(KEY))).toEqual([]);
});

test('it waits for an update that has landed, and under `release` for the next version, which an open bug affects', async () => {
  const options = { tasks: [{ type: 'vendoring', frequency: 'release', needinfo: ['watcher@example.org'] }] };
  const { bot, site } = await onBugzilla(options);
  Object.assign(site, { isStock: true, refusesNeedinfo: ['watcher@example.org'], largestAttachment: 10 });
  expect(await bot.after('two\n')).toMatchObject({ stderr: expect.stringContaining('Set updatebot.version_file') });
  const release = (version) => bot.commit({ 'browser/config/version.txt': `${version}.0a1\n` });
  release(1);
  expect((await bot.run()).stderr).toContain('not currently accepting');
  const [bug] = site.bugs;
  expect(bug).toMatchObject({
    needinfo: [],
    comments: [expect.anything(), expect.stringContaining('could not be attached')],
  });

  release(2);
  await bot.run();
  expect(bug.cf_status_firefox2).toBe('affected');
  expect((await bot.after('three\n')).reason).toContain('it has had a job in release 2');
  release(3);
  bug.comments.push('Pushed by keeper@example.org:\nhttps://example.org/rev/1');
  expect((await bot.run('-n')).reason).toContain('has landed, and has yet to reach main');
  bug.comments.push('Backed out for failures');
  expect(await bot.run('-n')).toMatchObject({ result: 'due' });
});

test('alerts are restricted, depend on the last, and are not filed where they could not be', async () => {
  const task = { type: 'commit-alert', filter: 'security', needinfo: ['watcher@example.org'] };
  const { bot, site } = await onBugzilla({ tasks: [task] });
  bot.says('Fix an overflow');
  for (const group of ['', 'unknown'])
    expect([(await bot.use({ settings: { bugzilla_group: group } }).run()).result, site.bugs]).toEqual(['failed', []]);
  await bot.use(site).run();

  bot.says('Fix another overflow, see bug 5');
  site.faults.push({ on: /./, reply: [429, '<html>Too Many Requests</html>'] });
  expect((await bot.run()).reason).toMatch(/^Bugzilla's rate limit holds until/);
  const asked = site.requests.length;
  later(0.9);
  expect([(await bot.run()).result, site.requests.length]).toEqual(['failed', asked]);
  later(1.1);
  await bot.run();
  const restricted = { groups: ['secret'], needinfo: ['watcher@example.org'], resolution: '' };
  expect(site.bugs).toMatchObject([restricted, { ...restricted, dependson: [1] }]);
  expect(site.bugs[1].comments[0]).toMatch(/still open\n\n- http.*id=1\n[^]*see bug\u200b 5/);
});
