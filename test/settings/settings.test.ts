import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { SettingsProvider } from 'mach-forge';
import { directoryWith, read, SAVED_AS, write } from '../support/files.js';
import { classWith, project, runWith } from '../support/providers.js';

@SettingsProvider
class Declared {
  static settings = [
    { name: 'app.region', type: 'string', description: 'Where.', default: 'eu', choices: ['eu', 'us'] },
    { name: 'app.name', type: 'string', description: 'What.' },
    { name: 'app.on', type: 'boolean', description: '', default: false },
    { name: 'app.offset', type: 'int', description: '' },
    { name: 'app.jobs', type: 'pos_int', description: '', default: 2 },
    { name: 'app.out', type: 'path', description: '' },
    { name: 'hosts.*', type: 'string', description: 'Short names.' },
    { name: 'a.b.c', type: 'int', description: '' },
  ];
}

const settings = (cwd, args, env = {}) => runWith([Declared], ['settings', ...args], { cwd, env });
const valueOf = async (machrc, name) => settings(project({ machrc }), ['get', name, '--json']);

test.each([
  ['[app]\non = YES', 'app.on', true],
  ['[app]\non: Off', 'app.on', false],
  ['[app]\noffset = -3', 'app.offset', -3],
  ['[app]\njobs = 0', 'app.jobs', 0],
  ['[app]\nname = true', 'app.name', 'true'],
  ['[app]\nout = ~/x', 'app.out', path.join(os.homedir(), 'x')],
  ['[hosts]\nwww.example = a # b', 'hosts.www.example', 'a # b'],
  ['[a.b]\nc = 1', 'a.b.c', 1],
  ['[DEFAULT]\njobs = 9\n[app]', 'app.jobs', 9],
  ['[build]\ntelemetry = whatever', 'app.region', 'eu'],
])('%j gives %s its type', async (machrc, name, value) => {
  expect(await valueOf(machrc, name)).toMatchObject({ exitCode: 0, stderr: '', stdout: `${JSON.stringify(value)}\n` });
});

test.each([
  ['\n[app]\non = maybe', 'app.on', /machrc:3: app.on cannot be "maybe".\nhint: It must be one of 1, yes/],
  ['[app]\njobs = -1', 'app.jobs', /machrc:2: .*\n.*0 or more/],
  ['[app]\noffset = 1.5', 'app.offset', /whole number/],
  ['[app]\nregion = mars', 'app.region', /one of eu, us/],
  ['region = us', 'app.region', /machrc:1: this line is in no section/],
  [Buffer.from('[app]\nname = caf\xe9', 'latin1'), 'app.name', /machrc:2: .*\n.*legacy code page/],
  ['[app]\nRegion = us', 'app.region', /machrc:2: there is no setting app.Region.\nhint: Letter case/],
  ['[App]\nregion = us', 'app.region', /machrc:2: there is no setting App.region/],
  ['[app]\non = "yes"', 'app.on', /Quotes, and a comment on its line, count/],
  ['[app]\njobs = 2 ; two', 'app.jobs', /Quotes, and a comment on its line, count/],
  ['', 'app.regoin', /Did you mean `app.region`/],
])('%j is an error for %s', async (machrc, name, message) => {
  expect(await valueOf(machrc, name)).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
});

test('later files win, and a path is relative to the file that sets it', async () => {
  const files = ['mozbuild/machrc', 'config/forge/machrc', 'root/.machrc', 'root/machrc', 'variable/rc', 'flag/rc'];
  const top = directoryWith({ 'root/package.json': '{}', 'flag/rc': '' });
  const env = {
    MOZBUILD_STATE_PATH: `${top}/mozbuild`,
    XDG_CONFIG_HOME: `${top}/config`,
    MACHRC: `${top}/variable/rc`,
  };
  for (const [index, file] of files.entries()) {
    write(top, { [file]: `[app]\nout = ${index}` });
    const { stdout } = await settings(`${top}/root`, ['get', 'app.out', '--settings', '../flag/rc'], env);
    expect(stdout).toBe(`${path.join(top, path.dirname(file), String(index))}\n`);
  }
});

test('--settings must exist, and is read before aliases expand', async () => {
  const cwd = project({ extra: '[alias]\nwhere = settings get app.region' });
  expect((await runWith([Declared], ['--settings', 'absent', 'help'], { cwd })).stderr).toContain('does not exist');
  for (const argv of [
    ['--settings', 'extra', 'where'],
    ['where', '--settings', 'extra'],
  ]) {
    expect((await runWith([Declared], argv, { cwd })).stdout).toBe('eu\n');
  }
});

