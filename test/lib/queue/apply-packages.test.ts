// The patches of patch-package and pnpm, on the layouts that npm and pnpm install.
import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from 'mach-forge/testing';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { changing } from '../../support/forks.js';
import { folderWith } from '../../support/patched-folders.js';

const installed = (directory: string, name: string, version = '1.0.0', text = 'old\n') => ({
  [`${directory}/package.json`]: JSON.stringify({ name, version }),
  [`${directory}/index.js`]: text,
});
const patchFor = (directory: string, from = 'old', to = 'new') =>
  changing(path.posix.join(directory, 'index.js'), from, to);

const virtual = (name: string, version = '1.0.0') => `.pnpm/${name.replace('/', '+')}@${version}/node_modules/${name}`;
const PNPM = {
  ...installed(`node_modules/${virtual('a')}`, 'a'),
  ...installed(`node_modules/${virtual('@s/b')}`, '@s/b'),
  ...installed(`node_modules/${virtual('c')}`, 'c'),
  ...installed(`node_modules/${virtual('c', '2.0.0')}`, 'c', '2.0.0'),
  'node_modules/a': { link: virtual('a') },
  'node_modules/@s/b': { link: `../${virtual('@s/b')}` },
  'node_modules/.pnpm/a@1.0.0/node_modules/c': { link: '../../c@1.0.0/node_modules/c' },
};
const NPM = {
  ...installed('node_modules/a', 'a'),
  ...installed('node_modules/@s/b', '@s/b'),
  ...installed('node_modules/a/node_modules/c', 'c'),
  ...installed('node_modules/c', 'c', '2.0.0'),
};
const OF_PATCH_PACKAGE = {
  'a+1.0.0+001+first.patch': patchFor('node_modules/a', 'old', 'mid'),
  'a+1.0.0+002+second.patch': patchFor('node_modules/a', 'mid'),
  '@s+b+1.0.0.patch': patchFor('node_modules/@s/b'),
  'a++c+1.0.0.patch': patchFor('node_modules/a/node_modules/c'),
  'tool+1.0.0.dev.patch': patchFor('node_modules/tool'),
};
const OF_PNPM = { 'a.patch': patchFor(''), '@s__b@1.0.0.patch': patchFor(''), 'c@1.0.0.patch': patchFor('') };

describe.each([
  ['npm', NPM],
  ['pnpm', PNPM],
])('what %s installs', (_layout, files) => {
  test.each([
    ['patch-package', OF_PATCH_PACKAGE],
    ['pnpm', OF_PNPM],
  ])('takes the patches of %s, and no file that it is linked to changes', async (_tool, patches) => {
    const [folder, store] = [folderWith(files, patches), directoryWith()];
    fs.linkSync(path.join(folder.tree, 'node_modules/a/index.js'), path.join(store, 'file'));
    const before = snapshot(store, { times: true });
    expect((await folder.ok()).stderr).not.toMatch(/warning/);
    const texts = Object.keys(files).flatMap((name) => (name.endsWith('.js') ? folder.text(name) : []));
    expect(texts).toEqual(['new\n', 'new\n', 'new\n', 'old\n']);
    await folder.rests();
    folder.forget();
    await folder.rests();
    write(folder.root, { patches: null });
    await folder.ok();
    folder.holds(files);
    expect(snapshot(store, { times: true })).toEqual(before);
  });

  test.each([
    ['a@1.0.0.patch', ''],
    ['a+1.0.0.patch', 'node_modules/a'],
  ])('takes %s with the package as its path', async (name, directory) => {
    const { tree, source, text } = folderWith(files, { [name]: patchFor(directory) });
    await runCommand(['patch', 'apply', '--path', 'node_modules/a', '--patches', `${source}/${name}`], { cwd: tree });
    expect(text('node_modules/a/index.js')).toBe('new\n');
  });
});

