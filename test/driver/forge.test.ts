import fs from 'node:fs';
import path from 'node:path';
import { Forge, UserError } from 'mach-forge';
import { runCommand } from 'mach-forge/testing';
import { LINK_TO_FORGE, typeErrorsIn } from '../support/compiler.js';
import { directoryWith, read, write } from '../support/files.js';
import { forge, output, start, until } from '../support/programs.js';
import { printing, project, provider } from '../support/providers.js';

const root = directoryWith({
  'package.json': '{ "dependencies": { "p": "*" } }',
  'node_modules/p/package.json': '{ "tool": { "providers": ["a.js"] } }',
  'node_modules/p/a.js': printing('plugged', 1),
  'commands/a.ts': printing('load', 'context.db', { options: "{ category: 'data', conditions: [() => true] }" }),
  'commands/b.ts': provider('outer', "await context.dispatch('load'); throw new FailedCommandError('No.', 4);"),
  'single.ts': printing('single', 2),
  'conf/machrc': '[alias]\nshort = single',
});
const tool = (options = {}) =>
  new Forge({ name: 'tool', root, ...options })
    .defineCategory({ name: 'data', title: 'Data' })
    .loadCommandsFromDirectory('commands');
const run = (driver, ...argv) => runCommand(argv, { driver });

describe('a driver of your own', () => {
  test("has its own commands and the framework's, and none of another driver's", async () => {
    const other = new Forge({ name: 'tool', root })
      .loadCommandsFromFile('single.ts')
      .loadCommandsFromEntryPoint('tool');
    const names = async (driver) => (await run(driver, 'commands')).stdout.trim().replaceAll('\n', ' ');
    expect(await names(tool())).toBe('commands completion help load new-command outer plugins settings show-log');
    expect(await names(other)).toBe('commands completion help new-command plugged plugins settings show-log single');
    expect((await run(tool(), 'help')).stdout).toMatch(/^Usage: tool [^]*Data:\n {2}load/);
    expect((await run(tool(), 'help', 'plugins', '--json')).stdout).toContain('"tool plugins"');
    expect((await run(tool({ version: '9.9' }), '--version')).stdout).toBe('9.9\n');
  });

  test('computes a context field once, and only when it is read', async () => {
    const db = jest.fn(() => 'db');
    await run(tool({ context: { db } }), 'help');
    expect(db).not.toHaveBeenCalled();
    expect((await run(tool({ context: { db } }), 'outer')).stdout).toBe('db');
    expect(db).toHaveBeenCalledTimes(1);
  });

  test('runs its hooks around every dispatch', async () => {
    const events = [];
    const hooks = {
      before: ({ command }) => events.push(command),
      after: ({ command, exitCode, error }) => events.push([command, exitCode, error?.message]),
    };
    expect((await run(tool({ hooks }), 'outer')).exitCode).toBe(4);
    expect(events).toEqual(['outer', 'load', ['load', 0, undefined], ['outer', 4, 'No.']]);
    const refusing = { before: () => Promise.reject(new UserError('Not today.')) };
    expect(await run(tool({ hooks: refusing }), 'load')).toMatchObject({
      exitCode: 1,
      stdout: '',
      stderr: 'error: Not today.\n',
    });
  });

  test('a bug in a hook is not blamed on the command', async () => {
    const { stderr } = await run(tool({ hooks: { before: () => JSON.parse('{') } }), 'load');
    expect(stderr).toContain('bug in a hook of tool');
  });

  test('with requireConditions leaves out the commands that have none', async () => {
    const strict = tool({ requireConditions: true });
    expect((await run(strict, 'help')).stdout).toMatch(/^(?![^]*outer)[^]*load/);
    expect([(await run(strict, 'outer')).exitCode, (await run(strict, 'load')).exitCode]).toEqual([2, 0]);
  });

  test("does not read mach's aliases", async () => {
    const env = { MOZBUILD_STATE_PATH: directoryWith({ machrc: '[alias]\nhelp = help build' }) };
    expect((await runCommand(['help'], { driver: tool(), env })).exitCode).toBe(0);
  });

  test('reads its settingsPaths', async () => {
    expect((await run(tool({ settingsPaths: ['conf'] }).loadCommandsFromFile('single.ts'), 'short')).stdout).toBe('2');
  });

  test('sees an edit between two runs in one process, and leaves no listeners', async () => {
    const directory = directoryWith();
    const driver = new Forge({ root: directory }).loadCommandsFromFile('a.ts');
    const listeners = process.listenerCount('SIGINT');
    for (const text of ['1', '2']) {
      write(directory, { 'a.ts': printing('a', text) });
      expect((await run(driver, 'a')).stdout).toBe(text);
    }
    expect(process.listenerCount('SIGINT')).toBe(listeners);
  });

  test("is interrupted by the caller's signal", async () => {
    const controller = new AbortController();
    const driver = new Forge({
      root: directoryWith({ 'a.ts': provider('a', 'await new Promise(() => {});') }),
      hooks: { before: () => controller.abort() },
    });
    expect(
      (await runCommand(['a'], { driver: driver.loadCommandsFromFile('a.ts'), signal: controller.signal })).exitCode,
    ).toBe(130);
  });
});