test('a comment after an alias is not taken for its arguments', async () => {
  const cwd = project({ machrc: "[alias]\na = settings get app.on # why\nb = settings set --dry-run app.name '#'" });
  expect((await runWith([Declared], ['a'], { cwd })).stderr).toContain('machrc:2: the alias a has a comment');
  expect((await runWith([Declared], ['b'], { cwd })).exitCode).toBe(0);
});

test('an alias under [Alias] is not just an unknown command', async () => {
  const { stderr } = await runWith([], ['h'], { cwd: project({ machrc: '[Alias]\nh = help' }) });
  expect(stderr).toContain('machrc:2: there is no setting Alias.h.');
});

test('section gives a plain object, and get throws for an undeclared name', async () => {
  let seen;
  const command = classWith((_args, { settings }) => {
    seen = [settings.section('hosts'), settings.section('app'), settings.section('nothing')];
    settings.get('app.unknown');
  });
  const cwd = project({ machrc: '[hosts]\na = 1\n[app]\nundeclared = 1' });
  const { stderr } = await runWith([Declared, command], ['try'], { cwd, settings: { 'app.jobs': 7 } });
  expect(seen).toEqual([{ a: '1' }, { region: 'eu', on: false, jobs: 7 }, {}]);
  expect(stderr).toContain('Nobody declares the setting app.unknown');
});

test('the listing has values and their places, and reports the bad ones', async () => {
  const cwd = project({ machrc: '[app]\nregion = us\njobs = x\n[hosts]\nm = mars' });
  expect(await settings(cwd, ['--list'])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/app.region +us +Where.\n[^]*hosts.m +mars/),
    stderr: expect.stringContaining('machrc:3'),
  });
  expect((await settings(cwd, [])).stdout).toMatch(
    /app.region = us\n {2}Where.\n {2}It takes one of eu, us. The default is eu.\n {2}Set in [^]*machrc:2/,
  );
  expect(await settings(cwd, ['get', 'app.name'])).toMatchObject({ exitCode: 1, stdout: '' });
});

describe('set and unset', () => {
  const text = (region, more = '') => `# Café\n[app]\n; why\nregion  :  ${region}\n${more}\n# next\n[other]\nx=1\n`;

  test.each(Object.keys(SAVED_AS))('keep the layout of a file saved as %s', async (name) => {
    const cwd = project({ machrc: SAVED_AS[name](text('eu')) });
    await settings(cwd, ['set', 'app.region', 'us']);
    await settings(cwd, ['set', 'app.name', 'é # x', '--project']);
    expect(fs.readFileSync(`${cwd}/machrc`)).toEqual(SAVED_AS[name](text('us', 'name = é # x\n')));
    await settings(cwd, ['unset', 'app.name']);
    expect(fs.readFileSync(`${cwd}/machrc`)).toEqual(SAVED_AS[name](text('us')));
  });

  test("a new value goes to the user's file, through a symlink, which keeps its mode", async () => {
    const config = directoryWith({ 'dotfiles/rc': '', 'forge/machrc': { link: '../dotfiles/rc' } });
    fs.chmodSync(`${config}/dotfiles/rc`, 0o600);
    const cwd = project();
    await settings(cwd, ['set', 'app.out', 'here'], { XDG_CONFIG_HOME: config });
    expect(read(config, 'dotfiles/rc')).toBe(`[app]\nout = ${path.join(cwd, 'here').replaceAll(path.sep, '/')}\n`);
    expect(fs.statSync(`${config}/dotfiles/rc`).mode & 0o777).toBe(0o600);
  });

  test('a bad value, one the format cannot hold, and a dry run write nothing', async () => {
    const cwd = project({ machrc: text('eu') });
    const results = [
      ['app.region', 'mars'],
      ['hosts.a=b', 'x'],
      ['app.name', ' x'],
      ['app.region', 'us', '--dry-run'],
    ];
    expect(
      await Promise.all(results.map(async (args) => (await settings(cwd, ['set', '--project', ...args])).exitCode)),
    ).toEqual([1, 1, 1, 0]);
    expect(read(cwd, 'machrc')).toBe(text('eu'));
  });

  test('a value that a later file overrides gets a warning', async () => {
    expect((await settings(project({ machrc: text('eu') }), ['set', 'app.region', 'us', '--user'])).stderr).toContain(
      'too, and wins',
    );
  });
});

test("a section has no options of another's", async () => {
  const { settings: rows } = JSON.parse((await settings(project(), ['--json'])).stdout);
  expect(rows.map(({ name }) => name).filter((name) => /^(alias|hosts)/.test(name))).toEqual(['alias.*', 'hosts.*']);
});

test("a path inside the project stays relative in the project's file, behind a dangling symlink too", async () => {
  const cwd = project({ 'sub/file': '', machrc: { link: 'real' } });
  await settings(`${cwd}/sub`, ['set', 'app.out', 'x', '--project']);
  expect(read(cwd, 'real')).toBe('[app]\nout = sub/x\n');
});
