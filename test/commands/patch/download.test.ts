import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { releaseOf } from '../../support/archives.js';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { failing, FIREFOX_CONFIG, forkAt } from '../../support/forks.js';
import { commitAll, git, start, until } from '../../support/programs.js';
import { serve } from '../../support/server.js';

const sha256 = (content) => createHash('sha256').update(content).digest('hex');
const RELEASE = releaseOf({ a: 'one\n', noise: randomBytes(200_000) });
const PROXY_VARIABLES = ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy'].flatMap((name) => [
  name,
  name.toUpperCase(),
]);
const DIRECT = Object.fromEntries(PROXY_VARIABLES.map((name) => [name, undefined]));
let server;

beforeEach(async () => (server = await serve({ '/lib-1.tar.gz': RELEASE })));
afterEach(() => server.close());

function project(upstream = {}, { env = {}, settings = {}, config = undefined } = {}) {
  const whole = config ?? {
    upstream: { url: `${server.origin}/lib-{version}.tar.gz`, version: '1', sha256: sha256(RELEASE), ...upstream },
  };
  return forkAt(directoryWith({ 'forge.json': JSON.stringify(whole) }), { env: { ...DIRECT, ...env }, settings });
}

const hasNoEngine = (fork) => !fs.existsSync(fork.engine);

test('downloads once, commits, and then uses the cache unless that is damaged', async () => {
  const fork = project();
  await fork.ok('download', '--dry-run');
  expect([server.requests, fs.readdirSync(fork.root)]).toEqual([[], ['forge.json']]);
  await fork.ok('download');
  expect([read(fork.engine, 'a'), git(fork.engine, 'status', '--short', '--branch')]).toEqual([
    'one\n',
    '## upstream\n',
  ]);
  expect([await fork.run('download'), await fork.run('undo')]).toMatchObject([
    failing(3, /--force/),
    failing(1, /cannot be undone/),
  ]);

  const { records } = await fork.ok('download', '--force');
  expect([server.requests.length, git(fork.engine, 'rev-list', '--count', 'HEAD')]).toEqual([1, '1\n']);
  fs.appendFileSync(records.find(({ action }) => action === 'download_cached').params.file, 'x');
  await fork.ok('download', '--force');
  await fork.ok('download', '--force', '--no-cache');
  expect(server.requests).toHaveLength(3);
});

test('follows redirects, tries again, and resumes where it broke off', async () => {
  server.faults.push(503, 'cut', { location: '/lib-1.tar.gz' }, 'cut', 'stall');
  const fork = project({}, { settings: { 'download.retries': 1, 'download.timeout': 1 } });
  await fork.ok('download');
  const starts = server.requests.map(({ range = '0' }) => Number(/\d+/.exec(range)[0]));
  expect([starts.length, starts, starts.at(-1) > RELEASE.length * 0.8]).toEqual([
    6,
    starts.toSorted((a, b) => a - b),
    true,
  ]);
});

test.each(['SIGKILL', 'SIGINT'])(
  'a download that %s cuts short leaves no engine, and the next run resumes it',
  async (signal) => {
    server.faults.push('stall');
    const fork = project();
    const { child, ended } = start(fork.root, ['download'], DIRECT);
    const cache = `${fork.root}/.forge/cache`;
    await until(
      () =>
        fs.existsSync(cache) &&
        fs.readdirSync(cache).some((name) => name.endsWith('.part') && fs.statSync(`${cache}/${name}`).size > 0),
    );
    child.kill(signal);
    expect([(await ended).stderr, hasNoEngine(fork)]).toEqual([expect.not.stringContaining('bug'), true]);
    await fork.ok('download');
    expect(server.requests[1].range).toMatch(/^bytes=[1-9]/);
  },
);

test('a file that changed on the server is not joined to the old part', async () => {
  server.faults.push('cut');
  const fork = project({ sha256: undefined }, { settings: { 'download.retries': 0 } });
  expect(await fork.run('download')).toMatchObject(failing(3, /the connection broke/));
  server.files['/lib-1.tar.gz'] = releaseOf({ a: 'two\n', noise: randomBytes(300_000) });
  expect((await fork.ok('download')).stderr).toContain(`upstream.sha256 ${sha256(server.files['/lib-1.tar.gz'])}`);
});

test('a wrong checksum, and a 404, leave nothing, and name no password', async () => {
  const [wrong, absent] = [
    project({ sha256: '0'.repeat(64) }),
    project({ url: `${server.origin.replace('//', '//me:secret@')}/nope` }),
  ];
  expect([await wrong.run('download'), await absent.run('download')]).toMatchObject([
    failing(3, new RegExp(`checksum\n {2}${sha256(RELEASE)}`)),
    failing(3, /^(?![^]*secret)[^]*\/nope cannot be fetched: the server answers 404.*\nhint: Check the version/),
  ]);
  expect([hasNoEngine(wrong), hasNoEngine(absent), server.requests.length]).toEqual([true, true, 2]);
});

