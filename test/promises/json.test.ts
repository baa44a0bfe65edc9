// The keys of what --json prints, from a real run of each command. json.txt only grows: RECORD=1 adds what is new.
import fs from 'node:fs';
import { botWith } from '../support/bots.js';
import { CHECKOUT, directoryWith, read, write } from '../support/files.js';
import { CONTENT, firefoxWith, NOTICE } from '../support/firefox.js';
import { changing, forkAt, forkWith, numbered } from '../support/forks.js';
import { patchOf } from '../support/libraries.js';
import { printing, project } from '../support/providers.js';

const RECORD = `${__dirname}/json.txt`;
const EMPTY_ZIP = 'PK\x05\x06'.padEnd(22, '\0');
const promised = () => read(RECORD).split('\n').filter(Boolean);

/** The keys of these objects are the user's data. */
const MAPS = /^(help: \$\.aliases|config: \$|file-info [\w-]+: \$|mozbuild dump: \$(\.\*\.variables)?)$/;

/** A line for each path into the value, with what lies there. */
function shapeOf(value: unknown, place: string): string[] {
  if (value === null) return [`${place} null`];
  if (Array.isArray(value)) return [`${place} list`, ...value.flatMap((each) => shapeOf(each, `${place}[]`))];
  if (typeof value !== 'object') return [`${place} ${typeof value}`];
  const keyOf = (key: string) => (MAPS.test(place) ? '*' : key);
  return [
    `${place} object`,
    ...Object.entries(value).flatMap(([key, each]) => shapeOf(each, `${place}.${keyOf(key)}`)),
  ];
}

