// What docs/architecture.md says of where things are, beyond the directions of imports.
import path from 'node:path';
import { CHECKOUT, directoryWith, read } from './support/files.js';
import { forge, git, sourceFiles } from './support/programs.js';

test('each bundled command has one file, under its heading, by the words that users type', () => {
  const { commands } = JSON.parse(forge(directoryWith({ 'package.json': '{}' }), ['help', '--json']).stdout);
  const headingOf = (name) => commands.find((each) => each.name === name.split(' ')[0]).category;
  const bundled = commands.filter(({ file }) => path.basename(file).startsWith('bundled-'));
  const expected = bundled.map(({ name }) => `commands/${headingOf(name)}/${name.replaceAll(' ', '/')}.ts`);
  const providers = sourceFiles().filter((file) => file.startsWith('commands/') && !file.includes('/shared/'));
  expect([providers.length > 50, providers.sort()]).toEqual([true, expected.sort()]);
  expect(bundled.map(({ file }) => path.basename(file, '.js'))).toEqual(
    bundled.map(({ name }) => `bundled-${headingOf(name)}-${name.replaceAll(' ', '-')}`),
  );
});

test('no folder has more than about 20 files', () => {
  const folders = git(CHECKOUT, 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n')
    .map(path.dirname);
  expect([...new Set(folders)].filter((folder) => folders.filter((each) => each === folder).length > 22)).toEqual([]);
});

test('the framework has no word of forks, lint or the bot', () => {
  const framework = sourceFiles().filter((file) => /^(base|settings|logging|core|driver)\//.test(file));
  const telling = framework.filter((file) =>
    /\b(forks?|lint\w*|\w*bot|firefox|vendor\w*)\b|[a-z]Fork/i.test(read(CHECKOUT, file)),
  );
  expect([framework.length > 50, telling]).toEqual([true, []]);
});
