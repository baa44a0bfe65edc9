import fs from 'node:fs';
import { directoryWith, SAVED_AS } from '../../support/files.js';
import { failing, forkAt } from '../../support/forks.js';
import { empty, treeWith } from '../../support/trees.js';

const JAR = `#filter substitution
# A comment.
main.jar:
% content  app %content/app/ contentaccessible=yes
% locale app @AB_CD@ %locale/
% override chrome://old/content/a.js chrome://app/content/a.js
  content/app/a.js
* content/app/b.css  (style/b.css)
  content/app/made.js
  icons  (img/*.svg)
  locale/a.dtd  (%a.dtd)
#ifdef ABSENT
  content/app/no.js
#endif
#include more.inc.mn
[../shared] other.jar:
relativesrcdir l10n:
  b.ftl  (%b.ftl)
`;
const TREE = {
  'moz.build': 'DIRS += ["app", "/lib"]\nDEFINES["TOP"] = True\nexport("DEFINES")\n',
  'app/moz.build': `DIST_SUBDIR = "browser"
export("DIST_SUBDIR")
DIRS += ["../far"]
JAR_MANIFESTS += ["jar.mn"]
JS_PREFERENCE_PP_FILES += ["prefs.js.in"]
GENERATED_FILES += ["made.js"]
GENERATED_FILES["made.js"].script = "make.py"
GENERATED_FILES["made.js"].inputs = ["list.txt"]
LOCALIZED_FILES[".."] += ["en-US/a.dtd"]
`,
  'app/jar.mn': JAR,
  'app/more.inc.mn': '  content/app/top.js  (/lib/L.mjs)\n',
  'app/style/b.css': '%include part.css\n',
  'far/moz.build': 'EXTRA_JS_MODULES.sub += [\n    "deep/F.mjs",\n    "many/**",\n]\n',
  'lib/moz.build': `EXPORTS.mozilla += ["l.h"]
EXTRA_COMPONENTS += ["l.manifest"]
MOZ_SRC_FILES += ["sub/S.mjs"]
EXTRA_JS_MODULES.lib += ["L.mjs"]
TESTING_JS_MODULES += ["L.mjs"]
OBJDIR_FILES.dist.bin += ["l.h"]
TEST_HARNESS_FILES.t += ["sub/**"]
FINAL_TARGET_FILES += [("l.h", "renamed")]
SOURCES += ["absent.cpp"]
`,
  'lib/l.manifest': 'resource lib resource://gre/modules/lib/\n',
  'unreached/moz.build': 'EXTRA_JS_MODULES += ["U.mjs"]\n',
  ...empty('app/a.js', 'app/style/part.css', 'app/prefs.js.in', 'app/list.txt', 'app/img/i.svg', 'app/en-US/a.dtd'),
  ...empty(
    'l10n/en-US/b.ftl',
    'far/deep/F.mjs',
    'far/many/x/M.mjs',
    'lib/l.h',
    'lib/L.mjs',
    'lib/sub/S.mjs',
    'unreached/U.mjs',
  ),
};

