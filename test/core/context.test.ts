import fs from 'node:fs';
import path from 'node:path';
import { read } from '../support/files.js';
import { forge, FORGE, run, start, until } from '../support/programs.js';
import { classWith, project, provider, runWith } from '../support/providers.js';

async function within(work, options = {}) {
  let value;
  const result = await runWith(
    [classWith(async (_args, context) => void (value = await work(context)))],
    ['try'],
    options,
  );
  return { ...result, value };
}

const node = (script: string, ...args: string[]) => [process.execPath, ['-e', script, '--', ...args]];

describe('run', () => {
  test('turns lines into records, and gives no shell a look at the words', async () => {
    const word = '$(echo hi) {line} *; "x"';
    const { records } = await within(({ run }) =>
      run(...node('console.error("e"); process.stdout.write(process.argv[1] + "\\r\\nlast")', word)),
    );
    const lines = (stream) => records.filter(({ params }) => params.stream === stream).map(({ message }) => message);
    expect([lines('stdout'), lines('stderr')]).toEqual([[word, 'last'], ['e']]);
  });

  test('captures text or bytes, and takes input, cwd and env', async () => {
    const cwd = project({ 'sub/file': '' });
    const script =
      'process.stdout.write(fs.readFileSync(0) + process.cwd() + process.env.A + process.env.B + process.env.C + "\\n")';
    const options = { output: 'capture', input: 'in', cwd: 'sub', env: { B: '2', C: undefined } };
    const { value } = await within(({ run }) => run(...node(script), options), { cwd, env: { A: '1', C: '3' } });
    expect(value).toEqual({ exitCode: 0, stdout: `in${path.join(cwd, 'sub')}12undefined\n`, stderr: '' });
    const bytes = await within(({ run }) =>
      run(...node('process.stdout.write(Buffer.of(255, 0))'), { output: 'bytes' }),
    );
    expect([...bytes.value.stdout]).toEqual([255, 0]);
  });

  test("inherit connects the context's streams", async () => {
    const result = await within(
      ({ run }) => run(...node('process.stdin.pipe(process.stdout); console.error("e")'), { output: 'inherit' }),
      { stdin: 'through' },
    );
    expect(result).toMatchObject({ exitCode: 0, stdout: 'through', stderr: 'e\n' });
  });

  test('checks the exit code, unless told not to', async () => {
    const failing = node('console.error("why"); process.exit(5)');
    expect(await within(({ run }) => run(...failing, { output: 'capture' }))).toMatchObject({
      exitCode: 5,
      stderr: expect.stringMatching(/exit code 5\.\nwhy\n$/),
    });
    expect((await within(({ run }) => run(...failing, { check: false }))).value.exitCode).toBe(5);
    expect((await within(({ run }) => run(...node('process.kill(process.pid, "SIGKILL")')))).exitCode).toBe(137);
  });

  test('ends with the program, though a daemon of its holds the pipes', async () => {
    const script = `const daemon = child_process.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 2e5)'], { stdio: 'inherit' }); daemon.unref(); console.log(daemon.pid)`;
    const { value } = await within(({ run }) => run(...node(script), { output: 'capture' }));
    expect(process.kill(Number(value.stdout))).toBe(true);
  });

  test('a failed command stops the programs that it has left going', async () => {
    const cwd = project();
    const waiting = node('fs.writeFileSync("pid", String(process.pid)); setInterval(() => {}, 1000)');
    const failing = node('setInterval(() => fs.existsSync("pid") && process.exit(3), 50)');
    expect((await within(({ run }) => Promise.all([run(...waiting), run(...failing)]), { cwd })).exitCode).toBe(3);
    expect(() => process.kill(Number(read(cwd, 'pid')), 0)).toThrow('ESRCH');
  });

  test('tells a missing program from a missing directory', async () => {
    expect(await within(({ run }) => run('no-such-program'))).toMatchObject({
      exitCode: 127,
      stderr: expect.stringContaining('it was not found'),
    });
    expect((await within(({ run }) => run('git', [], { cwd: 'nowhere' }))).stderr).toContain('there is no directory');
  });

  test("a signal of the caller's stops one program, and the run goes on", async () => {
    const { value, exitCode } = await within(({ run }) =>
      run(...node('setInterval(() => {}, 1000)'), { signal: AbortSignal.timeout(300) }).catch(
        ({ cause }) => cause.name,
      ),
    );
    expect([value, exitCode]).toEqual(['TimeoutError', 0]);
  });
});