/** Each runs some commands by `ask(place, command, ...args)`, where `place` has a `run`. */
const SCENES = {
  async framework(ask) {
    const cwd = project({
      machrc: '[alias]\nh = help\n[forge]\nmetrics = perhaps\n',
      'forge-commands/demo.ts': printing('demo', '1'),
      'forge-commands/broken.ts': 'const = ;',
    });
    const here = forkAt(cwd);
    for (const command of ['help', 'commands', 'mach-commands', 'plugins', 'settings', 'next'])
      await ask(here, command);
    await ask(here, 'settings get', 'alias.h');
    const logged = forkAt(project(), { env: { XDG_STATE_HOME: directoryWith() } });
    await logged.run('status');
    await ask(logged, 'show-log');
  },

  async fork(ask) {
    await ask(forkAt(directoryWith()), 'setup', '--git', 'https://example.org/a.git', '--ref', 'v1');
    const fork = forkAt(directoryWith());
    fs.cpSync(`${CHECKOUT}/docs/example`, fork.root, { recursive: true });
    for (const command of ['download', 'import', 'doctor', 'patch', 'patch list', 'verify']) await ask(fork, command);
    await ask(fork, 'build-backend');
    await ask(fork, 'build faster');
    await ask(fork, 'mozbuild where', 'chrome://app/content/logo.txt');
    await ask(fork, 'patch show', '1');
    await ask(fork, 'patch blame', 'src/product.mjs');

    const welcome = read(fork.engine, 'src/welcome.mjs');
    write(fork.engine, { 'src/welcome.mjs': welcome.replace('aboard', 'home'), a: 'a\n', b: 'b\n', c: 'c\n' });
    await ask(fork, 'status');
    await ask(fork, 're-export', '--all');
    await ask(fork, 'discard', 'c', '--yes');
    await ask(fork, 'export', 'a', '-n', 'a', '-c', 'ui');
    await ask(fork, 'export-all', '-n', 'b', '-c', 'ui');
    await ask(fork, 'patch rename', '4', 'renamed');
    await ask(fork, 'patch reorder', '5', '--before', '4', '--yes');
    await ask(fork, 'patch renumber');
    for (const command of ['variant', 'to-branch', 'from-branch']) await ask(fork, `patch ${command}`);
    await ask(fork, 'patch squash', '4', '5', '--yes');
    await ask(fork, 'patch delete', '4', '--yes');
    await ask(fork, 'config', 'upstream.version');
    await ask(fork, 'config', 'upstream.version', '2.0');
    await ask(fork, 'download', '--force');
    await ask(fork, 'rebase');
    await ask(fork, 'reset', '--yes');
    await ask(fork, 'undo');
    write(fork.engine, { 'src/welcome.mjs': 'mine\n' });
    await fork.ok('reset', '--yes');
    await ask(fork, 'undo', '--list');
    await ask(fork, 'sync');
  },

  async conflicts(ask) {
    const fork = forkWith({ a: 'new\n', b: numbered('b') }, { '001-ui-a.patch': changing('a', 'old', 'ours') });
    await ask(fork, 'verify');
    await ask(fork, 'rebase', '--dry-run');
    await ask(fork, 'import', '--continue');
    await ask(fork, 'import', '--merge');
    write(fork.engine, { a: 'ours\n' });
    await ask(fork, 'resolve', '--yes');

    write(fork.root, { 'theirs/b.patch': patchOf('b', numbered('b'), numbered('b', 31)), 'tree/b': numbered('b') });
    await ask(fork, 'patch apply', '--path', 'tree', '--patches', 'theirs');
    await ask(fork, 'patch adopt', 'theirs', '-c', 'ui');
  },

  async mozbuild(ask) {
    const files =
      'DIRS += ["bad"]\nwith Files("a"):\n    BUG_COMPONENT = ("P", "C")\n    SCHEDULES.exclusive = ["docs"]\n';
    const tree = forkWith({ 'moz.build': files, a: '', 'bad/moz.build': 'x = [' });
    await ask(tree, 'mozbuild dump', 'moz.build', 'bad/moz.build');
    await ask(tree, 'file-info bugzilla-component', 'a');
    await ask(tree, 'file-info missing-bugzilla', 'moz.build');
    await ask(tree, 'file-info schedules', 'a');
    write(tree.root, { manifest: `5\n2\x1fa\x1f${tree.engine}/a\n` });
    await ask(tree, 'install-manifest', '--track', 'track', 'out', 'manifest');
  },

  async firefox(ask) {
    const sheet = { 'browser/themes/shared/x-tokens.css': ':root {\n  /* = Colors = */\n  --x-a: red;\n}\n' };
    const furnace = { version: 1, componentPrefix: 'moz-', tokenPrefix: '--x-', stock: [], overrides: {}, custom: {} };
    const fork = firefoxWith(sheet, { 'furnace.json': JSON.stringify(furnace) });
    fork.put({ [`${CONTENT}/one.js`]: 'one;\n', 'browser/themes/shared/new.css': `${NOTICE}a { color: #000; }\n` });
    await ask(fork, 'wire', 'one', '--init', 'One.start()');
    await ask(fork, 'register', 'browser/themes/shared/new.css');
    await ask(fork, 'token add', 'b', 'blue', '--category', 'Colors', '--mode', 'static');
    await ask(fork, 'token coverage');
    await ask(fork, 'lint');

    fork.put({ 'a.cpp': '' });
    const installation = directoryWith({ 'application.ini': '[App]\nVersion=140.9.0\n', firefox: { executable: '' } });
    write(installation, { 'omni.ja': EMPTY_ZIP, 'browser/omni.ja': EMPTY_ZIP });
    await ask(fork, 'run', '--installed', installation, '--no-start');
    await ask(fork, 'unwire', 'one');

    await ask(fork, 'furnace create', 'moz-mine');
    await ask(fork, 'furnace override', 'moz-button', '-t', 'css-only');
    write(fork.root, { 'components/overrides/moz-button/moz-button.css': 'a {\n  color: #123;\n}\n' });
    await ask(fork, 'furnace diff', 'moz-button');
    await ask(fork, 'furnace deploy', 'moz-mine');
    for (const word of ['validate', 'apply', 'list', 'scan', 'status', 'refresh']) await ask(fork, `furnace ${word}`);
    await ask(fork, 'furnace remove', 'moz-mine', '--yes');
  },

  async vendoring(ask) {
    const bot = botWith({ tasks: [{ type: 'vendoring' }, { type: 'commit-alert' }] });
    const tree = { run: bot.forge };
    bot.upstream.commit({ 'b.c': 'two\n' });
    for (const command of ['vendor list', 'vendor outdated', 'updatebot run', 'updatebot status', 'updatebot'])
      await ask(tree, command);
    write(bot.root, { 'lib/a.c': 'ours\n' });
    await ask(tree, 'vendor check');
    await ask(tree, 'vendor save-patch', 'lib', '--name', 'ours');
    bot.commit({});
    await ask(tree, 'vendor', 'lib', '--check-for-update');
    await ask(tree, 'vendor', 'lib');
    await ask(tree, 'vendor add', bot.upstream.url, 'other');
    await ask(tree, 'vendor sbom');
  },
};

test.each(Object.keys(SCENES))('%s: --json prints what was promised', async (scene) => {
  const seen = new Set<string>();
  await SCENES[scene](async ({ run }, command: string, ...args: string[]) => {
    const { stdout, stderr } = await run(...command.split(' '), '--json', ...args);
    if (!stdout) throw new Error(`forge ${command} printed nothing:\n${stderr}`);
    // A record's params are in interface.txt.
    const value = JSON.parse(command === 'show-log' ? stdout.split('\n')[0].replace(/\{.*\}/, '{}') : stdout);
    for (const line of shapeOf(value, `${command}: $`)) seen.add(`[${scene}] ${line}`);
  });
  if (process.env.RECORD) fs.writeFileSync(RECORD, `${[...new Set([...promised(), ...seen])].sort().join('\n')}\n`);
  const own = promised().filter((line) => line.startsWith(`[${scene}] `));
  expect({
    gone: own.filter((line) => !seen.has(line)),
    unrecorded: [...seen].filter((line) => !own.includes(line)),
  }).toEqual({ gone: [], unrecorded: [] });
});

test('every command that has --json is recorded', () => {
  const named = (text: string, pattern: RegExp) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))];
  expect(named(read(RECORD), /^\[\w+\] ([^:]+):/gm).sort()).toEqual(
    named(read(__dirname, 'interface.txt'), /^command ([^:\n]+): --json /gm).sort(),
  );
});