describe('build-backend', () => {
  test('writes a manifest for each base, and one for all', async () => {
    const { ok, manifest } = treeWith(TREE);
    expect((await ok('build-backend')).stdout).toMatch(
      /^Read 6 files, of which 4 moz.build.\n.*: 6 created, 0 updated, 0 unchanged, 0 removed.\n$/,
    );
    expect(manifest('install_dist_bin_browser')).toEqual([
      '1|../a.dtd|~/app/en-US/a.dtd',
      '8|chrome.manifest|"manifest chrome/main.manifest\\n"',
      '8|chrome/main.manifest|"content app main/content/app/ contentaccessible=yes\\nlocale app en-US main/locale/\\noverride chrome://old/content/a.js chrome://app/content/a.js\\n"',
      '1|chrome/main/content/app/a.js|~/app/a.js',
      '7|chrome/main/content/app/b.css|~/app/style/b.css|~/obj/faster/.deps/dist_bin_browser_chrome_main_content_app_b.css|%|{"TOP": true}|0',
      '1|chrome/main/content/app/made.js|~/obj/app/made.js',
      '1|chrome/main/content/app/top.js|~/lib/L.mjs',
      '5|chrome/main/icons/*.svg|~/app/img/|*.svg|chrome/main/icons',
      '1|chrome/main/locale/a.dtd|~/app/en-US/a.dtd',
      '7|defaults/preferences/prefs.js|~/app/prefs.js.in|~/obj/faster/.deps/dist_bin_browser_defaults_preferences_prefs.js|#|{"TOP": true}|0',
      '5|modules/sub/**|~/far/many/|**|modules/sub',
      '1|modules/sub/F.mjs|~/far/deep/F.mjs',
    ]);
    expect(['bin', 'bin_shared', 'bin_moz-src_lib', 'include'].map((base) => manifest(`install_dist_${base}`))).toEqual(
      [
        [
          '8|chrome.manifest|"manifest components/l.manifest\\n"',
          '1|components/l.manifest|~/lib/l.manifest',
          '1|modules/lib/L.mjs|~/lib/L.mjs',
          '1|renamed|~/lib/l.h',
        ],
        ['1|other/b.ftl|~/l10n/en-US/b.ftl'],
        ['1|sub/S.mjs|~/lib/sub/S.mjs'],
        ['1|mozilla/l.h|~/lib/l.h'],
      ],
    );
    expect(manifest('unified_install_dist_bin')).toHaveLength(18);
    expect(manifest('unified_install_dist_bin')).toContain(
      '5|browser/modules/sub/**|~/far/many/|**|browser/modules/sub',
    );
  });

  test('rewrites only the manifests that differ, and a dry run none', async () => {
    const { json, edit, all } = treeWith(TREE);
    await json('build-backend');
    edit({ 'lib/moz.build': TREE['lib/moz.build'].replace('MOZ_SRC_FILES', '#') });
    const [before, planned] = [all(), await json('build-backend', '--dry-run')];
    expect(all()).toEqual(before);
    expect(planned).toMatchObject({
      created: [],
      updated: ['faster/unified_install_dist_bin'],
      removed: ['faster/install_dist_bin_moz-src_lib'],
    });
    expect(await json('build-backend')).toEqual({ ...planned, dryRun: false });
    expect((await json('build-backend')).unchanged).toHaveLength(5);
  });

  test.each([
    ['DIRS += ["none"]', /moz.build:1: there is no none\/moz.build/],
    ['DIRS += ["d",\n "d/../d"]', /moz.build:2: d is reached a second time[^]*first was at moz.build:1/],
    ['DIRS += [".."]', /outside the top/],
    ['DIRS += ["j"]', /j\/jar.mn is not listed/],
    ['JAR_MANIFESTS += ["a", "b"]', /takes one file/],
    ['JAR_MANIFESTS += ["none.mn"]', /there is no file none.mn/],
    ['JAR_MANIFESTS += ["j/jar.mn"]', /j\/jar.mn:2: there is no file j\/en-US\/x/],
    ['EXPORTS += [\n "a",\n "file.jss",\n]', /moz.build:3: there is no file file.jss[^]*Did you mean `file.js`/],
    ['FINAL_TARGET_FILES += ["!x"]', /neither generates nor builds x/],
    ['FINAL_TARGET_PP_FILES += ["!/x"]', /cannot be preprocessed/],
    ['DIST_INSTALL = False\nEXPORTS += ["a"]', /:2: EXPORTS cannot be used with DIST_INSTALL/],
    ['XPI_NAME = "x"\nRESOURCE_FILES += ["a"]', /RESOURCE_FILES cannot be used/],
    ['LOCALIZED_FILES += ["a"]', /not localized/],
    ['TEST_HARNESS_FILES += ["a"]', /needs a subdirectory/],
    ['FINAL_TARGET_FILES += ["a"]\nFINAL_TARGET_FILES += ["d/a"]', /:2: dist\/bin\/a is also installed by moz.build:1/],
    ['FINAL_TARGET_FILES["../.."] += ["a"]', /is outside dist\/bin/],
    ['FINAL_TARGET = ".."\nFINAL_TARGET_FILES += ["a"]', /leads outside/],
    ['GENERATED_FILES += ["../a"]', /leads outside/],
    ['GENERATED_FILES += ["g"]\nGENERATED_FILES["g"].inputs = ["none"]', /there is no file none/],
    ['GENERATED_FILES += ["g"]\nGENERATED_FILES["g"].script = "g.sh"', /:1: the script g.sh is not/],
    ['GENERATED_FILES += ["g"]\nGENERATED_FILES += ["g"]', /also generated/],
  ])('%j is an error', async (text, message) => {
    const files = { 'j/jar.mn': 'j.jar:\n  x (%x)\n', ...empty('a', 'file.js', 'd/a', 'd/moz.build', 'j/moz.build') };
    expect(await treeWith({ ...files, 'moz.build': text }).run('build-backend')).toMatchObject(failing(1, message));
  });

  test('a new variable only warns, a hook runs everywhere, and later releases have no boolean defines', async () => {
    const files = {
      'moz.build': 'NEW += ["a"]\nDEFINES["A"] = True\nDEFINES["B"] = False',
      hook: 'OBJDIR\nFINAL_TARGET_PP_FILES += ["p"]\nEXPORTS += ["p"]',
      p: '',
    };
    const { ok, json, manifest } = treeWith(files, {
      substs: { MOZILLA_VERSION: '153.0', MOZ_BUILD_HOOK: 'hook', MOZ_ARTIFACT_BUILDS: '1' },
    });
    expect((await ok('build-backend')).stderr).toMatch(/does not know the variable NEW/);
    expect(manifest('install_dist_bin')).toEqual([expect.stringContaining('|{"A": 1}|')]);
    expect((await json('build-backend')).unchanged).not.toContain('faster/install_dist_include');
  });

  test('it finds the one object directory, where js/src has a config of its own', async () => {
    const status = (name) =>
      `topobjdir = ${JSON.stringify(`${root}/obj-a`)}\nsubsts = {"N": "${name}"}\ndefines = {"D": "a b"}\n`;
    const text = 'FINAL_TARGET_FILES[CONFIG["N"] + CONFIG["ACDEFINES"]] += ["moz.build"]\n';
    const { root, edit } = treeWith({ 'moz.build': `${text}DIRS += ["js/src"]`, 'js/src/moz.build': text });
    const { run } = forkAt(root);
    expect(await run('build-backend')).toMatchObject(failing(1, /no configured build/));
    edit({ 'obj-a/config.status': status('top'), 'obj-a/js/src/config.status': status('js') });
    await run('build-backend');
    expect(fs.readFileSync(`${root}/obj-a/faster/install_dist_bin`, 'utf8')).toMatch(
      /js-DD='a b'\/moz.build[^]*top-DD/,
    );
    edit({ 'obj-a/config.status': `${status('top')}topsrcdir = "/elsewhere"` });
    for (const argv of [['build-backend'], ['mozbuild', 'where', 'moz.build']])
      expect(await run(...argv)).toMatchObject(failing(1, /configured for \/elsewhere/));
    edit({ 'obj-b/config.status': '', 'c.json': '{"topobjdir": "."}' });
    expect(await run('build-backend')).toMatchObject(failing(1, /several object directories/));
    expect(await run('build-backend', '--config', 'c.json')).toMatchObject(failing(1, /holds the source/));
  });

  test.each(Object.entries(SAVED_AS))('a jar.mn saved as %s reads the same', async (_, save) => {
    const { ok, manifest } = treeWith({
      'moz.build': 'JAR_MANIFESTS += ["jar.mn"]',
      'jar.mn': save('# é\nj.jar:\n  a\n'),
      a: '',
    });
    await ok('build-backend');
    expect(manifest('install_dist_bin')).toEqual(['1|chrome/j/a|~/a']);
  });
});

