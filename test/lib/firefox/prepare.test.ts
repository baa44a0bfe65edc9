import fs from 'node:fs';
import { read, snapshot, write } from '../../support/files.js';
import { buildableFirefox, isKeptForGood, TREE } from '../../support/firefox.js';
import { NOTES } from '../../support/forks.js';
import { describeWith } from '../../support/programs.js';

const [BRANDING, CONFIGURE] = ['browser/branding/x', 'browser/moz.configure'];
const FLUENT = `${BRANDING}/locales/en-US/brand.ftl`;

describeWith('python3')('a build', () => {
  const built = buildableFirefox();
  const expectQuiet = async ({ ok, root }) =>
    expect([(await ok('build')).stderr, isKeptForGood(root)]).toEqual([expect.not.stringMatching(/warning/), false]);
  const rename = async ({ ok }) => {
    for (const key of ['name', 'vendor', 'appId']) await ok('config', key, 'an.other');
  };
  beforeAll(() => expectQuiet(built));

  test.each([
    [FLUENT, /^-brand-full-name.*/m, '$&\n    precious'],
    [`${BRANDING}/locales/en-US/brand.properties`, /É/, 'precious'],
    [`${BRANDING}/configure.sh`, /É.*/, '$& # precious'],
    [CONFIGURE, '"V"', 'precious()'],
    ['mozconfig', /$/, '# precious\n'],
  ])('names an edit that it replaces in %s, and keeps it', async (file, from, to) => {
    const { root, engine, ok } = built.copy();
    write(engine, { [file]: read(engine, file).replace(from, to) });
    expect((await ok('build')).stderr).toMatch(new RegExp(`overwriting your edits.*\\n +engine/${file}\\n(?! )`));
    expect([read(engine, file), isKeptForGood(root)]).toEqual([built.text(file), true]);
    await ok('undo');
    expect(read(engine, file)).toContain('precious');
  });

  test('is quiet about its own lines after the config has changed, and leaves the edits beside them', async () => {
    const fork = built.copy();
    for (const file of [FLUENT, CONFIGURE]) write(fork.engine, { [file]: `# Mine.\n${built.text(file)}` });
    await rename(fork);
    await expectQuiet(fork);
    for (const file of [FLUENT, CONFIGURE]) expect(read(fork.engine, file)).toMatch(/^# Mine[^]*an.other/);
  });

  test('takes over an engine that has no record, and then writes nothing', async () => {
    const fork = built.copy();
    const state = () => [fork.engine, `${fork.root}/.forge/history`].map((each) => snapshot(each, { times: true }));
    fs.rmSync(`${fork.root}/${NOTES}/prepared.json`);
    await expectQuiet(fork);
    const before = state();
    await expectQuiet(fork);
    expect(state()).toEqual(before);
    await rename(fork);
    await expectQuiet(fork);
  });

  test('is quiet about what a patch has', async () => {
    const fork = buildableFirefox();
    const files = {
      [CONFIGURE]: TREE[CONFIGURE].replace('Mozilla', 'Patched'),
      [`${BRANDING}/configure.sh`]: 'MOZ_APP_DISPLAYNAME=Patched\n',
      [FLUENT]: '-brand-full-name = Patched\n',
      [`${BRANDING}/locales/en-US/brand.properties`]: '',
    };
    fork.put(files);
    await fork.ok('export', ...Object.keys(files), '-n', 'brand', '-c', 'branding', '--skip-lint');
    fork.put({ [FLUENT]: `${files[FLUENT]}mine = Mine\n` });
    await expectQuiet(fork);
  });
});