describe('prompts', () => {
  test('give their defaults when nobody can be asked, and fail without one', async () => {
    const { value } = await within(async (c) => [
      c.interactive,
      await c.confirm('?', { default: false }),
      await c.ask('?', { default: '' }),
      await c.choose('?', ['a', 'b'], { default: 'b' }),
    ]);
    expect(value).toEqual([false, false, '', 'b']);
    expect(await within(({ confirm }) => confirm('Delete it?'))).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('nobody to answer this: Delete it?'),
    });
  });

  test("take a test's answers in order", async () => {
    const { value } = await within(
      async (c) => [await c.confirm('?'), await c.ask('?'), await c.choose('?', ['a', 'b'])],
      { answers: [true, 'text', 'b'] },
    );
    expect(value).toEqual([true, 'text', 'b']);
    expect((await within((c) => c.choose('Which?', ['a']), { answers: ['z'] })).stderr).toContain(
      'no fitting answer to: Which?',
    );
  });
});

test('progress writes nothing without a terminal', async () => {
  expect((await within(({ progress }) => progress('Working', 2).advance())).stderr).toBe('');
});

(process.platform === 'win32' ? describe.skip : describe)('Ctrl-C', () => {
  async function interrupted(body: string, files = {}, signals = ['SIGINT']) {
    const cwd = project({ 'forge-commands/a.ts': provider('wait', body), ...files });
    const { child, seen, ended } = start(cwd, ['wait', '-l', 'log.json']);
    for (const [index, signal] of signals.entries()) {
      await until(
        () => seen.stderr.split('ready').length > index + 1,
        () => seen.stderr,
      );
      child.kill(signal);
    }
    return { ...(await ended), cwd };
  }
  const READY = "setTimeout(() => context.log.info('ready'));";
  const FOREVER = 'await new Promise(() => setInterval(() => {}, 1000));';
  // An orphan may linger as a zombie, where nothing reaps it.
  const isAlive = (pid) => run('sh', ['-c', 'kill -0 $0 && ! grep -qs zombie /proc/$0/status', pid]).exitCode === 0;

  test('ends a command that ignores the signal with 130, and its records are in the file', async () => {
    const { exitCode, cwd } = await interrupted(READY + FOREVER);
    expect(exitCode).toBe(130);
    expect(JSON.parse(read(cwd, 'log.json'))[1]).toBe('ready');
  });

  test('ends a busy loop', async () => {
    expect((await interrupted("context.log.info('ready'); for (;;);")).signal).toBe('SIGINT');
  });

  test('waits for a command that watches the signal', async () => {
    const body = `${READY} await new Promise((resolve) => { const timer = setInterval(() => {}, 1000); context.signal.onabort = () => setTimeout(() => resolve(clearInterval(timer)), 1200); }); console.log('tidied');`;
    expect(await interrupted(body)).toMatchObject({ exitCode: 130, stdout: 'tidied\n' });
  });

  test('a second one stops the waiting', async () => {
    const body = `context.signal.onabort = () => context.log.info('ready'); ${READY} ${FOREVER}`;
    expect((await interrupted(body, {}, ['SIGINT', 'SIGINT'])).exitCode).toBe(130);
  });

  test('reaches a program that has a signal of its own, and lets clean-up run', async () => {
    const own = '{ signal: AbortSignal.timeout(2e5) }';
    const body = `try { await context.run('sh', ['-c', 'echo ready; sleep 200'], ${own}); } finally { await context.run('echo', ['tidied'], ${own}); }`;
    expect(await interrupted(body)).toMatchObject({ exitCode: 130, stderr: 'ready\ntidied\n' });
  });

  test('is not needed to end the programs of a handler that exits', async () => {
    const body = `context.run('sh', ['-c', 'echo $$ > pid; exec sleep 200']); await context.run('sh', ['-c', 'until [ -s pid ]; do sleep 0.05; done']); process.exit(4);`;
    const { exitCode, cwd } = await interrupted(body, {}, []);
    expect(exitCode).toBe(4);
    await until(() => !isAlive(read(cwd, 'pid').trim()));
  });

  test('SIGTERM does the same, with 143', async () => {
    expect((await interrupted(READY + FOREVER, {}, ['SIGTERM'])).exitCode).toBe(143);
  });

  test.each(['log', 'inherit'])("interrupts a child's whole tree, then kills what resists (%s)", async (output) => {
    const files = {
      'parent.js': `require('child_process').spawn(process.execPath, ['stubborn.js'], { stdio: 'inherit', detached: true }); setInterval(() => {}, 1000);`,
      'stubborn.js': `const fs = require('fs'); process.on('SIGINT', () => fs.writeFileSync('asked', '')); fs.writeFileSync('pid', String(process.pid)); console.error('ready'); setInterval(() => {}, 1000);`,
    };
    const body = `try { await context.run(process.execPath, ['parent.js'], { output: '${output}' }); } finally { console.log('finally'); }`;
    const { exitCode, stdout, cwd } = await interrupted(body, files);
    expect([exitCode, stdout, fs.existsSync(path.join(cwd, 'asked'))]).toEqual([130, 'finally\n', true]);
    await until(() => !isAlive(read(cwd, 'pid')));
  });
});

