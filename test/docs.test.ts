// Each page is a project. A code block that names a file, in a comment on its first line or by `file=` on its fence,
// is written there. The TypeScript is compiled, and each `console` block is run and must print what it shows.
import fs from 'node:fs';
import path from 'node:path';
import { splitWords } from '../base/shell-words.js';
import { LINK_TO_FORGE, typeErrors } from './support/compiler.js';
import { CHECKOUT, directoryWith, read, write } from './support/files.js';
import { upstreamWith } from './support/libraries.js';
import { FORGE, forge, git, run, sourceFiles } from './support/programs.js';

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

/** These run in a copy of the sample fork. */
const FORK_PAGES = ['docs/forks/guide.md', 'docs/forks/patches.md', 'docs/forks/formats.md'];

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
  const directory = directoryWith({ 'package.json': '{ "type": "module" }', ...LINK_TO_FORGE });
  if (!FORK_PAGES.includes(page)) return directory;
  fs.cpSync(path.join(CHECKOUT, 'docs/example'), directory, { recursive: true });
  if (page !== 'docs/forks/guide.md') forge(directory, ['download']);
  return directory;
}

const withoutTimes = (text: string) =>
  text.replace(/^ ?\d+:\d\d\.\d\d /gm, 'TIME ').replace(/\b\d{10,13}(\.\d+)?/g, 'TIME');

test.each(PAGES.filter((page) => blocksOf(page).some(({ language }) => /^(ts|js|console)$/.test(language))))(
  'the examples of %s work',
  (page) => {
    const blocks = blocksOf(page);
    const cwd = projectFor(page);
    const env = { XDG_CONFIG_HOME: directoryWith(), MACH_NO_WRITE_TIMES: '', CI: undefined };
    for (const { language, file, text } of blocks) {
      if (/^(ts|js)$/.test(language)) expect([text, file]).toEqual([text, expect.any(String)]);
      if (file) write(cwd, { [file]: text });
      for (const [, line, shown] of language === 'console' ? text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm) : []) {
        const [program, ...args] = splitWords(line);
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

test('the table of actions lists what the source logs, and nothing else', () => {
  const code = sourceFiles()
    .map((file) => read(CHECKOUT, file).replace(/^\s*(\/?\*|\/\/).*/gm, ''))
    .join('');
  const logged = code.matchAll(/(?:\b(?:log|logger)(?:\.(?:debug|info|warn|error)|\[level\])\(\s*|_ACTION = )'(\w+)'/g);
  const listed = read(CHECKOUT, 'docs/authors/logging.md')
    .split('## Actions')[1]
    .matchAll(/^\| `(\w+)`/gm);
  const names = (matches) => [...new Set([...matches].map(([, name]) => name))].sort();
  expect(names(listed)).toEqual(names(logged));
});

test('links between pages lead somewhere', () => {
  const targets = PAGES.flatMap((page) =>
    [...read(CHECKOUT, page).matchAll(/\]\(([^)#:]+)[)#]/g)].map(([, link]) =>
      path.join(CHECKOUT, path.dirname(page), link),
    ),
  );
  expect([targets.length > 0, targets.filter((file) => !fs.existsSync(file))]).toEqual([true, []]);
});
