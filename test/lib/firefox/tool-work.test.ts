import fs from 'node:fs';
import { plainFile, readState } from '../../../lib/files/file-state.js';
import { readFirefoxConfig } from '../../../lib/firefox/config.js';
import { toolWorkOf } from '../../../lib/firefox/own-work/tool-work.js';
import { openUpstream } from '../../../lib/project/kinds.js';
import { read, SAVED_AS, write } from '../../support/files.js';
import { buildableFirefox, elementsScript, TREE } from '../../support/firefox.js';
import { forkWith, NOTES } from '../../support/forks.js';
import { describeWith } from '../../support/programs.js';

const [JAR, ELEMENTS] = ['toolkit/content/jar.mn', 'toolkit/content/customElements.js'];
const [BUTTON, OWN] = ['moz-button/moz-button.css', 'moz-zz/moz-zz.mjs'].map(
  (each) => `toolkit/content/widgets/${each}`,
);
const [CONFIGURE, FLUENT] = ['browser/moz.configure', 'browser/branding/x/locales/en-US/brand.ftl'];
const MADE = [
  OWN,
  'toolkit/locales/en-US/toolkit/global/moz-zz.ftl',
  FLUENT,
  'browser/branding/x/icon.png',
  'mozconfig',
];

/** The text without the tools' work, or `same` for the very object. */
function without({ root, engine }, file: string, versions = [TREE[file]]) {
  const work = toolWorkOf(root, readFirefoxConfig(root));
  const onDisk = readState(`${engine}/${file}`);
  const state = work.without(
    file,
    onDisk,
    versions.map((each) => (each === undefined ? undefined : plainFile(each))),
  );
  if (state !== onDisk) expect(work.mayHave(file)).toBe(true);
  return state === onDisk ? 'same' : state?.content.toString('latin1');
}

async function prepared(upstream = {}) {
  const fork = buildableFirefox(upstream);
  for (const tag of ['moz-a', 'moz-zz', 'moz-zz-with-a-rather-long-name'])
    await fork.ok('furnace', 'create', tag, '--localized');
  await fork.ok('furnace', 'override', 'moz-button', '-t', 'css-only');
  write(`${fork.root}/components/overrides/moz-button`, { 'moz-button.css': 'a {}\n', 'moz-button-more.css': '' });
  await fork.ok('build');
  return fork;
}

test('another kind of upstream has no tools', async () => {
  const [{ root }, file] = [forkWith({ a: '' }), plainFile('')];
  const work = await (await openUpstream(root)).toolWork(root);
  expect([work.mayHave('mozconfig'), work.without('mozconfig', file, []) === file]).toEqual([false, true]);
});

