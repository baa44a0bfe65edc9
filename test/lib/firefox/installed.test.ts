// What is carried into an installation. The one here is two small archives and a script.
import fs from 'node:fs';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { CONTENT, firefoxWith, TREE } from '../../support/firefox.js';
import { failing } from '../../support/forks.js';
import { describeWith, output, start, until } from '../../support/programs.js';

const WINDOW = 'browser/chrome/browser/content/browser';
const UPSTREAM = {
  'browser/app/profile/firefox.js':
    '#filter substitution\n// A comment.\npref("a", 1);\npref("gone", 1);\npref("b", "@UNKNOWN@");\n',
  'browser/components/moz.build': 'EXTRA_COMPONENTS += ["C.manifest"]\nMOZ_SRC_FILES += ["S.sys.mjs"]\n',
  'browser/components/C.manifest': '# A comment.\ncategory a  b c\n',
  'browser/components/S.sys.mjs': 'old\n',
  ...Object.fromEntries(
    ['linux', 'osx', 'windows'].flatMap((name) => [
      [`browser/themes/${name}/jar.mn`, 'browser.jar:\n  skin/t.css\n'],
      [`browser/themes/${name}/t.css`, name],
    ]),
  ),
  [`${CONTENT}/browser-sets.inc`]: '<sets/>\n',
  [`${CONTENT}/Zeta.js`]: 'old\n',
};

/** With STAY it runs until it is stopped, and then tells what its script is by then. */
const PROGRAM = `#!/bin/sh
script="$(dirname "$0")/${WINDOW}/Zeta.js"
[ -z "$STAY" ] || trap 'echo "stopped on $(cat "$script")"; exit' INT
cat "$script"
echo "$@"
while [ -n "$STAY" ]; do sleep 1; done
`;

function installation() {
  const directory = directoryWith({
    'application.ini': '[App]\nVersion=140.9.0\n',
    firefox: { executable: PROGRAM },
    'browser/defaults/preferences/firefox.js': 'pref("a", 1);\npref("gone", 1);\npref("b", "loose");\n',
    'browser/dangling': { link: 'none' },
  });
  const pack = (archive: string, files) =>
    output('zip', ['-qr', `${directory}/${archive}`, '.'], { cwd: directoryWith(files) });
  pack('omni.ja', { 'moz-src/browser/components/S.sys.mjs': 'patched by a distribution\n' });
  pack('browser/omni.ja', {
    'chrome.manifest': 'manifest chrome/chrome.manifest\n',
    'components/components.manifest': 'category a b c\ncategory z z z\n',
    'defaults/preferences/firefox.js': 'packed',
    'chrome/browser/skin/t.css': 'linux',
    'chrome/browser/content/browser/Zeta.js': 'old\n',
    'chrome/browser/content/browser/browser.xhtml': '<html>\n<html:body>\n<before/>\n<sets/>\n</html:body>\n</html>\n',
    'chrome/browser/content/browser/browser-main.js': TREE[`${CONTENT}/browser-main.js`],
  });
  return directory;
}

