import fs from 'node:fs';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { firefoxWith } from '../../support/firefox.js';
import { changing, failing, forkAt, forkWith } from '../../support/forks.js';
import { describeWith, git, output, start, until } from '../../support/programs.js';

const MACH = `import json, os, sys
open("../calls", "a").write(json.dumps(sys.argv[1:]) + "\\n")
print(os.environ.get("SAY", ""))
sys.exit(int(os.environ.get("EXIT", "0")))
`;
const CONFIGS = {
  'configs/common.mozconfig': '# ${name}\nA=${name}\nB="${name}"\nC=\'${name}\' D=${binaryName}${HOME}\n',
  [`configs/${process.platform}.mozconfig`]: 'E=${vendor}\r\n',
};
const NAME = `It's "$(a)" \\ {b}`;
const program = (text: string) => ({ executable: `#!/bin/sh\n${text}\n` });

/** All that is on the PATH, until a test adds to it. */
let programs;

function setUp(upstream = {}, more = {}) {
  const fork = firefoxWith({ mach: MACH, ...upstream }, { ...CONFIGS, ...more }, { name: NAME, build: { jobs: 3 } });
  programs ??= {
    python3: { link: output('python3', ['-c', 'import sys; print(sys.executable, end="")']) },
    git: { link: output('sh', ['-c', 'command -v git']).trim() },
  };
  const bin = directoryWith(programs);
  const withEnv = (env = {}) => forkAt(fork.root, { env: { PATH: bin, ...env } });
  const calls = () =>
    read(fork.root, 'calls')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).join(' '));
  return { ...fork, ...withEnv(), bin, withEnv, calls, built: () => fork.put({ 'obj-a/dist/x': '' }) };
}

