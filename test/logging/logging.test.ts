import fs from 'node:fs';
import path from 'node:path';
import { humanFormatter } from '../../logging/formats.js';
import { CHECKOUT, directoryWith, read } from '../support/files.js';
import { output } from '../support/programs.js';
import { classWith, project, runWith } from '../support/providers.js';

const logging = (work, argv = [], options = {}) =>
  runWith([classWith((_args, context) => void work(context.log, context))], [...argv, 'try'], options);
const shipping = (log) => log.info('deploy_start', { region: 'eu', count: 2 }, 'Shipping {count} to {region}');
const everyLevel = (log) => ['debug', 'info', 'warn', 'error'].forEach((level) => log[level](level));
const jsonLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('the three formats', async () => {
  expect((await logging(shipping, [], { env: { MACH_NO_WRITE_TIMES: '' } })).stderr).toMatch(
    /^ 0:\d\d\.\d\d Shipping 2 to eu\n$/,
  );
  const [mach] = jsonLines((await logging(shipping, ['--log-format', 'json'])).stderr);
  expect(mach).toEqual([expect.closeTo(Date.now() / 1000, -3), 'deploy_start', { region: 'eu', count: 2 }]);
  const { stderr } = await logging(shipping, ['--log-format', 'pino']);
  expect(jsonLines(stderr)).toEqual([
    {
      level: 30,
      time: expect.closeTo(Date.now(), -6),
      action: 'deploy_start',
      params: { region: 'eu', count: 2 },
      msg: 'Shipping 2 to eu',
    },
  ]);
  expect(
    output(process.execPath, [path.join(CHECKOUT, 'node_modules/pino-pretty/bin.js'), '--no-colorize'], {
      input: stderr,
    }),
  ).toContain('INFO: Shipping 2 to eu');
});

test('times count from the start, or from the previous line', () => {
  const lines = (times) =>
    [520, 59_999, 6_061_000]
      .map((time) => ({ time, level: 'info', message: 'x' }))
      .map(humanFormatter({ start: 0, times, colour: false }));
  expect(lines('elapsed')).toEqual([' 0:00.52 x\n', ' 0:59.99 x\n', '101:01.00 x\n']);
  expect(lines('interval')).toEqual([' 0:00.52 x\n', ' 0:59.47 x\n', '100:01.00 x\n']);
});

test.each([
  [[], 'info warn error'],
  [['-v'], 'debug info warn error'],
  [['-q'], 'warn error'],
])('%j shows %s', async (argv, shown) => {
  expect((await logging(everyLevel, [...argv, '--log-no-times'], { env: { MACH_NO_WRITE_TIMES: '' } })).stderr).toBe(
    `${shown.replaceAll(' ', '\n')}\n`,
  );
});

test('the log file is appended to, with every level and the failure', async () => {
  const cwd = project();
  await logging(everyLevel, ['-q', '-l', 'logs/a.json'], { cwd });
  await logging(() => JSON.parse('{'), ['-l', 'logs/a.json'], { cwd });
  expect(jsonLines(read(cwd, 'logs/a.json')).map((record) => record[1])).toEqual([
    'debug',
    'info',
    'warn',
    'error',
    'command_failed',
  ]);
  await logging(everyLevel, ['-l', 'b.json', '--log-format', 'pino'], { cwd });
  expect(jsonLines(read(cwd, 'b.json')).map(({ level }) => level)).toEqual([20, 30, 40, 50]);
});

test('a log file that cannot be opened is an error before the command runs', async () => {
  expect(await logging(shipping, ['-l', '.'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/^error: The log file .* cannot be written/),
  });
});

(fs.existsSync('/dev/full') ? test : test.skip)('a log file that fills up costs one warning', async () => {
  const { exitCode, stderr } = await logging(everyLevel, ['-l', '/dev/full']);
  expect([exitCode, stderr.match(/stops here/g).length]).toEqual([0, 1]);
});

test.each([
  ['a broken machrc', { machrc: 'oops' }, []],
  ['a loop of aliases', { machrc: '[alias]\ntry = again\nagain = try' }, []],
  ['a missing settings file', {}, ['--settings', 'absent']],
  ['an option without its value', {}, ['-C']],
])('log options after the command hold for %s', async (_name, files, more) => {
  const cwd = project(files);
  const argv = ['try', '--log-format', 'json', '--log-file', 'log', ...more];
  const { stderr } = await runWith([classWith(() => {})], argv, { cwd });
  expect(jsonLines(stderr)).toEqual([[expect.any(Number), 'command_failed', expect.anything()]]);
  expect(read(cwd, 'log')).toBe(stderr);
});

test("a log file makes no mistyped directory, and an unknown command's -l names no log", async () => {
  const cwd = project({ list: 'mine' });
  expect((await logging(shipping, ['-C', 'typo', '-l', 'log'], { cwd })).stderr).toContain('There is no directory');
  await runWith([], ['nonsense', '-l', 'list'], { cwd });
  expect([fs.readdirSync(cwd).sort(), read(cwd, 'list')]).toEqual([['list', 'package.json'], 'mine']);
});