describeWith('zip')('run --installed', () => {
  let model: string;
  beforeAll(() => void (model = installation()));

  const setUp = () => {
    const [fork, directory] = [firefoxWith(UPSTREAM), directoryWith()];
    fs.cpSync(model, directory, { recursive: true, verbatimSymlinks: true });
    const carry = async () =>
      JSON.parse((await fork.ok('run', '--installed', directory, '--no-start', '--json')).stdout);
    return {
      ...fork,
      directory,
      carry,
      copied: (name) => read(fork.root, '.forge/installed/firefox', name),
      copy: () => snapshot(`${fork.root}/.forge/installed/firefox`),
    };
  };

  test('each kind of change is carried over or named, is taken out again, and never reaches the installation', async () => {
    const { ok, put, text, directory, carry, copied, copy } = setUp();
    const installed = snapshot(directory, { times: true });
    await carry();
    const pristine = copy();
    put({
      [`${CONTENT}/one.js`]: 'one',
      [`${CONTENT}/one.inc`]: '<one/>\n',
      'browser/app/profile/firefox.js': `${UPSTREAM['browser/app/profile/firefox.js'].replace('"a", 1', '"a", 2').replace(/.*gone.*/, '')}pref(\n  "new", true);\n`,
      'browser/components/C.manifest': 'category a b d\n',
      'browser/components/S.sys.mjs': 'new\n',
      'browser/modules/x/M.sys.mjs': 'module',
      'browser/locales/en-US/browser/a.ftl': 'a = b',
      'browser/base/jar.mn': `${text('browser/base/jar.mn')}% resource mine %mine/\n`,
      ...{
        'browser/themes/linux/t.css': 'mine',
        'browser/themes/osx/t.css': 'other',
        'a.cpp': '',
        'browser/modules/Old.sys.mjs': null,
      },
    });
    await ok('wire', 'one', '--dom', `${CONTENT}/one.inc`);
    await ok('register', 'browser/modules/x/M.sys.mjs');
    const { skipped, differing } = await carry();
    expect([skipped.filter(({ file }) => !/branding|configure/.test(file)), differing]).toEqual([
      [
        { file: 'a.cpp', reason: 'it takes a real build' },
        { file: 'browser/modules/Old.sys.mjs', reason: 'it is deleted, and stays in the copy' },
        { file: 'browser/themes/osx/t.css', reason: expect.stringMatching(/nothing packages it/) },
      ],
      ['browser/components/S.sys.mjs'],
    ]);
    const expected = {
      [`${WINDOW}/one.js`]: 'one',
      [`${WINDOW}/browser.xhtml`]: '<html>\n<html:body>\n<before/>\n<one/>\n<sets/>\n</html:body>\n</html>\n',
      'browser/defaults/preferences/firefox.js':
        'pref("a", 1);\npref("b", "loose");\n\npref("a", 2);\npref(\n  "new", true);\n',
      'browser/components/components.manifest': 'category z z z\ncategory a b d\n',
      'moz-src/browser/components/S.sys.mjs': 'new\n',
      'browser/modules/x/M.sys.mjs': 'module',
      'browser/localization/en-US/browser/a.ftl': 'a = b',
      'browser/chrome/browser/skin/t.css': 'mine',
      'browser/chrome/forge.manifest': 'resource mine browser/mine/\n',
      'browser/chrome.manifest': 'manifest chrome/chrome.manifest\nmanifest chrome/forge.manifest\n',
    };
    expect(Object.fromEntries(Object.keys(expected).map((name) => [name, copied(name)]))).toEqual(expected);

    await ok('reset', '--yes');
    await carry();
    const filesOf = (all) => Object.entries(all).filter(([name]) => !name.endsWith('/'));
    expect([filesOf(copy()), snapshot(directory, { times: true })]).toEqual([filesOf(pristine), installed]);
  });

  test('what would not arrive as in a build is named', async () => {
    const { put, text, carry, copied } = setUp();
    put({
      'browser/app/profile/firefox.js': `${text('browser/app/profile/firefox.js')}pref("live", 1);\n#ifdef DEBUG\npref("dead", 1);\n#endif\n`,
      [`${CONTENT}/browser.xhtml`]: text(`${CONTENT}/browser.xhtml`).replace(
        '<before/>',
        '<before/>\n#expand __UNKNOWN__',
      ),
      'browser/base/jar.mn': `${text('browser/base/jar.mn')}  content (content/Zeta.js)\n`,
      ...{ 'browser/new/moz.build': 'EXTRA_JS_MODULES += ["N.mjs"]', 'browser/new/N.mjs': '' },
    });
    const reasons = (await carry()).skipped.map(({ file, reason }) => `${file}: ${reason}`).join('\n');
    expect(reasons).toMatch(
      /firefox.js: line 8 is under[^]*xhtml: line 4 needs UNKNOWN[^]*jar.mn: line 12[^]*N.mjs: .*no DIRS names it/,
    );
    expect(copied('browser/defaults/preferences/firefox.js')).toContain('"live"');
  });

  test('it needs the same version, and passes arguments on', async () => {
    const { ok, run, directory } = setUp();
    const { stdout } = await ok('run', '--installed', `${directory}/firefox`, '--headless', 'about:blank');
    expect(stdout).toMatch(/^old\n--no-remote --profile .+ --headless about:blank\n$/);
    expect(fs.existsSync(/--profile (.+) --headless/.exec(stdout)[1])).toBe(false);
    expect(await run('run', '--installed', directory, '--screenshot', 'a.png')).toMatchObject(
      failing(5, /before it gave a picture/),
    );
    expect(await run('run', '--installed', 'engine')).toMatchObject(failing(8, /no Firefox at/));
    write(directory, { 'application.ini': 'Version=141.0\n' });
    expect(await run('run', '--installed', directory)).toMatchObject(failing(1, /140.9.0esr[^]*141.0 in/));
  });

  test('--watch stops it before the copy changes, and starts it again', async () => {
    const { root, engine, directory } = setUp();
    const { child, seen, ended } = start(root, ['run', '--installed', directory, '--watch'], { STAY: '1' });
    const untilStarts = (count: number) =>
      until(
        () => seen.stdout.match(/--no-remote/g)?.length >= count,
        () => seen.stdout + seen.stderr,
      );
    // By a rename, so that no round finds the file empty.
    const save = (text: string) => fs.renameSync(`${directoryWith({ text })}/text`, `${engine}/${CONTENT}/Zeta.js`);
    try {
      await untilStarts(1);
      save('new\n');
      await untilStarts(2);
      save('newer\n');
      await untilStarts(3);
      // Firefox has been updated, and a save that changes nothing has that noticed.
      write(directory, { 'application.ini': 'Version=140.9.0\nBuildID=2\n' });
      save('newer\n');
      await untilStarts(4);
    } finally {
      child.kill('SIGINT');
    }
    expect((await ended).exitCode).toBe(130);
    expect(seen.stdout.replace(/^--no-remote.*\n/gm, '')).toMatch(
      /^old\nstopped on old\nnew\nstopped on new\nnewer\nstopped on newer\nnewer\n(stopped on newer\n)?$/,
    );
  });
});