test('metrics are recorded only when asked for', () => {
  const env = { XDG_STATE_HOME: directoryWith() };
  const cwd = project({ 'forge-commands/a.ts': provider('a', 'return 3;') });
  forge(cwd, ['a'], { env });
  write(cwd, { machrc: '[forge]\nmetrics = true' });
  forge(cwd, ['a'], { env });
  expect(JSON.parse(read(env.XDG_STATE_HOME, 'forge/metrics.jsonl'))).toEqual({
    version: 1,
    time: expect.any(Number),
    command: 'a',
    duration: expect.any(Number),
    exitCode: 3,
  });
});

test('--profile-command writes a profile of the command', () => {
  const cwd = project({
    'forge-commands/a.ts': provider('a', 'busyWork();', {
      top: 'function busyWork() { for (const end = Date.now() + 100; Date.now() < end; ); }',
    }),
  });
  forge(cwd, ['--profile-command', 'a']);
  const { nodes } = JSON.parse(
    read(
      cwd,
      fs.readdirSync(cwd).find((name) => name.endsWith('.cpuprofile')),
    ),
  );
  expect(nodes.map(({ callFrame }) => callFrame.functionName)).toContain('busyWork');
});

test('--debug-command waits for an inspector on loopback', async () => {
  const { child, seen, ended } = start(
    project({ 'forge-commands/a.ts': printing('a', "'ran'") }),
    ['--debug-command', 'a'],
    { NODE_OPTIONS: '--inspect-port=0' },
  );
  await until(() => seen.stderr.includes('Waiting for an inspector'));
  const [url] = /ws:\/\/127\.0\.0\.1:\S+/.exec(seen.stderr);
  expect(seen.stdout).toBe('');
  const client = `const socket = new WebSocket(process.argv[1]); socket.onmessage = () => process.exit();
    socket.onopen = () => socket.send('{"id":1,"method":"Runtime.runIfWaitingForDebugger"}');`;
  output(process.execPath, ['--experimental-websocket', '-e', client, url]);
  expect(await ended.finally(() => child.kill())).toMatchObject({ exitCode: 0, stdout: 'ran' });
});

test("mach's names for the built-ins work", () => {
  const cwd = project();
  for (const [theirs, ours] of [
    [['mach-commands'], ['commands']],
    [['mach-debug-commands'], ['commands', '-v']],
    [
      ['mach-completion', 'zsh'],
      ['completion', 'zsh'],
    ],
  ]) {
    expect(forge(cwd, theirs)).toEqual({ ...forge(cwd, ours), exitCode: 0 });
  }
});

describe('new-command', () => {
  test('writes a command that runs at once, and overwrites nothing', () => {
    const cwd = project();
    forge(cwd, ['new-command', 'say-hi', '--dry-run']);
    expect(fs.readdirSync(cwd)).toEqual(['package.json']);
    forge(cwd, ['new-command', 'say-hi']);
    expect(forge(cwd, ['say-hi', 'you']).stdout).toBe('Hello, you!\n');
    write(cwd, { 'forge-commands/say-hi.ts': '// mine' });
    expect([forge(cwd, ['new-command', 'say-hi']).exitCode, read(cwd, 'forge-commands/say-hi.ts')]).toEqual([
      1,
      '// mine',
    ]);
    expect(forge(cwd, ['new-command', "../it's"]).exitCode).toBe(2);
  });

  test('says when the command shadows another, or lies where it is not loaded', async () => {
    const create = async (...argv) => (await runCommand(['new-command', ...argv], { cwd: project() })).stdout;
    expect(await create('build')).toMatch(/build.ts\nIt shadows the `build` of mach-forge.\nTry it/);
    expect(await create('x', '--directory', 'tools')).toMatch(
      /x.ts\nIts directory must be one that package.json lists/,
    );
  });

  test('writes a plugin that compiles, and whose test passes', () => {
    const cwd = project();
    forge(cwd, ['new-command', 'wave', '--plugin']);
    const plugin = write(path.join(cwd, 'forge-plugin-wave'), LINK_TO_FORGE);
    expect(output(process.execPath, ['--test'], { cwd: plugin })).toMatch(/pass 1/);
    expect(typeErrorsIn(plugin)).toBe('');
  });
});
