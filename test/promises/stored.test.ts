// What an earlier release stored must still open. The samples never change: see stored/README.md.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { lastRunFile } from '../../driver/places.js';
import { readPrepared } from '../../lib/firefox/prepare/record.js';
import { directoryWith, read, snapshot, write } from '../support/files.js';
import { forkAt, numbered, withLines } from '../support/forks.js';
import { git, output } from '../support/programs.js';

const OLD_BASE = '1a480bb91fc373135a6340628fe65152254f7a6f';
const PATCHES = ['001-ui-first.patch', '002-ui-second.patch'];
const VENDORED = withLines(numbered('a', 9), { a9: 'ours' });

const lines = (prefix: string, replacements = {}) => `- ${withLines(numbered(prefix, 9), replacements)}`;
/** `snapshot` reads Latin-1. */
const CAFE = Buffer.from('café').toString('latin1');
const PRISTINE = { a: lines('a'), b: lines('b') };
const PATCHED = { a: lines('a', { a2: CAFE }), b: lines('b', { b2: 'ours' }) };

/** @param adapt Changes the sample's text, for what only this run can know. */
function lay(name: string, adapt = (text: string) => text) {
  const { repositories, files } = JSON.parse(adapt(read(__dirname, 'stored', `${name}.json`)));
  const root = directoryWith();
  for (const [file, content] of Object.entries(files)) {
    if (file.endsWith('/')) fs.mkdirSync(path.join(root, file), { recursive: true });
    else write(root, { [file]: Buffer.from(content, 'latin1') });
  }
  for (const [directory, { head, staged, stream }] of Object.entries(repositories)) {
    const cwd = path.join(root, directory);
    git(root, 'init', '-q', '--template=', directory);
    output('git', ['fast-import', '--quiet'], { cwd, input: Buffer.from(stream, 'latin1') });
    write(cwd, { '.git/HEAD': head });
    git(cwd, 'reset', '-q');
    if (staged.length > 0) git(cwd, 'add', ...staged);
  }
  return root;
}

test('forge.json and patches.json', async () => {
  const { json } = forkAt(lay('imported'));
  expect(await json('config', 'upstream.ref')).toEqual({ 'upstream.ref': '1.0' });
  expect(await json('patch', 'list')).toMatchObject({
    patches: [
      {
        filename: PATCHES[0],
        order: 1,
        category: 'ui',
        name: 'first',
        description: 'The first',
        createdAt: '2026-12-21T07:09:04.571Z',
        sourceEsrVersion: '1.0',
        filesAffected: ['a'],
        state: 'applied',
      },
      { filename: PATCHES[1], order: 2, filesAffected: ['b'], state: 'applied' },
    ],
  });
});

test('applied.json tells what forge wrote from an edit, after the patches have changed', async () => {
  const { root, engine, ok } = forkAt(lay('imported'));
  write(root, { [`patches/${PATCHES[1]}`]: read(root, 'patches', PATCHES[1]).replace('+ours', '+pulled') });
  await ok('import');
  expect(snapshot(engine)).toEqual({ ...PATCHED, b: lines('b', { b2: 'pulled' }) });
});

test('applied.patches gives the base for merging an edit', async () => {
  const { root, engine, ok, edit } = forkAt(lay('imported'));
  write(root, { [`patches/${PATCHES[1]}`]: read(root, 'patches', PATCHES[1]).replace('+ours', '+pulled') });
  edit('b', { b8: 'edited' });
  await ok('import', '--merge');
  expect(snapshot(engine)).toEqual({ ...PATCHED, b: lines('b', { b2: 'pulled', b8: 'edited' }) });
});

test('journals of version 1 are undone, one after another', async () => {
  const { engine, ok, names, rows } = forkAt(lay('imported'));
  await ok('undo');
  expect(snapshot(engine)).toEqual(PRISTINE);
  await ok('undo');
  expect(snapshot(engine)).toEqual(PATCHED);
  await ok('undo');
  expect([names(), rows().length]).toEqual([[PATCHES[0]], 1]);
});

test('a pending journal is taken back', async () => {
  const { engine, ok } = forkAt(lay('pending'));
  // It writes nothing in the engine itself.
  await ok('config', 'upstream.ref', '2.0');
  expect(snapshot(engine)).toEqual(PRISTINE);
});

