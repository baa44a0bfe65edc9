import { runCommand } from 'mach-forge/testing';
import { directoryWith } from '../../support/files.js';
import { forkWith } from '../../support/forks.js';

const REPEATED = /has the new lines already/;
const ONCE = /apply this only once/;
const SILENT = /^(?![^]*warning)/;

test.each([
  ['a replacement with a second match', 'i:/f\n-foo\n+bar\n', 'foo\nfoo\n', /matches 2 places/, REPEATED],
  ['a removal below a marker', 't:marker\ni:/f\n#m\n+new\n-x\n', 'm\nx\nx\n', /matches 2 places/, REPEATED],
  ['a marker that its own line matches', 't:marker\ni:/f\n#b\n+b\n', 'ab\n', /./, REPEATED],
  ['a copy into its own source', 't:copy\ni:/\no:/d\n', 'a\n', ONCE, ONCE],
  ['two preferences on a line', 't:pref\ni:/f\n+pref("a", 1); pref("b", 2);\n', '', ONCE, ONCE],
  // The second run of these cannot be told from a first, so the first one warns.
  ['a removal with a second match', 'i:/f\n-foo\n', 'foo\nfoo\n', ONCE, /./],
  ['a copy of a file that is then edited', 't:copy\ni:/f\no:/g\ni:/f\n+b\n', 'a\n', ONCE, /./],
  ['a patch that is safe to repeat', 'i:/f\n-a\n+b\nt:new\no:/g\n+c\n', 'a\n', SILENT, SILENT],
])('applying %s twice, with no record', async (_name, patch, text, ...messages) => {
  const cwd = directoryWith({ 't/f': text, 'p.patch': patch });
  for (const message of messages) {
    const env = { XDG_CACHE_HOME: directoryWith() };
    const result = await runCommand(['patch', 'apply', '--path', 't', '--patches', 'p.patch'], { cwd, env });
    expect(result).toMatchObject({ exitCode: 0, stderr: expect.stringMatching(message) });
  }
});

test('a queue starts from its base, so it has no such warning', async () => {
  const fork = forkWith({ f: 'bar\nfoo\n' }, { '1.patch': 'i:/f\n-foo\n+bar\n' });
  expect((await fork.ok('import')).stderr).toMatch(SILENT);
});