describe('mozbuild where', () => {
  const { root, ok, json, run } = treeWith(TREE);
  const where = async (path) => (await json('mozbuild', 'where', path)).packaged;

  test('tells the declaration, the destination and the URLs, from any of them', async () => {
    const destination = 'dist/bin/browser/chrome/main/content/app/a.js';
    for (const path of [
      'app/a.js',
      `${root}/app/a.js`,
      destination,
      `obj/${destination}`,
      'chrome://app/content/a.js?x',
      'chrome://old/content/a.js',
    ])
      expect((await ok('mozbuild', 'where', path)).stdout).toBe(`source        app/a.js
declared at   app/jar.mn:7 (jar.mn)
lands at      ${destination}
URL           chrome://app/content/a.js
URL           chrome://old/content/a.js
`);
    expect(fs.existsSync(`${root}/obj`)).toBe(false);
  });

  test.each([
    [
      'far/many/x/M.mjs',
      [{ place: 'far/moz.build:3', by: 'EXTRA_JS_MODULES.sub', urls: ['resource:///modules/sub/x/M.mjs'] }],
    ],
    ['moz-src:///lib/sub/S.mjs', [{ source: 'lib/sub/S.mjs' }]],
    ['_tests/t/sub/S.mjs', [{ source: 'lib/sub/S.mjs', urls: [] }]],
    ['app/style/part.css', [{ source: 'app/style/b.css', through: 'include', how: 'preprocess' }]],
    ['app/list.txt', [{ source: '!/app/made.js', through: 'generator', generatedAt: 'app/moz.build:6' }]],
    [
      'lib/L.mjs',
      [
        { place: 'app/more.inc.mn:1', urls: ['chrome://app/content/top.js'] },
        { urls: ['resource://lib/L.mjs', 'resource://gre/modules/lib/L.mjs'] },
        { urls: ['resource://testing-common/L.mjs'] },
      ],
    ],
  ])('knows %s', async (path, expected) => expect(await where(path)).toMatchObject(expected));

  test('with no config too, names the jar.mn that it cannot decode', async () => {
    const root = directoryWith({
      'moz.build': 'JAR_MANIFESTS += ["jar.mn"]',
      'jar.mn': Buffer.from('# Café\nb.jar:\n  a.js\n', 'latin1'),
      'a.js': '',
    });
    expect(await forkAt(root).run('mozbuild', 'where', 'a.js')).toMatchObject(
      failing(1, /Nothing packages.*jar\.mn.*UTF-8/),
    );
  });

  test('fails for what nothing packages, and with no config reads every moz.build', async () => {
    expect(await run('mozbuild', 'where', 'unreached/U.mjs')).toMatchObject(failing(1, /Nothing packages[^]*DIRS/));
    expect(await run('mozbuild', 'where', 'typo')).toMatchObject(failing(1, /There is no file typo/));
    const broken = directoryWith({ ...TREE, 'lib/moz.build': 'oops' });
    expect(await forkAt(broken).json('mozbuild', 'where', 'unreached/U.mjs')).toMatchObject({
      configured: false,
      packaged: [{ destination: 'dist/bin/modules/U.mjs' }],
    });
  });
});