describe('once the project is in git, its state moves out of the way of git clean', () => {
  async function cleaned(name: string) {
    const fork = forkAt(lay(name));
    git(fork.root, 'init', '-q');
    git(fork.root, 'add', 'forge.json', 'patches');
    await fork.ok('status');
    expect(fs.readdirSync(`${fork.root}/.forge`).sort()).toEqual(['.gitignore', 'lock']);
    git(fork.root, 'clean', '-xdfq');
    return fork;
  }

  test('the record and its patches', async () => {
    const { root, engine, ok, edit } = await cleaned('imported');
    write(root, { [`patches/${PATCHES[1]}`]: read(root, 'patches', PATCHES[1]).replace('+ours', '+pulled') });
    edit('b', { b8: 'edited' });
    await ok('sync');
    expect(snapshot(engine)).toEqual({ ...PATCHED, b: lines('b', { b2: 'pulled', b8: 'edited' }) });
  });

  test('the history', async () => {
    const { engine, ok } = await cleaned('upgraded');
    await ok('undo');
    expect(snapshot(engine)).toEqual(PATCHED);
  });

  test('a transaction that is half done', async () => {
    const { engine, ok } = await cleaned('pending');
    await ok('undo');
    expect(snapshot(engine)).toEqual(PRISTINE);
    await ok('import');
    expect(snapshot(engine)).toEqual(PATCHED);
  });

  test('a stopped rebase', async () => {
    const { engine, json } = await cleaned('rebase');
    write(engine, { b: withLines(numbered('b', 9), { b2: 'both' }) });
    expect(await json('rebase', '--continue')).toMatchObject({
      patches: [{ result: 'merged' }, { result: 'resolved' }],
    });
  });
});

test("a vendoring repository's history moves too", async () => {
  const { root, ok, run } = forkAt(lay('vendored'));
  await run('vendor', 'check');
  git(root, 'clean', '-xdfq');
  await ok('undo');
  expect([read(root, 'lib/a.c'), git(root, 'status', '--porcelain')]).toEqual([VENDORED, '']);
});

test("state in git's directories: the record with its patches, the history, and what is kept", async () => {
  const { root, engine, ok, json, edit } = forkAt(lay('shared'));
  const { kept } = await json('undo', '--list');
  expect(kept.map(({ file, copy }) => [file, read(copy)])).toEqual([
    [`patches/${PATCHES[0]}`, expect.stringContaining('+lost')],
  ]);
  await ok('undo');
  expect(snapshot(engine)).toEqual(PRISTINE);
  await ok('import');
  write(root, { [`patches/${PATCHES[0]}`]: read(root, 'patches', PATCHES[0]).replace('+ours', '+pulled') });
  edit('a', { a8: 'edited' });
  await ok('sync');
  expect(snapshot(engine).a).toBe(lines('a', { a2: 'pulled', a8: 'edited' }));
});

test('an unsettled merge is resolved, and the edit that was set aside comes back', async () => {
  const { engine, ok, run } = forkAt(lay('unsettled'));
  expect((await run('sync')).stderr).toContain('has conflicts');
  write(engine, { a: withLines(numbered('a', 9), { a2: 'both' }) });
  await ok('resolve', '--yes');
  expect(snapshot(engine).a).toBe(lines('a', { a2: 'both', a8: 'edited' }));
});

test('prepared.json tells what a build wrote', () => {
  expect(readPrepared(lay('prepared'))).toMatchObject({
    brand: { vendor: 'V' },
    files: { mozconfig: expect.any(String) },
  });
});

test('a journal of version 2 moves HEAD back', async () => {
  const { engine, ok } = forkAt(lay('upgraded'));
  await ok('undo');
  expect([snapshot(engine), git(engine, 'rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD')]).toEqual([
    PATCHED,
    `${OLD_BASE}\nrefs/heads/upstream\n`,
  ]);
});

test('a journal of version 3 puts the index back, and moz.yaml is read', async () => {
  const { root, ok, json } = forkAt(lay('vendored'));
  expect(await json('vendor', 'list')).toMatchObject({
    libraries: [
      { name: 'lib', licenses: ['MIT'], url: 'file:///upstream', revision: expect.stringMatching(/^72380cad/) },
    ],
  });
  await ok('undo');
  expect([read(root, 'lib/a.c'), git(root, 'status', '--porcelain')]).toEqual([VENDORED, '']);
});

test('engine.json knows the download, and that the patches were made for another', async () => {
  const { engine, run } = forkAt(lay('upgraded'));
  expect((await run('import')).stderr).toContain('To carry the patches over to the new upstream');
  git(engine, 'commit', '-q', '--allow-empty', '-m', 'Stray');
  const { stdout, stderr } = await run('doctor');
  expect(stdout + stderr).toContain('but ade71bc9bd was downloaded');
});

test('rebase.json goes on, with the patch that it had merged', async () => {
  const { engine, json, byGit } = forkAt(lay('rebase'));
  write(engine, { b: withLines(numbered('b', 9), { b2: 'both' }) });
  expect(await json('rebase', '--continue')).toMatchObject({ patches: [{ result: 'merged' }, { result: 'resolved' }] });
  expect(byGit()).toEqual({ a: lines('a', { a2: CAFE, a4: 'near' }), b: lines('b', { b2: 'both' }) });
});

test('rehearsal.json and its copies put the tree back', async () => {
  const { root, run } = forkAt(lay('rehearsal'));
  // Files newer than the last sign of life would count as the user's edits.
  write(root, { '.git/forge-rehearsal/pulse': '' });
  await run('undo');
  expect([read(root, 'lib/a.c'), read(root, 'notes'), git(root, 'status', '--porcelain')]).toEqual([
    VENDORED,
    'mine\n',
    '?? notes\n',
  ]);
});

