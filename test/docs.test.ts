// Each page is a project. A code block that names a file, in a comment on its first line or by `file=` on its fence,
// is written there. The TypeScript is compiled, and each `console` block is run and must print what it shows.
import fs from 'node:fs';
import path from 'node:path';
import { splitWords } from '../base/shell-words.js';
import { LINK_TO_FORGE, typeErrors } from './support/compiler.js';
import { CHECKOUT, directoryWith, read, write } from './support/files.js';
import { copyOf } from './support/forks.js';
import { upstreamWith } from './support/libraries.js';
import { FORGE, forge, git, output, run, sourceFiles } from './support/programs.js';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...fs
    .readdirSync(path.join(CHECKOUT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll(path.sep, '/')}`),
];

function blocksOf(page: string) {
  return [...read(CHECKOUT, page).matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm)].map(
    ([, language, file, text]) => ({
      language,
      text,
      file: file ?? /^(?:\/\/|#) ([\w./-]+)\n/.exec(text)?.[1],
    }),
  );
}

/** These run in a copy of the sample fork. The first ones download its engine themselves. */
const FIRST_FORK_PAGES = ['README.md', 'docs/forks/guide.md'];
const FORK_PAGES = [...FIRST_FORK_PAGES, 'docs/forks/patches.md', 'docs/forks/formats.md'];

/** These run in a repository from which https://example.org/paint leads to the sample library. */
const VENDOR_PAGES = ['docs/vendoring/guide.md', 'docs/vendoring/moz-yaml.md', 'docs/vendoring/updatebot.md'];

function repositoryWithUpstream() {
  const release = (version: string) =>
    Object.fromEntries(
      ['LICENSE', 'paint.mjs', 'examples/hello.mjs'].map((name) => [
        name,
        read(CHECKOUT, 'docs/example/paint', version, name),
      ]),
    );
  const [directory, upstream] = [directoryWith(), upstreamWith(release('1.0'), 'v1.0')];
  upstream.commit(release('1.1'), 'v1.1');
  git(directory, 'init', '-q');
  git(directory, 'config', `url.${upstream.url}.insteadOf`, 'https://example.org/paint');
  return directory;
}

function projectFor(page: string) {
  if (VENDOR_PAGES.includes(page)) return repositoryWithUpstream();
  if (page === 'docs/forks/migrating.md') return `${copyOf(`${CHECKOUT}/docs`)}/layouts`;
  const directory = directoryWith({ 'package.json': '{ "type": "module" }', ...LINK_TO_FORGE });
  if (!FORK_PAGES.includes(page)) return directory;
  fs.cpSync(path.join(CHECKOUT, 'docs/example'), directory, { recursive: true });
  if (!FIRST_FORK_PAGES.includes(page)) forge(directory, ['download']);
  return directory;
}

const withoutTimes = (text: string) =>
  text.replace(/^ ?\d+:\d\d\.\d\d /gm, 'TIME ').replace(/\b\d{10,13}(\.\d+)?/g, 'TIME');

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => /^(ts|js|console)$/.test(language))))(
  'the examples of %s work',
  (page) => {
    const blocks = blocksOf(page);
    const project = projectFor(page);
    let cwd = project;
    const env = { XDG_CONFIG_HOME: directoryWith(), MACH_NO_WRITE_TIMES: '', CI: undefined };
    for (const { language, file, text } of blocks) {
      if (/^(ts|js)$/.test(language)) expect([text, file]).toEqual([text, expect.any(String)]);
      if (file) write(project, { [file]: text });
      for (const [, line, shown] of language === 'console' ? text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm) : []) {
        const [program, ...args] = splitWords(line);
        if (program === 'cd') {
          cwd = path.join(cwd, args[0]);
          continue;
        }
        // One file for both streams keeps their order.
        const screen = path.join(directoryWith(), 'screen');
        const descriptor = fs.openSync(screen, 'a');
        run(program === 'git' ? program : process.execPath, program === 'forge' ? [FORGE, ...args] : args, {
          cwd,
          env,
          stdio: ['ignore', descriptor, descriptor],
        });
        fs.closeSync(descriptor);
        expect([line, withoutTimes(read(screen).replaceAll(cwd, '/project'))]).toEqual([line, withoutTimes(shown)]);
      }
    }
  },
);

test('the TypeScript of every page compiles', () => {
  const files = PAGES.flatMap((page) =>
    blocksOf(page).flatMap(({ language, file, text }) => (language === 'ts' ? [[`${page}/${file}`, text]] : [])),
  );
  expect([files.length > 8, typeErrors(Object.fromEntries(files))]).toEqual([true, '']);
});

describe('the log actions', () => {
  // The generator goes by types, and this by the text alone.
  test('are those that the source names, and no others', () => {
    const code = sourceFiles()
      .map((file) => read(CHECKOUT, file).replace(/^\s*(\/?\*|\/\/).*/gm, ''))
      .join('');
    const logged = code.matchAll(
      /(?:\b(?:log|logger)(?:\.(?:debug|info|warn|error)|\[level\])\(\s*|_ACTION = )'(\w+)'/g,
    );
    const listed = read(CHECKOUT, 'docs/authors/log-actions.md').matchAll(/^\| `(\w+)`/gm);
    const names = (matches) => [...new Set([...matches].map(([, name]) => name))].sort();
    expect(names(listed)).toEqual(names(logged));
  });

  /** What the generator makes of a source with this code, and of a record with these lines. */
  function generated(code: string, promised: string[] = []) {
    const directory = directoryWith({
      'tsconfig.json': '{ "compilerOptions": { "strict": true, "lib": ["es5"], "types": [] } }',
      'records.ts': read(CHECKOUT, 'logging/records.ts'),
      'any/where.ts': `import type { Logger } from '../records.js';\ndeclare const log: Logger, flag: boolean;\n${code}`,
    });
    const script = `import { actionsIn } from './scripts/generate/logged.mjs';
      import { promisesAfter } from './scripts/generate/promises.mjs';
      import { logActionsOf } from './scripts/generate/reference.mjs';
      const [actions, help] = [actionsIn(process.argv[1]), { globalOptions: [], commands: [], settings: [] }];
      const { record, gone } = promisesAfter(process.argv.slice(2), help, actions);
      const rows = logActionsOf(actions, record).match(/^[|] \`.*/gm);
      console.log(JSON.stringify({ rows, gone, record: record.filter((line) => line.startsWith('action ')) }));`;
    const args = ['--input-type=module', '-e', script, directory, ...promised];
    return JSON.parse(output(process.execPath, args, { cwd: CHECKOUT }));
  }

  test('are read from the calls, and held to the record', () => {
    const code = `const ACTION = 'old';
      function blame(): { fault: string } { return { fault: 'user' }; }
      const params = { ...blame(), files: [{ file: 'a' }], text: 'a' };
      log[flag ? 'warn' : 'debug'](ACTION, params, \`\${flag ? 'Would do' : 'Did'} \${String(flag)}: {text}\`);
      log.error('old', { code: 1 }, 'Failed.');
      log.info('new', { size: 1 });
      const warn: Logger['warn'] = (action, given) => log.debug(action, given);
      ({ info: (text: string) => text }).info('other');`;
    const kept = ['old', 'old code', 'old fault', 'old file', 'old files', 'old user'].map((each) => `action ${each}`);
    const gone = ['action lost', 'action old forge', 'action old size'];
    expect(generated(code, [...kept, ...gone])).toEqual({
      rows: [
        '| `new` | info | `size` |  |',
        '| `old` | debug, warn, error | `code`, `fault`, `files[]` (`text`) | Failed.<br>[Would do\\|Did] …: {text} |',
      ],
      gone,
      record: [...kept, ...gone, 'action new', 'action new size'].sort(),
    });
  });

  test.each([
    ['action', 'log.info(String(flag));'],
    ['params', "log.info('a', JSON.parse('{}'));"],
    ['level', "const say = log.info; say('a');"],
  ])('stop the generator where a call hides its %s', (what, code) => {
    expect(() => generated(code)).toThrow(new RegExp(`where.ts:3: .* does not tell the ${what}`));
  });
});

const proseOf = (page: string) => read(CHECKOUT, page).replace(/^```[^]*?^```$/gm, '');

const linksOf = (page: string) =>
  [...proseOf(page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].map(([, file, anchor]) => ({
    page,
    target: file ? path.posix.join(page, '..', file) : page,
    anchor,
  }));

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('links between pages lead somewhere', () => {
  const links = PAGES.flatMap(linksOf);
  const broken = links.filter(({ target }) => !fs.existsSync(path.join(CHECKOUT, target)));
  expect([links.length > 0, broken]).toEqual([true, []]);
});

test('their anchors lead to headings', () => {
  const links = PAGES.flatMap(linksOf).filter(({ anchor }) => anchor !== undefined);
  const broken = links.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor));
  expect([links.length > 0, broken]).toEqual([true, []]);
});

test('the index lists each page once', () => {
  const listed = linksOf('docs/README.md').map(({ target }) => target);
  expect(listed.sort()).toEqual(PAGES.filter((page) => !['README.md', 'docs/README.md'].includes(page)).sort());
});
