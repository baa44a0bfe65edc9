import { directoryWith, SAVED_AS } from '../../support/files.js';
import { failing, forkAt, forkWith } from '../../support/forks.js';

const TEMPLATES = `@template
def Library(name):
    LIBRARY_NAME = name

@template
def Generate(name, *more, **flags):
    Library("x")
    key = (name,) + more if more else name
    GENERATED_FILES += [key]
    GENERATED_FILES[key].script = flags["script"]
    SOURCES += ["!" + name, "a.c"]
    DEFINES["FROM"] = RELATIVEDIR
    COMPILE_FLAGS["STL"] = []
`;
const ROOT = { 'moz.build': 'include("build/templates.mozbuild")\n', 'build/templates.mozbuild': TEMPLATES };
const CONFIG = {
  'c.json': JSON.stringify({
    topobjdir: '/obj',
    substs: { ENABLE_TESTS: '1', MOZ_DEBUG_DEFINES: ['DEBUG'], OS_CFLAGS: ['-O'] },
    defines: {},
  }),
};

async function dump(files, args = ['d/moz.build'], options = {}) {
  const { stdout, stderr, exitCode } = await forkAt(directoryWith({ ...ROOT, ...CONFIG, ...files }), options).run(
    'mozbuild',
    'dump',
    ...args,
  );
  return { ...JSON.parse(stdout)[args.at(-1)], stderr, exitCode };
}

test('variables, aliases, flags, includes and templates give their JSON', async () => {
  const text = `SOURCES += ["B.c", "c.c"]
SOURCES["c.c"].flags += ["-O2"]
SOURCES["c.c"].flags += CONFIG["UNSET"]
Generate("g.h", "g.c", script="gen.py")
include("sub/more.mozbuild")
EXPORTS.a["b-c"] += ["!gen.h", "%/abs.h", "../up.h"]
EXTRA_JS_MODULES.sub += sorted(["b.mjs", "A.mjs"])
FINAL_TARGET_FILES += [("old", "new")]
RESOURCE_FILES.__setattr__("a.nib", ["n"])
TEST_DIRS += ["test"]
DIRS += ["z", "/a"] if CONFIG["UNSET"] is None else []
DEFINES["FLAGS"] = COMPILE_FLAGS["OS_CFLAGS"] + COMPILE_FLAGS["STL"]
DEFINES["AT"] = OBJDIR + shared
DIST_SUBDIR = "browser"
DIST_INSTALL = False
FINAL_TARGET
with Files("*.c", "sub"):
    BUG_COMPONENT = ("P", "C")
`;
  const more = 'shared = "!"\nSYMBOLS_FILE = "symbols"\nLOCAL_INCLUDES += ["!objects", "here"]\n';
  expect(
    await dump({ 'd/moz.build': text, 'd/sub/more.mozbuild': more }, ['--config', 'c.json', 'd/moz.build']),
  ).toEqual({
    variables: {
      SOURCES: [{ name: '/d/B.c' }, { name: '/d/c.c', flags: ['-O2'] }, { name: '!/d/g.h' }, { name: '/d/a.c' }],
      LIBRARY_NAME: 'x',
      GENERATED_FILES: [{ name: ['g.h', 'g.c'], script: 'gen.py' }],
      DEFINES: { DEBUG: 1, FROM: 'd', FLAGS: ['-O'], AT: '/obj/d!' },
      SYMBOLS_FILE: '/d/sub/symbols',
      LOCAL_INCLUDES: ['!/d/objects', '/d/sub/here'],
      EXPORTS: { 'a/b-c': ['!/d/gen.h', '%/abs.h', '/up.h'] },
      FINAL_TARGET_FILES: { '': [['/d/old', 'new']], 'modules/sub': ['/d/A.mjs', '/d/b.mjs'], 'res/a.nib': ['/d/n'] },
      DIRS: ['/d/test', '/d/z', '/a'],
      ...{ DIST_SUBDIR: 'browser', DIST_INSTALL: false, FINAL_TARGET: 'dist/bin/browser' },
    },
    files: [{ patterns: ['*.c', 'sub'], variables: { BUG_COMPONENT: ['P', 'C'] } }],
    ...{ stderr: '', exitCode: 0 },
  });
});

