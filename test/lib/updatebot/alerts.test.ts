import fs from 'node:fs';
import { botWith, reportingTo } from '../../support/bots.js';
import { read } from '../../support/files.js';
import { git } from '../../support/programs.js';

const alerting = (task = {}, isPartial = false) => botWith({ tasks: [{ type: 'commit-alert', ...task }], isPartial });
const messagesIn = (report: string) => [...report.matchAll(/^```\n(.+)/gm)].map(([, line]) => line);

test('an alert has the commits of its branch that none has had, also after a merge and a forced push', async () => {
  const bot = alerting({ branch: 'stable' }, true);
  const { directory, first } = bot.upstream;
  expect(await bot.run()).toMatchObject({ exitCode: 1, reason: expect.stringContaining('has no branch stable') });
  bot.says('On main');
  git(directory, 'switch', '-q', '-c', 'stable', first);
  bot.says('First', { 'b.c': 'b' });
  const one = await bot.run();
  expect(messagesIn(bot.report(one))).toEqual(['First']);
  expect([(await bot.run()).result, bot.tip()]).toEqual(['current', '']);

  git(directory, 'merge', '-q', '--no-edit', 'main');
  const two = await bot.run();
  expect(messagesIn(bot.report(two))).toEqual(['On main']);
  expect(bot.report(two)).toContain(`still open\n\n- ${one.url}`);

  // On a new machine, the commit that was seen last is nowhere to be had.
  fs.rmSync(`${bot.root}/${one.url}`);
  git(directory, 'reset', '-q', '--hard', 'HEAD^');
  git(directory, 'reflog', 'expire', '--expire=now', '--all');
  git(directory, 'prune');
  bot.upstream.commit({ 'c.c': 'c' }, undefined, '2099-01-01T00:00:00Z');
  const three = bot.report(await bot.use({ env: { XDG_CACHE_HOME: `${bot.root}/.git/cache` } }).run());
  expect([messagesIn(three), three.includes(one.url), three.includes(two.url)]).toEqual([['Change'], false, true]);
});

test('the filter of extensions takes only the commits that touch such a file', async () => {
  const bot = alerting({ filter: 'source-extensions', 'source-extensions': ['.c', 'h'] }, true);
  bot.says('Prose', { 'doc.arch': 'x' });
  expect(await bot.run()).toMatchObject({
    result: 'current',
    reason: 'Upstream has 1 new commit, and the filter takes none.',
  });
  bot.says('Header', { 'deep/b.H': 'x' });
  bot.says('Empty', {});
  bot.says('Removal', { 'a.c': null });
  expect(messagesIn(bot.report(await bot.run()))).toEqual(['Removal', 'Header']);
  expect(messagesIn(bot.report(await bot.run('--force')))).toEqual(['Removal', 'Header']);
});

test('a security alert is in a private file, and neither the log nor the state says which commits it is about', async () => {
  const bot = alerting({ filter: 'security' });
  const secret = bot.says('Fix a buffer overflow');
  bot.says('Tidy');
  const result = await bot.run();
  expect(messagesIn(bot.report(result))).toEqual(['Fix a buffer overflow']);
  expect(fs.statSync(`${bot.root}/${result.url}`).mode & 0o077).toBe(0);
  expect(JSON.stringify(result) + git(bot.root, 'log', '-p', '--all')).not.toMatch(
    new RegExp(`overflow|${secret.slice(0, 7)}`),
  );
});

test("an alert whose text is refused is in the end filed without upstream's, and later ones follow", async () => {
  const [bot, texts] = [alerting(), []];
  reportingTo(bot, async (report) => {
    if (report.text(10_000).includes('casino')) throw new Error('That is spam.');
    return { id: String(texts.push(report.text(10_000))), url: 'chat:1' };
  });
  const refused = bot.says('Add a casino');
  for (let runs = 0; runs < 3; runs++) expect(await bot.run()).toMatchObject({ exitCode: 1, reason: 'That is spam.' });
  bot.says('Later');
  expect(await bot.run()).toMatchObject({ exitCode: 0, stderr: expect.stringMatching(/only the hashes.*spam/) });
  await bot.run();
  expect([texts[0], messagesIn(texts[1])]).toEqual([expect.stringContaining(refused.slice(0, 12)), ['Later']]);
});

test('a run that another has overtaken does not go by what upstream had before', async () => {
  const [bot, titles] = [alerting({ branch: 'main' }), []];
  bot.commit({ 'a/moz.yaml': read(bot.root, 'lib/moz.yaml') });
  reportingTo(bot, async ({ library, title }) => {
    if (library.slug === 'lib') titles.push(title);
    else await (bot.says('Second'), bot.run('-l', 'lib/moz.yaml'));
    return { id: library.slug, url: 'chat:1' };
  });
  bot.says('First');
  await bot.run();
  expect([(await bot.run('-l', 'lib/moz.yaml')).result, titles.length]).toEqual(['current', 1]);
});

test("a plugin's reporter gets the reports, and a security alert only if it can keep one", async () => {
  const got = [];
  const bot = botWith({ tasks: [{ type: 'commit-alert', filter: 'security' }, { type: 'vendoring' }] });
  const reporter = reportingTo(bot, async (report) => ({ id: String(got.push(report)), url: 'chat:1' }));
  bot.says('CVE-2024-1');
  expect((await bot.all()).tasks).toMatchObject([
    { reason: expect.stringContaining('cannot keep it private') },
    { url: 'chat:1' },
  ]);
  expect(got).toMatchObject([
    { outcome: 'unchecked', isGood: true, branch: { base: 'main' }, library: { name: 'lib' } },
  ]);

  Object.assign(reporter, { keepsConfidence: true });
  expect(await bot.run()).toMatchObject({ outcome: 'alerted' });
  expect([got[1].isConfidential, got[1].text(10_000)]).toEqual([true, expect.stringContaining('CVE-2024-1')]);
});