test('an answer that is no archive does not stay in the cache', async () => {
  const fork = project({ sha256: undefined });
  server.files['/lib-1.tar.gz'] = '<html>Down for maintenance</html>';
  expect(await fork.run('download')).toMatchObject(failing(3, /lib-1.tar.gz: this is no tar archive/));
  server.files['/lib-1.tar.gz'] = RELEASE;
  await fork.ok('download');
});

test('the proxy variables are followed', async () => {
  const proxy = await serve(server.files);
  try {
    await project({}, { env: { http_proxy: proxy.origin } }).ok('download');
    expect([proxy.requests.map(({ url }) => url), server.requests]).toEqual([[`${server.origin}/lib-1.tar.gz`], []]);
    await project({}, { env: { HTTP_PROXY: proxy.origin, NO_PROXY: 'example.invalid, 127.0.0.1' } }).ok('download');
    expect([proxy.requests.length, server.requests.length]).toEqual([1, 1]);
  } finally {
    proxy.close();
  }
});

describe('a Firefox release', () => {
  const [FOLDER, NAME] = ['/pub/firefox/releases/140.9.0esr', 'source/firefox-140.9.0esr.source.tar.xz'];
  const SOURCE = releaseOf({ mach: '', 'browser/config/version.txt': '140.9.0\n' }, 'firefox-140.9.0');
  const firefox = (sum) => {
    Object.assign(server.files, {
      [`${FOLDER}/${NAME}`]: SOURCE,
      [`${FOLDER}/SHA256SUMS`]: `${'1'.repeat(64)}  other\n${sum}  ${NAME}\n`,
    });
    const fork = project({}, { config: FIREFOX_CONFIG, settings: { 'download.mirror': `${server.origin}/` } });
    fs.renameSync(`${fork.root}/forge.json`, `${fork.root}/fireforge.json`);
    return fork;
  };

  test('comes from the mirror, is checked, and gives the engine that FireForge expects', async () => {
    const fork = firefox(sha256(SOURCE));
    expect((await fork.ok('download')).stderr).not.toContain('warning');
    expect([
      git(fork.engine, 'branch'),
      git(fork.engine, 'remote'),
      JSON.parse(read(fork.root, '.fireforge/state.json')),
    ]).toEqual([
      '* firefox\n',
      'origin\n',
      { baseCommit: git(fork.engine, 'rev-parse', 'HEAD').trim(), downloadedVersion: '140.9.0esr' },
    ]);
    expect(await firefox('2'.repeat(64)).run('download')).toMatchObject(failing(3, /checksum/));
  });

  test("is taken from FireForge's cache", async () => {
    const fork = firefox(sha256(SOURCE));
    const name = '.fireforge/cache/firefox-firefox-esr-140.9.0esr.source.tar.xz';
    write(fork.root, {
      [name]: SOURCE,
      [`${name}.json`]: JSON.stringify({ url: `https://archive.mozilla.org${FOLDER}/${NAME}`, sha256: sha256(SOURCE) }),
    });
    await fork.ok('download');
    expect(server.requests).toEqual([]);
  });
});

test('a git upstream is fetched by tag, by commit, and by a branch that moves', async () => {
  const upstream = commitAll(directoryWith({ a: '1\n', b: '1\n' }));
  git(upstream, 'tag', '-a', '-m', 'One', 'v1');
  const fork = project({}, { config: { upstream: { git: upstream, ref: 'v1' } } });
  await fork.ok('download');
  for (const [index, ref] of [() => git(upstream, 'rev-parse', 'HEAD').trim(), () => 'main', () => 'main'].entries()) {
    write(fork.engine, { b: `mine ${index}\n` });
    await fork.exportAs(`p${index}`);
    commitAll(write(upstream, { a: `${index}0\n` }));
    await fork.ok('config', 'upstream.ref', ref());
    await fork.ok('download', '--force');
    await fork.ok('rebase');
    expect(snapshot(fork.engine)).toEqual({ a: `- ${index}0\n`, b: `- mine ${index}\n` });
  }
  for (const [ref, exitCode] of [
    ['nope', 3],
    ['main:refs/heads/upstream', 2],
    ['--upload-pack=x', 2],
  ]) {
    await fork.ok('config', '--', 'upstream.ref', ref);
    expect((await fork.run('download', '--force')).exitCode).toBe(exitCode);
  }
});