test.each([
  ['SOURCE += ["a"]', /d\/moz.build:1: there is no variable SOURCE.\n {4}SOURCE \+=[^]*Did you mean `SOURCES`/],
  ['TOOL_DIRS += ["a"]', /Use DIRS/],
  ['DIRS += ["a"]\nDIRS = ["b"]', /:2: DIRS is set already/],
  ['if XPI_NAME: pass\nXPI_NAME = "a"', /if only by being read/],
  ['DIRS = []', /empty value/],
  ['XPI_NAME = None', /takes a string, and not a None/],
  ['CFLAGS += "-O"', /Put brackets/],
  ['EXPORTS += {"a": 1}', /not a dict/],
  ['with Files("*"):\n    SCHEDULES.inclusive += "docs"', /Put brackets/],
  ['DIRS += ["a" * 100000] * 20000', /limit of 5000000 steps/],
  ['USE_LIBS += ["A" * 100000] * 20000', /limit of 5000000 steps/],
  ['SOURCES += ["a", "_b"]', /at index 0 it has 'a', where '_b' belongs/],
  ['DIRS += ["!a"]', /must be a path in the source/],
  ['SOURCES["a"].flags = []', /not in the list/],
  ['SOURCES += ["a"]\nSOURCES["a"].flag = []', /Did you mean `flags`/],
  ['EXPORTS.a += ["a"]\nEXPORTS.a = ["b"]', /a is set already/],
  ['LIBRARY_NAME = "a"', /only a template[^]*Library\(\)/],
  ['Library("a")\nLibrary("b")', /:2: LIBRARY_NAME is set already/],
  ['Libary("a")', /Did you mean `Library`/],
  ['Generate("a")', /^build\/templates.mozbuild:10: there is no key 'script'[^]*from d\/moz.build:1/],
  ['x = 1\n@template\ndef See(): x\nSee()', /there is no name x/],
  ['@template\ndef lower(): pass', /CamelCase/],
  ['@template\ndef Library(): pass', /declared already/],
  ['CONFIG["A"] = 1', /CONFIG cannot be changed/],
  ['SRCDIR = "a"', /SRCDIR cannot be assigned/],
  ['EXTRA_JS_MODULES = ["a"]', /cannot be assigned[^]*Use \+=/],
  ['include("../../x")', /outside the top/],
  ['include("none")', /there is no file d\/none/],
  ['include("moz.build")', /nested over 100 deep/],
  ['with Files("*"):\n    DIRS += ["a"]', /no variable DIRS in a Files block/],
  ['export("XPI_NAME")', /is not set/],
  ['error("why")', /:1: why/],
  ['x = [', /d\/moz.build:\d+:\d+: this is not valid Python/],
  ['CFLAGS += [1]\nx = []\nx.append(x)\nDEFINES["A"] = x', /a value is nested too deeply/],
])('%j is an error', async (text, message) => {
  expect(await dump({ 'd/moz.build': text }, ['--config', 'c.json', 'd/moz.build'])).toMatchObject({
    exitCode: 1,
    error: expect.stringMatching(message),
  });
});

test('with no config a setting is empty text, and error() only warns', async () => {
  const text =
    'COMPILE_FLAGS["STL"] += ["-a"]\nCFLAGS += CONFIG["A"]\nDEFINES["A"] = CONFIG["A"] + CONFIG["MOZ_APP_NAME"]\nerror("why")\nTEST_DIRS += ["t"]';
  expect(await dump({ 'd/moz.build': text })).toEqual({
    variables: { DEFINES: { A: 'empty' } },
    files: [],
    exitCode: 0,
    stderr: 'WARNING: why (d/moz.build)\n',
  });
});

test('an export hands down its last value, past a file that fails, and may be replaced once', async () => {
  const files = {
    'a/moz.build':
      'DEFINES["A"] = 1\nDIST_SUBDIR = "a"\nexport("DEFINES")\nexport("DIST_SUBDIR")\nDEFINES["B"] = 2\nNO_PGO = True',
    'a/b/moz.build': 'DIST_SUBDIR = "b"\nDEFINES["C"] = 3',
    'a/b/c/moz.build': 'DIST_SUBDIR = "c"\nexport("DEFINES")',
    'a/b/c/gap/d/moz.build': '',
    'a/other/moz.build': '',
  };
  expect((await dump(files, ['a/b/c/moz.build'])).error).toMatch(/exported already/);
  expect((await dump(files, ['a/b/c/gap/d/moz.build'])).variables).toEqual({
    DEFINES: { A: 1, B: 2, C: 3 },
    DIST_SUBDIR: 'b',
  });
  expect((await dump(files, ['a/b/moz.build', 'a/other/moz.build'])).variables).toEqual({
    DEFINES: { A: 1, B: 2 },
    DIST_SUBDIR: 'a',
  });
});

test('the JSON loses no file, digit or order', async () => {
  const text =
    'EXPORTS["a/b"] += ["x"]\nEXPORTS.a.b += ["y"]\nDEFINES["9"] = 12345678901234567891\nDEFINES["1"] = 1\nDIRS += ["a", "b"]\nDIRS.insert(0, "c")\nDIRS[-1] = "d"';
  const { stdout } = await forkAt(directoryWith({ 'moz.build': text })).ok('mozbuild', 'dump', 'moz.build');
  expect(stdout.replace(/\s/g, '')).toContain(
    '{"EXPORTS":{"a/b":["/y","/x"]},"DEFINES":{"9":12345678901234567891,"1":1},"DIRS":["/c","/a","/d"]}',
  );
});