describeWith('python3')('in an engine that a build has prepared', () => {
  let built;
  beforeAll(async () => void (built = await prepared()));

  const expectAllKnown = (fork) => {
    for (const file of [JAR, ELEMENTS, CONFIGURE, BUTTON, ...MADE])
      expect([file, without(fork, file)]).toEqual([file, TREE[file]]);
  };

  test.each([[[]], [['prepared.json', 'furnace-state.json']]])('all its work is known, without %j', (names) => {
    const fork = built.copy();
    for (const name of names) fs.rmSync(`${fork.root}/${NOTES}/${name}`, { force: true });
    expectAllKnown(fork);
  });

  test("it is known after the components have changed, also in FireForge's project", () => {
    const fork = built.copy();
    const { root } = fork;
    write(root, {
      'components/custom/moz-zz/moz-zz.mjs': null,
      'components/overrides/moz-button/moz-button.css': 'b {}\n',
      'fireforge.json': read(root, 'forge.json'),
      '.fireforge/furnace-state.json': read(root, NOTES, 'furnace-state.json'),
      'forge.json': null,
      [`${NOTES}/furnace-state.json`]: null,
    });
    expectAllKnown(fork);
  });

  test('it is known after the config and the model of the branding have changed', async () => {
    const fork = built.copy();
    for (const key of ['name', 'vendor', 'binaryName']) await fork.ok('config', key, 'other');
    write(fork.engine, { 'browser/branding/unofficial/icon.png': 'new' });
    expectAllKnown(fork);
  });

  test("the user's edits stay", () => {
    const fork = built.copy();
    for (const file of [JAR, ELEMENTS, CONFIGURE, BUTTON, ...MADE]) {
      write(fork.engine, { [file]: `# é\r\n${read(fork.engine, file)}` });
      const isShared = [JAR, ELEMENTS, CONFIGURE].includes(file);
      expect(without(fork, file)).toBe(isShared ? Buffer.from(`# é\r\n${TREE[file]}`).toString('latin1') : 'same');
    }
  });

  test("a tool's line that the user has changed is the user's", () => {
    const fork = built.copy();
    const change = (file, from, to) => write(fork.engine, { [file]: read(fork.engine, file).replace(from, to) });
    change(JAR, /^ (?=.*moz-a.css)/m, '*');
    change(ELEMENTS, 'moz-a.mjs"],', '$& // Mine.');
    change(CONFIGURE, '"V"', '"Mine"');
    expect([without(fork, JAR), without(fork, ELEMENTS), without(fork, CONFIGURE)]).toEqual([
      expect.stringMatching(/^toolkit.jar:\n\*.*moz-a.css\)\n.*moz-button.css/),
      expect.stringContaining('// Mine.'),
      'same',
    ]);
  });

  test("what a patch has is no tool's", () => {
    const entry = `${TREE[JAR]} content/global/elements/moz-a.css (widgets/moz-a/moz-a.css)\n`;
    expect(without(built, JAR, [TREE[JAR], entry]).match(/moz-a\.\w+(?=\))/g)).toEqual(['moz-a.css']);
    for (const file of [ELEMENTS, CONFIGURE])
      expect(without(built, file, [TREE[file], `${built.text(file)}\n`])).toBe('same');
    const patched = TREE[CONFIGURE].replace('"Mozilla"', "vendor('a', 1)");
    expect(without(built, CONFIGURE, [TREE[CONFIGURE], patched])).toBe(patched);
    expect(without(built, BUTTON, [TREE[BUTTON], 'patched'])).toBe('patched');
    for (const file of MADE) expect(without(built, file, [undefined, 'patched'])).toBe('same');
  });

  test.each(['CRLF', 'UTF-16BE'])('an added comma goes too, in %s', async (encoding) => {
    const texts = {
      [ELEMENTS]: elementsScript(true).replace('],\n  ]', ']\n  ]'),
      [JAR]: 'toolkit.jar:\n content/a.js',
      [CONFIGURE]: TREE[CONFIGURE],
    };
    const upstream = Object.fromEntries(Object.entries(texts).map(([file, text]) => [file, SAVED_AS[encoding](text)]));
    const fork = await prepared(upstream);
    for (const [file, bytes] of Object.entries(upstream))
      expect(without(fork, file, [bytes])).toBe(bytes.toString('latin1'));
  });

  test("a branding of upstream's own is given back", async () => {
    const fork = buildableFirefox({}, { binaryName: 'unofficial' });
    await fork.ok('build');
    const [script, icon] = ['configure.sh', 'icon.png'].map((name) => `browser/branding/unofficial/${name}`);
    fork.put({ [icon]: 'mine' });
    expect([without(fork, script), without(fork, icon)]).toEqual([TREE[script], 'same']);
  });

  test('what cannot be read is left as it is', () => {
    const fork = built.copy();
    const files = [JAR, ELEMENTS, CONFIGURE, BUTTON, ...MADE];
    write(fork.engine, Object.fromEntries(files.map((file) => [file, Buffer.from([0xff, 0, 0xc3])])));
    for (const file of files) expect(without(fork, file)).toBe('same');
    const damaged = built.copy();
    write(damaged.root, { 'furnace.json': '{', '.forge/prepared.json': '[', '.forge/furnace-state.json': '' });
    for (const file of [JAR, ELEMENTS, BUTTON, OWN]) expect(without(damaged, file)).toBe('same');
  });
});