describe('the process', () => {
  const cwd = project({
    'forge-commands/flood.ts': provider('flood', "context.stdout.write('x'.repeat(5e6)); return 3;"),
    'forge-commands/endless.ts': provider(
      'endless',
      "setInterval(() => context.stdout.write('line\\n')); await new Promise(() => {});",
    ),
    'forge-commands/plain.ts': provider(
      'plain',
      "for (;;) await new Promise((go) => setTimeout(go, 1, process.stdout.write('line')));",
    ),
    'forge-commands/piped.ts': provider(
      'piped',
      "await (await import('node:stream/promises')).pipeline(['x'.repeat(1e6)], context.stdout);",
    ),
    'forge-commands/child.ts': provider('child', "await context.run('yes', [], { output: 'inherit' });"),
    'forge-commands/many.ts': provider(
      'many',
      "await Promise.all(Array.from({ length: 12 }, () => context.run('sleep', ['0.3'])));",
    ),
    'forge-commands/stall.ts': provider('stall', 'await new Promise(() => {});'),
    'forge-commands/late.ts': provider('late', "setTimeout(() => { throw new Error('too late'); }, 50);"),
    'forge-commands/stray.ts': provider(
      'stray',
      "Promise.reject(new Error('nobody caught me')); await new Promise(() => setInterval(() => {}, 1000));",
    ),
    'forge-commands/quit.ts': provider('quit', "context.log.debug('before'); process.exit(9);"),
  });

  test('many programs may run at once', () => {
    expect(forge(cwd, ['many'])).toMatchObject({ exitCode: 0, stderr: '' });
  });

  test('large piped output is whole', () => {
    const { exitCode, stdout } = forge(cwd, ['flood']);
    expect([exitCode, stdout.length]).toEqual([3, 5e6]);
  });

  test.each([
    ['help', 0],
    ['endless', 141],
    ['plain', 141],
    ['piped', 141],
    ['child', 141],
  ])('a closed pipe ends %s quietly', async (command, exitCode) => {
    const { child, ended } = start(cwd, [command]);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ exitCode, stderr: '' });
  });

  (fs.existsSync('/dev/full') ? test : test.skip)('output that cannot be written is a failure', () => {
    const { exitCode, stderr } = run(process.execPath, [FORGE, 'help'], {
      cwd,
      stdio: ['ignore', fs.openSync('/dev/full', 'w'), 'pipe'],
    });
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/^error: ENOSPC[^\n]*\n$/)]);
  });

  test.each([
    ['stall', 'never finished'],
    ['late', 'bug in the command `late`'],
    ['stray', 'bug in the command `stray`'],
  ])('%s is no success', (command, message) => {
    expect(forge(cwd, [command])).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  });

  test('records logged before process.exit are in the file', () => {
    expect(forge(cwd, ['-l', 'quit.json', 'quit']).exitCode).toBe(9);
    expect(JSON.parse(read(cwd, 'quit.json'))[1]).toBe('before');
  });
});
