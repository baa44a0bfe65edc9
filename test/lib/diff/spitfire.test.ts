import { applySpitfire } from '../../../lib/diff/spitfire/apply.js';
import { parseSpitfire } from '../../../lib/diff/spitfire/parse.js';
import { SAVED_AS } from '../../support/files.js';

function apply(patch, files, warnings = []) {
  const stateOf = (name) =>
    name in files
      ? { mode: name.endsWith('.sh') ? '100755' : '100644', content: Buffer.from(files[name], 'latin1') }
      : undefined;
  const tree = { read: stateOf, list: (directory) => Object.keys(files).filter((name) => name.startsWith(directory)) };
  const outcome = applySpitfire(parseSpitfire(Buffer.from(patch)), tree, { warn: (line) => warnings.push(line) });
  return {
    ...files,
    ...Object.fromEntries([...outcome].map(([name, { content }]) => [name, content.toString('latin1')])),
  };
}

test.each([
  [
    'replaces runs in order, whatever their indent',
    '-b\n-c\n+  B\n\n# why\n-e\n+\n',
    'a\n\tb\nc \nd\ne\n',
    'a\n  B\nd\n\n',
  ],
  ['appends', '+z\n', 'z\na', 'z\na\nz'],
  ['repeats the line that it matches', '-a\n+a\n+b\n', 'a\nc\n', 'a\nb\nc\n'],
  ['changes only an indent', '-a\n+  a\n', 'a\n', '  a\n'],
  ['keeps line ends and bytes', '-a\n+b\n+c\n', 'caf\xe9\r\na\r\n', 'caf\xe9\r\nb\r\nc\r\n'],
  ['keeps a mark', '-a\n+b\n', '\xef\xbb\xbfa\n', '\xef\xbb\xbfb\n'],
  ['keeps UTF-16', '-a\n+é\n', '\xff\xfea\0\n\0', '\xff\xfe\xe9\0\n\0'],
  [
    'adds after a marker, and removes below it',
    't:marker\n# m\n+new\n-x\n#part\n+more\n',
    'x\nm\ny\nx\na part of it\n',
    'x\nm\nnew\ny\na part of it\nmore\n',
  ],
  [
    'adds at a marker a line that stands further down too',
    't:marker\n#m\n+return;\n',
    'm\ny\nreturn;\n',
    'm\nreturn;\ny\nreturn;\n',
  ],
  [
    'sets every live definition of a preference',
    't:pref\n+pref("a.b", 2); // why\n',
    '// pref("a.b", 0);\n/*\npref("a.b", 0);\n*/\n#ifdef X\nsticky_pref(\'a.b\',\n  "x);"); // old\n#else\n  lockPref("a.b", 1);\n#endif\npref("a.bc", 1);\n',
    '// pref("a.b", 0);\n/*\npref("a.b", 0);\n*/\n#ifdef X\npref("a.b", 2); // why\n#else\npref("a.b", 2); // why\n#endif\npref("a.bc", 1);\n',
  ],
  [
    'appends and removes preferences',
    't:pref\n+pref("n", "$&//");\n-pref("a", 9);\n',
    'pref("a", 1); // x\r\npref("u", "http://x/*");',
    'pref("u", "http://x/*");\r\npref("n", "$&//");',
  ],
])('%s, and a second time changes nothing', (_name, body, before, after) => {
  const patch = `i: /f\n${body}`;
  expect([apply(patch, { f: before }), apply(patch, { f: after })]).toEqual([{ f: after }, { f: after }]);
});

test.each(Object.entries(SAVED_AS))(
  'a file saved as %s holds several patches, each seeing those before',
  (_name, save) => {
    const patch = '\no:/d/n\nt:new\n+1\n+\nt:copy\ni:/d\no:/e/\nt:copy\ni:/d/n\no:/one\ni:/one\no:/two\n-1\n+2\n';
    const files = { 'd/x/y': 'y', 'e/stays': 's', 'dd/z': 'z' };
    expect(apply(save(patch), files)).toEqual({
      ...files,
      'd/n': '1\n\n',
      'e/n': '1\n\n',
      'e/x/y': 'y',
      one: '1\n\n',
      two: '2\n\n',
    });
  },
);

test('the first of several matches wins, with a warning', () => {
  const warnings = [];
  expect([apply('i:/f\n-a\n+b\n', { f: 'a\na\n' }, warnings), warnings]).toEqual([{ f: 'b\na\n' }, [2]]);
});

test.each([
  ['t:odd\ni:/f\n', 1, /type odd is not known/],
  ['t:pref\n+x\n', 1, /needs an i: line/],
  ['i:/nope\n+x\n', 1, /no file nope/],
  ['i:/f\n-a\n-z\n+x\n', 3, /does not have this line/],
  ['t:marker\ni:/f\n#z\n+x\n', 3, /does not have this marker/],
  ['t:marker\ni:/f\n+x\n', 3, /no #marker/],
  ['t:pref\ni:/f\n+nonsense\n', 3, /not a preference/],
  ['i:/f\r+x\r', 1, /CR alone/],
  ['i:/f\nstray\n', 2, /starts with none of/],
])('%j fails at line %d', (patch, line, message) => {
  expect(() => apply(patch, { f: 'a\n' })).toThrow(
    expect.objectContaining({ line, message: expect.stringMatching(message) }),
  );
});