test('under a JSON format, a failure is a record too', async () => {
  const { stderr } = await runWith([], ['nonsense', '--log-format', 'json']);
  expect(jsonLines(stderr)).toEqual([
    [expect.any(Number), 'command_failed', expect.objectContaining({ exitCode: 2, fault: 'user' })],
  ]);
});

test.each([
  [{ a: '{b}', b: 'no' }, '{a} {{b}} {missing} {constructor} %s', '{b} {b} {missing} {constructor} %s'],
  [{ a: '\x1b]0;title\x07\x1b[2Jx\ry\x08\x9b1A\x1b[31mz' }, '{a}', 'xyz'],
  [{ a: new Error('why'), b: [1, { c: 2n }] }, '{a} {b}', 'why [1,{"c":"2"}]'],
  [{ url: 'https://me:p@ss@host/a@b' }, '{url} ftp://u:secret@h', 'https://me:***@host/a@b ftp://u:***@h'],
  [
    { a: `https://${'t'.repeat(40)}@h`, b: `http://${'t'.repeat(20)}:x@h` },
    '{a} {b}',
    'https://***@h http://***:***@h',
  ],
  [{ a: 'https://me@h', b: `https://${'h'.repeat(40)}/a@b` }, '{a} {b}', `https://me@h https://${'h'.repeat(40)}/a@b`],
])('params stay text: %p', async (params, format, text) => {
  expect((await logging((log) => log.info('a', params, format))).stderr).toBe(`${text}\n`);
});

test('colour follows FORCE_COLOR, and is the one control sequence that passes', async () => {
  const coloured = (log) => log.info('a', { text: '\x1b[31mred\x1b[1A' }, '{text}');
  expect((await logging(coloured, [], { env: { FORCE_COLOR: '1' } })).stderr).toBe('\x1b[31mred\x1b[0m\n');
  expect((await logging(coloured, [], { env: { FORCE_COLOR: '0' } })).stderr).toBe('red\n');
});

test('anything serialises, but the environment and passwords do not', async () => {
  const work = (log, { env }) => {
    const cycle = { big: 2n ** 64n };
    cycle.self = cycle;
    const error = Object.assign(new Error('outer', { cause: new Error('https://u:hunter2@h') }), { code: 'E' });
    const hostile = Object.defineProperty({}, 'x', { enumerable: true, get: () => JSON.parse('{') });
    const child = log.child({ bound: 1, over: 1 }).child({ over: 2 });
    child.info('a', {
      cycle,
      error,
      env,
      copy: { ...env, A: '1' },
      url: new URL('https://u:hunter2@h/'),
      set: new Set([1]),
      hostile,
    });
    log.info('b', env);
  };
  const { stderr } = await logging(work, ['--log-format', 'json'], { env: { TOKEN: 'hunter2' } });
  expect(stderr).not.toContain('hunter2');
  expect(jsonLines(stderr)[0][2]).toMatchObject({
    ...{
      bound: 1,
      over: 2,
      env: '[environment]',
      copy: '[environment]',
      url: 'https://u:***@h/',
      set: [1],
      hostile: '[unreadable]',
    },
    cycle: { big: '18446744073709551616', self: '[circular]' },
    error: { name: 'Error', message: 'outer', code: 'E', cause: { message: 'https://u:***@h' } },
  });
});

test('show-log replays the last run that kept a log, in this project alone', async () => {
  const options = { cwd: project(), env: { XDG_STATE_HOME: directoryWith() } };
  const showLog = (argv = [], more = {}) => runWith([], ['show-log', ...argv], { ...options, ...more });
  await logging(shipping, [], options);
  await logging(everyLevel, ['-q'], options);
  await runWith([classWith((_args, { log }) => shipping(log), [], { noAutoLog: true })], ['try'], options);
  await runWith([], ['help'], options);
  expect((await showLog()).stdout).toBe('info\nwarn\nerror\n');
  expect((await showLog(['-v'])).stdout).toBe('debug\ninfo\nwarn\nerror\n');
  expect(jsonLines((await showLog(['--json'])).stdout)).toHaveLength(4);
  expect((await showLog([], { cwd: project() })).exitCode).toBe(1);
  await logging(() => {}, [], options);
  expect((await showLog()).stderr).toContain('logged nothing');
});

test('a state directory that cannot be written stops nothing', async () => {
  const env = { XDG_STATE_HOME: path.join(directoryWith({ file: '' }), 'file') };
  expect(await logging(shipping, [], { env })).toMatchObject({ exitCode: 0, stderr: 'Shipping 2 to eu\n' });
});

test('a param called HOME is not the environment, and an error may stand for the action', async () => {
  const work = (log, { env }) => [log.info('a', { HOME: env.HOME, n: 3 }, '{n}'), log.error(new Error('x'))];
  expect((await logging(work)).stderr).toBe('3\nError: x\n');
});