test.each([
  ['.forge', (text) => text],
  [
    '.fireforge',
    (text) => text.replace('.forge/furnace-', '.fireforge/furnace-').replace('"forge.json', '"fireforge.json'),
  ],
])('furnace.json, and its state in %s', async (_, adapt) => {
  const { root, json } = forkAt(lay('furnace', adapt));
  expect(await json('furnace', 'list')).toMatchObject({
    overrides: {
      'moz-button': { type: 'css-only', basePath: 'toolkit/content/widgets/moz-button', baseVersion: '140.9.0esr' },
    },
    custom: { 'moz-own': { targetPath: 'toolkit/content/widgets/moz-own', register: true, localized: true } },
  });
  expect(await json('furnace', 'status')).toMatchObject({ lastApply: '2026-12-21T07:09:49.524Z', changed: [] });
  write(root, { 'components/custom/moz-own/moz-own.css': '' });
  expect((await json('furnace', 'status')).changed).toEqual(['moz-own']);
});

test("the bot's records", async () => {
  const { json } = forkAt(lay('updatebot'));
  const [first, second] = [expect.stringMatching(/^72380cad/), expect.stringMatching(/^03f31af3/)];
  expect((await json('updatebot', 'status', '--all')).tasks).toMatchObject([
    {
      task: 'commit-alert',
      jobs: [
        { revision: second, outcome: 'pending', state: 'unfinished' },
        { revision: first, outcome: 'alerted', state: 'open', url: expect.stringContaining('lib.alert-') },
      ],
    },
    {
      task: 'vendoring',
      jobs: [
        { revision: second, outcome: 'unchecked', state: 'unfinished', branch: 'updatebot/lib' },
        { revision: first, outcome: 'unchecked', state: 'open', url: '.forge/updatebot/lib.md' },
      ],
    },
  ]);
});

test('pauses.json keeps the bot away', async () => {
  let requests = 0;
  const server = http.createServer((_, response) => (requests++, response.writeHead(404).end())).unref();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  // The stream counts its bytes, so the port keeps its five digits.
  const origin = `http://127.0.0.1:${server.address().port}`;
  const root = lay('updatebot', (text) => text.replace(/http:\/\/127\.0\.0\.1:\d{5}/, origin));
  git(root, 'remote', 'add', 'origin', root);
  const config = `${read(process.env.GIT_CONFIG_GLOBAL)}[url "${pathToFileURL(root)}/upstream"]\ninsteadOf = file:///upstream\n`;
  const { run } = forkAt(root, {
    env: { GITHUB_TOKEN: 'sample-token', GIT_CONFIG_GLOBAL: `${directoryWith({ config })}/config` },
    settings: { 'updatebot.reporter': 'github', 'updatebot.github_api': origin, 'updatebot.github_repository': 'o/r' },
  });
  const { stderr } = await run('updatebot', 'run');
  server.close();
  expect([stderr, requests]).toEqual([expect.stringContaining('rate limit holds until 2999-01-01'), 0]);
});

describe('what any project has', () => {
  function tools() {
    const root = lay('tools');
    const env = { XDG_STATE_HOME: `${root}/state` };
    return { ...forkAt(root, { env }), env };
  }

  test('the track file', async () => {
    const { root, ok } = tools();
    write(root, { manifest: '5\n8\x1fnew.txt\x1f"new"\n', 'out/untracked.txt': '' });
    await ok('install-manifest', '--track', 'track', 'out', 'manifest');
    expect(snapshot(`${root}/out`)).toEqual({ 'new.txt': '- new', 'untracked.txt': '- ' });
  });

  test('the last-run log', async () => {
    const { root, env, ok } = tools();
    write(root, { [path.relative(root, lastRunFile('forge', root, env))]: read(root, 'last-run.jsonl') });
    expect((await ok('show-log')).stdout).toBe('Applied 1 patch: 1 file modified.\n');
    expect(JSON.parse((await ok('show-log', '--json')).stdout)).toMatchObject([
      1797837041.794,
      'apply_done',
      { patches: 1, files: 1 },
    ]);
  });

  test('machrc, and metrics.jsonl, which grows by lines of the same shape', async () => {
    const { root, ok } = tools();
    const metrics = () =>
      read(root, 'state/forge/metrics.jsonl')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    const before = metrics();
    expect((await ok('ref')).stdout).toBe('upstream.ref = 1.0\n');
    const added = Object.entries(before[0]).map(([key, value]) => [
      key,
      expect.any(typeof value === 'number' ? Number : String),
    ]);
    expect(metrics()).toMatchObject([...before, { ...Object.fromEntries(added), version: 1, command: 'config' }]);
  });
});

test('engine-link.json', async () => {
  const checkout = directoryWith({ 'app/forge.json': '{ "upstream": { "git": "a", "ref": "1" } }' });
  for (const folder of ['.', 'app']) git(checkout, 'init', '-q', folder);
  write(checkout, { 'app/.git/forge/engine-link.json': read(__dirname, 'stored', 'engine-link.json') });
  expect((await forkAt(`${checkout}/app`).run('status')).stderr).toContain('forge setup --adopt ..');
});