describeWith('python3')("around the tree's mach, which here only records its arguments", () => {
  test('a build writes the branding, the components and the mozconfig, and only when they are out of date', async () => {
    const { engine, ok, text, put, calls } = setUp();
    await ok('furnace', 'create', 'moz-own');
    await ok('build');
    const valuesIn = (file: string, ...names: string[]) =>
      output('sh', ['-c', `. "./$0"; printf '%s|' ${names.map((each) => `"$${each}"`).join(' ')}`, file], {
        cwd: engine,
        env: { HOME: '/h' },
      });
    expect(valuesIn('mozconfig', 'A', 'B', 'C', 'D', 'E')).toBe(`${NAME}|${NAME}|${NAME}|x/h|V|`);
    expect(valuesIn('browser/branding/x/configure.sh', 'MOZ_APP_DISPLAYNAME', 'MOZ_MACBUNDLE_ID')).toBe(
      `${NAME}|org.x.browser|`,
    );
    expect(text('browser/branding/x/locales/en-US/brand.ftl')).toMatch(
      /^-brand-short-name = It's "\$\(a\)" \\ \{ "\{" \}b\{ "\}" \}\n-brand-full-name = It.*\n-brand-shorter[^]*-vendor-short-name = V\n/,
    );
    expect([text('browser/moz.configure'), text('toolkit/content/jar.mn')]).toEqual([
      '# Keep.\nimply_option("MOZ_APP_VENDOR", "V")\n',
      expect.stringContaining('moz-own.mjs'),
    ]);
    put({ 'browser/branding/x/icon.png': 'mine' });
    const before = snapshot(engine, { times: true });
    await ok('build', '-j', '8', '--brand', 'x', '--verbose', 'a b');
    expect([snapshot(engine, { times: true }), calls()]).toEqual([before, ['build -j 3', 'build -j 8 --verbose a b']]);
  });

  test('each command has its arguments, and those that need a build wait for one', async () => {
    const { engine, bin, ok, run, put, calls, built } = setUp({ 't/a.js': '' });
    for (const command of ['run', 'test', 'package', 'watch'])
      expect(await run(command)).toMatchObject(failing(1, /no build/));
    expect((await ok('help')).stdout).not.toMatch(/^ {2}package /m);
    built();
    put({ 'obj-a/tmp/profile-default/startupCache/a': '', 'obj-a/tmp/profile-default/keep': '' });
    expect(await run('watch')).toMatchObject(failing(1, /needs watchman/));
    write(bin, { watchman: program('') });
    for (const args of [
      'bootstrap --no-system-changes',
      'run --headless about:blank',
      'test --build engine/t/a.js --headless --repeat 2',
      'package',
      'watch',
      'build --ui',
      'build --ui -j 2',
    ])
      await ok(...args.split(' '));
    expect(calls()).toEqual([
      'bootstrap --application-choice browser --no-system-changes',
      'run --headless about:blank',
      'build faster',
      'test t/a.js --repeat 2 --headless',
      'package',
      'watch',
      'build faster',
      'build -j 2 faster',
    ]);
    expect([fs.readdirSync(`${engine}/obj-a/tmp/profile-default`), git(engine, 'remote')]).toEqual([
      ['keep'],
      'origin\n',
    ]);
  });

  test('failures have their exit codes, and the first error comes again at the end', async () => {
    const { root, run, put, withEnv, built } = setUp();
    const SAY =
      ' 0:01.00 a.cpp:1:2: warning: w\n 0:01.10 a.cpp:1:2: warning: w\nwarning: unused\nwarning: `c` generated 1 warning\n 0:02.00 b.cpp:3:4: error: first\nmake: *** [all] Error 1';
    expect(await withEnv({ SAY, EXIT: '2' }).run('build')).toMatchObject(
      failing(5, /exit code 2, after 2 compiler warnings. The first error was:\n {2}b.cpp:3:4: error: first\n$/),
    );
    built();
    const exitCodes = async (env, ...commands) =>
      Promise.all(commands.map(async (each) => (await withEnv(env).run(...each.split(' '))).exitCode));
    expect(await exitCodes({ EXIT: '130' }, 'run', 'test', 'package', 'build --brand y', 'test none')).toEqual([
      0, 0, 5, 8, 1,
    ]);
    expect(await exitCodes({ EXIT: '1', SAY: 'UNKNOWN TEST: a\nHTTP Error 403' }, 'test', 'bootstrap')).toEqual([1, 1]);
    write(root, { 'engine-old/a.js': '' });
    expect(await run('test', 'engine-old/a.js')).toMatchObject(failing(1, /There is no engine-old/));
    put({ 'obj-a/mozinfo.json': '{"topsrcdir": "/elsewhere"}' });
    expect(await run('run')).toMatchObject(failing(1, /has moved since/));
    put({ 'obj-b/dist/x': '' });
    expect(await run('run')).toMatchObject(failing(5, /several builds/));
    write(root, { [`configs/${process.platform}.mozconfig`]: null });
    expect(await run('build')).toMatchObject(failing(5, /There is no configs/));
    put({ mach: null });
    expect(await run('build')).toMatchObject(failing(7, /no engine\/mach/));
  });

  test('build faster is native where it can be, and says which', async () => {
    const { engine, ok, put, calls } = setUp({ 'moz.build': 'FINAL_TARGET_FILES += ["mach"]' });
    const says = async () => /(Built natively|Building with mach).*/.exec((await ok('build', 'faster')).stderr)[0];
    expect(await says()).toMatch(/not configured/);
    put({ 'obj-a/config.status': `topobjdir = ${JSON.stringify(`${engine}/obj-a`)}\nsubsts = {}` });
    expect([await says(), fs.existsSync(`${engine}/obj-a/dist/bin/mach`)]).toEqual([
      'Built natively, without mach.',
      true,
    ]);
    put({ 'moz.build': 'FINAL_TARGET_FILES += ["!/compiled"]' });
    expect(await says()).toMatch(/only it can make/);
    put({ 'moz.build': 'while True: pass' });
    expect(await says()).toMatch(/forge cannot build this tree: moz.build:1/);
    await ok('config', 'vendor', 'W');
    expect([await says(), calls().length]).toEqual([expect.stringMatching(/configuration is out of date/), 4]);
  });

  test("sccache goes into the mozconfig, and its cluster's cores set the jobs", async () => {
    const { bin, ok, run, text, calls } = setUp({}, { machrc: '[build]\ncompiler_cache = sccache-distributed\n' });
    expect(await run('build')).toMatchObject(failing(7, /sccache, which is not on the PATH/));
    write(bin, {
      sccache: program(
        `echo '{"SchedulerStatus":["http://scheduler/",{"num_servers":2,"num_cpus":56,"in_progress":0}]}'`,
      ),
    });
    await ok('build');
    write(bin, { sccache: program(`echo '{"Disabled":"disabled"}'`) });
    expect((await ok('build')).stderr).toMatch(/reaches no build server/);
    expect([calls(), text('mozconfig')]).toEqual([
      ['build -j 56', 'build -j 3'],
      expect.stringContaining(`--with-ccache='${bin}/sccache'`),
    ]);
  });

  test('furnace preview has its stories only while Storybook runs', async () => {
    const { root, engine, ok, calls } = setUp({
      mach: `${MACH.replace(/^sys.exit.*/m, '')}os.system("/bin/cat browser/components/storybook/stories/furnace/* > ../stories")`,
      'browser/components/storybook/a': '',
    });
    await ok('furnace', 'create', 'moz-own');
    await ok('furnace', 'preview', '--install');
    expect([calls(), read(root, 'stories')]).toEqual([
      ['storybook upgrade', 'storybook'],
      expect.stringContaining('"Design System/Custom/Own"'),
    ]);
    expect(fs.existsSync(`${engine}/browser/components/storybook/stories/furnace`)).toBe(false);
  });
});