test('a release that has the change is warned of, and keeps it when the patch goes', async () => {
  const folder = folderWith(NPM, { 'a+1.0.0.patch': patchFor('node_modules/a') });
  await folder.ok();
  await new Promise((resolve) => setTimeout(resolve, 30));
  write(folder.tree, installed('node_modules/a', 'a', '1.1.0', 'new\n'));
  expect((await folder.ok()).stderr).toMatch(/was made for a 1.0.0, and 1.1.0 is installed/);
  write(folder.root, { patches: null });
  await folder.ok();
  expect(folder.text('node_modules/a/index.js')).toBe('new\n');
});

test.each([
  ['z+1.0.0.patch', 'node_modules/z', { 'package.json': '\ufeff{"devDependencies":{"z":"1"}}' }],
  ['c@3.0.0.patch', '', { 'pnpm-lock.yaml': 'packages:\n\n  c@3.0.0:\n' }],
])('%s needs its package, unless that is left out on purpose', async (name, directory, excuse) => {
  const folder = folderWith(NPM, { [name]: patchFor(directory) });
  await folder.refuses(/which is not installed/);
  write(folder.tree, excuse);
  expect(JSON.parse((await folder.ok('patches', '--json')).stdout)).toMatchObject({ patches: [], skipped: [name] });
});

test('a patch that does not fit another version says so', () =>
  folderWith(NPM, { 'a+0.9.0.patch': patchFor('node_modules/a', 'older') }).refuses(/not apply[^]*made for a 0.9.0/));

test('a package that lies outside is refused', async () => {
  const outside = directoryWith(installed('a', 'a'));
  await folderWith({ 'node_modules/a': { link: `${outside}/a` } }, { 'a.patch': patchFor('') }).refuses(/is outside/);
  expect(read(outside, 'a/index.js')).toBe('old\n');
});

test("a patch of the folder's own files may have a package's name", async () => {
  const folder = folderWith({ ...NPM, 'index.js': 'old\n' }, { 'a.patch': patchFor('') });
  await folder.ok();
  write(folder.source, { 'a.patch': patchFor('', 'old', 'newer') });
  await folder.ok();
  folder.holds({ ...NPM, 'index.js': 'newer\n' });
});

describe('the copies of a package', () => {
  const COPY = 'packages/x/node_modules/c';
  const STORED = '.vs/c@1.0.0/node_modules/c';
  const CUSTOM_STORE = {
    ...installed('.vs/a@1.0.0/node_modules/a', 'a'),
    'node_modules/a': { link: '../.vs/a@1.0.0/node_modules/a' },
    '.vs/a@1.0.0/node_modules/c': { link: '../../c@1.0.0/node_modules/c' },
  };

  test.each([
    ["npm's workspaces", COPY, { 'package.json': '{"workspaces":["./{apps,packages}/*/","!packages/y"]}' }],
    ["Yarn's workspaces", COPY, { 'package.json': '{"workspaces":{"packages":["packages/x"]}}' }],
    ["pnpm's workspaces", COPY, { 'pnpm-workspace.yaml': 'packages:\n  - packages/**\n  - "!**/y/**"\n' }],
    ['an alias', 'node_modules/@my/alias', {}],
    ['another virtual store', STORED, CUSTOM_STORE],
  ])('are found in %s, and not in other projects', async (_where, copy, files) => {
    const places = ['node_modules/c', copy, 'packages/y/node_modules/c'];
    const all = Object.assign({}, files, ...places.map((each) => installed(each, 'c')));
    const folder = folderWith(all, { 'c@1.0.0.patch': patchFor('') });
    await folder.ok();
    expect(places.map((each) => folder.text(`${each}/index.js`))).toEqual(['new\n', 'new\n', 'old\n']);
  });

  test("are found through their parent in another virtual store, by patch-package's names", async () => {
    const patches = { 'a++c+1.0.0.patch': patchFor('node_modules/a/node_modules/c') };
    const folder = folderWith({ ...CUSTOM_STORE, ...installed(STORED, 'c') }, patches);
    await folder.ok();
    expect(folder.text(`${STORED}/index.js`)).toBe('new\n');
  });

  test('do not include what an upgrade has left in the virtual store', () =>
    folderWith(PNPM, { 'c@2.0.0.patch': patchFor('') }).refuses(/c 2.0.0, which is not installed/));
});