test('a project can add variables', async () => {
  const machrc = '[mozbuild_variables]\nNEW_FILES = sorted-list of path\n';
  expect((await dump({ 'd/moz.build': 'NEW_FILES += ["a"]', 'package.json': '{}', machrc })).variables).toEqual({
    NEW_FILES: ['/d/a'],
  });
});

test.each([
  [
    'obj/config.status',
    {
      'obj/config.status':
        "import x\nsubsts = {'A': OS('a' 'b'), 'L': ['l']}\ntopobjdir = '/obj'\nif __name__ == '__main__':\n    main()\n",
    },
  ],
  [
    'obj',
    Object.fromEntries(
      Object.entries({ A: '"ab"', L: '["l"]', GONE: 'null', STALE: '1', 'config.track': '/x/A\n/x/L\n/x/GONE\n' }).map(
        ([name, text]) => [`obj/config.statusd/substs/${name}`, text],
      ),
    ),
  ],
])('the config can be read from %s', async (config, files) => {
  const text = 'CONFIG["L"].append("x")\nCFLAGS += CONFIG["L"] + [CONFIG["A"], CONFIG["GONE"], CONFIG["STALE"]]';
  expect((await dump({ ...files, 'd/moz.build': text }, ['--config', config, 'd/moz.build'])).variables).toEqual({
    CFLAGS: ['l', 'ab', null, null],
  });
});

test.each(Object.entries(SAVED_AS))('a moz.build saved as %s reads the same', async (_, save) => {
  expect((await dump({ 'd/moz.build': save('DIRS += [\n    "é",\n]\n') })).variables).toEqual({ DIRS: ['/d/é'] });
});

describe('file-info', () => {
  const block = (pattern, ...lines) => `with Files("${pattern}"):\n${lines.map((line) => `    ${line}\n`).join('')}`;
  const component = (name) => `BUG_COMPONENT = ("P", "${name}")`;
  const files = {
    'moz.build':
      block('a/**', component('A')) +
      block('**/*.md', component('Docs'), 'FINAL = True', 'SCHEDULES.exclusive = ["docs"]') +
      block('b', component('Never')),
    'a/moz.build': `NEW.x += ["a"]\nNEW["a"].y = 1\n${block('d*', component('D'), 'SCHEDULES.inclusive += ["lint"]')}${block('x', 'FINAL = True', component('Ignored'))}`,
    'a/broken/moz.build': `${block('**', component('Broken'))}oops\n`,
    'obj-x/moz.build': block('**', component('Objects')),
    ...Object.fromEntries(
      ['a/x', 'a/docs/é', 'a/docs/r.md', 'a/broken/y', 'a/.hidden', 'b/z'].map((name) => [name, '']),
    ),
  };
  const { ok, run } = forkAt(directoryWith(files));

  test('the last block wins until FINAL, and a broken moz.build or a new variable only warns', async () => {
    const { stdout, stderr } = await ok('file-info', 'bugzilla-component', 'a', 'b', 'missing');
    expect(stdout).toBe(
      'P :: A\n  a/broken/moz.build\n  a/broken/y\n  a/moz.build\n  a/x\nP :: D\n  a/docs/é\nP :: Docs\n  a/docs/r.md\nUNKNOWN\n  b/z\n',
    );
    expect(stderr).toMatch(
      /^WARNING: forge does not know the variable NEW.*\nwarning: a\/broken\/moz.build is left out: .*no name oops/,
    );
  });

  test('it takes patterns, and prints JSON', async () => {
    expect((await ok('file-info', 'bugzilla-component', '--format', 'json', 'a/*/é', 'b')).stdout).toBe(
      '{\n  "a/docs/\\u00e9": [\n    "P",\n    "D"\n  ]\n}\n',
    );
    expect(JSON.parse((await ok('file-info', 'missing-bugzilla', '--json', '.')).stdout)).toEqual({
      missing: ['b/z', 'moz.build', 'obj-x/moz.build'],
    });
    expect((await ok('file-info', 'bugzilla-component', 'a/.hidden')).stdout).toBe('P :: A\n  a/.hidden\n');
    expect(await run('file-info', 'missing-bugzilla', '..')).toMatchObject(failing(1, /is outside/));
  });

  test('schedules are the union', async () => {
    expect((await ok('file-info', 'schedules', 'a/docs/r.md')).stdout).toBe('docs, lint\n');
    expect((await ok('file-info', 'schedules', 'a/docs')).stdout).toMatch(
      /^android, .*docs, .*lint, .*xpcshell-coverage\n$/,
    );
  });

  test('in a project, the tree is the engine', async () => {
    expect((await forkWith(files).ok('file-info', 'missing-bugzilla', 'b')).stdout).toBe('b/z\n');
  });
});