describeWith(
  'make',
  'cc',
  'ccache',
)('around the tasks of a C project', () => {
  const SOURCE =
    '#include <stdio.h>\nint main(int count, char **words) {\n  int unused;\n  printf("upstream %s\\n", words[count - 1]);\n}\n';
  const tasks = { build: ['make'], run: ['./hello'], test: ['make', 'check'] };

  test('it compiles through ccache, runs and is tested, with a warning while the patches are not in', async () => {
    const { root, engine } = forkWith(
      {
        'hello.c': SOURCE,
        name: 'a\n',
        Makefile: 'hello: hello.o\nCFLAGS = -Wall\ncheck: hello\n\t./hello | grep upstream\n',
      },
      { '1-a.patch': changing('name', 'a', 'b') },
      {
        'forge.json': JSON.stringify({ upstream: { git: 'u', ref: '1' }, tasks }),
        machrc: '[build]\ncompiler_cache = ccache\n',
      },
    );
    const { ok, run } = forkAt(root, { env: { CCACHE_DIR: `${root}/cache` } });
    const records = (await ok('--log-format', 'json', '-v', 'build', '-j', '2')).stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(
      records.filter(([, action]) => /behind|warning|tool_done/.test(action)).map(([, ...rest]) => rest),
    ).toMatchObject([
      ['engine_behind', { behind: 1 }],
      ['compiler_warning', { file: 'hello.c', line: 3 }],
      ['tool_done', { warnings: 1 }],
    ]);
    expect(output('ccache', ['--print-stats'], { env: { CCACHE_DIR: `${root}/cache` } })).toMatch(/^cache_miss\t1$/m);
    await ok('import');
    expect(await ok('run', '--flag', 'a b; c')).toMatchObject({ stdout: 'upstream a b; c\n', stderr: '' });
    await ok('test');
    write(engine, { 'hello.c': 'int main() {\n  oops\n}\n' });
    expect(await run('build')).toMatchObject(failing(5, /The first error was:\n {2}hello.c:2:\d+: error: /));
    expect(await run('package')).toMatchObject(failing(2, /no task package/));
  });
});

test('build faster --watch applies an edit in components/, and outlives a fault there', async () => {
  const { root, ok, text } = firefoxWith({ 'moz.build': '' }, { ...CONFIGS, 'c.json': '{"topobjdir": "obj"}' });
  await ok('furnace', 'create', 'moz-own');
  const { child, seen, ended } = start(root, ['build', 'faster', '--watch', '--config', 'c.json']);
  const waitFor = (holds: () => boolean) => until(holds, () => seen.stderr);
  const save = (styles: string) => write(root, { 'components/custom/moz-own/moz-own.css': styles });
  try {
    await waitFor(() => seen.stderr.includes('Watching'));
    save('<<<<<<< mine\n');
    await waitFor(() => seen.stderr.includes('has a conflict'));
    save('a {}\n');
    await waitFor(() => text('toolkit/content/widgets/moz-own/moz-own.css') === 'a {}\n');
  } finally {
    child.kill('SIGINT');
  }
  expect((await ended).exitCode).toBe(130);
});

test('outside a fork, the conditions say what is missing', async () => {
  for (const command of ['build', 'run', 'bootstrap'])
    expect(await forkAt(directoryWith()).run(command)).toMatchObject(failing(1, /needs a fork with an engine/));
});
