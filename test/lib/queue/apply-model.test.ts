// Random installs, edits of the patches and losses of the record, against a model that knows what each file must hold.
import fc from 'fast-check';
import { write } from '../../support/files.js';
import { folderWith, hunk, lines } from '../../support/patched-folders.js';
import { rounds } from '../../support/programs.js';

const FILES = ['f', 'g'];
const SOURCES = ['patches/one', 'patches/two'];
/** Every block looks like the others. */
const ORIGINAL = [0, 1, 2, 3].flatMap((block) => [`top${block}`, 'a', 'x', 'b']);

/** A patch replaces the middle of a block, and may build on another there. Each source has two blocks of each file. */
interface Change {
  file: string;
  block: number;
  word: string;
}

class Model {
  changes: Change[] = [];
  edits = { f: [], g: [] };
  count = 0;

  /** The patch files, and what they make of the folder. */
  compute() {
    const words = Object.fromEntries(FILES.map((file) => [file, [...ORIGINAL]]));
    const patches = this.changes.map(({ file, block, word }, index) => {
      const old = words[file].splice(block * 4 + 2, 1, word)[0];
      const name = `${SOURCES[block >> 1]}/${index}-${word}.patch`;
      return [name, hunk(file, block * 4 + 2, `a -${old} +${word} b`)];
    });
    const files = FILES.map((file) => [file, lines([...words[file], ...this.edits[file]].join(' '))]);
    return { patches: Object.fromEntries(patches), files: Object.fromEntries(files) };
  }
}

const ACTIONS = ['add', 'add', 'add', 'edit', 'remove', 'reinstall', 'edit by hand', 'forget', 'apply'];
const STEP = fc.record({ action: fc.constantFrom(...ACTIONS), file: fc.constantFrom(...FILES), pick: fc.nat(11) });

test('the folder is always the original with the patches that there are, and the edits', async () => {
  const property = fc.asyncProperty(fc.array(STEP, { minLength: 20, maxLength: 30 }), async (steps) => {
    const model = new Model();
    const folder = folderWith(model.compute().files, { 'one/.keep': '', 'two/.keep': '' });
    const apply = async () => {
      const { patches, files } = model.compute();
      write(folder.root, { patches: null, 'patches/one/.keep': '', 'patches/two/.keep': '', ...patches });
      for (const source of SOURCES) await folder.ok(source);
      folder.holds(files);
      await folder.rests(...SOURCES);
    };
    for (const { action, file, pick } of steps) {
      const [word, index] = [`w${++model.count}`, pick % (model.changes.length || 1)];
      if (action === 'add') model.changes.splice(index, 0, { file, block: pick % 4, word });
      if (action === 'edit' && model.changes[index]) model.changes[index].word = word;
      if (action === 'remove') model.changes.splice(index, 1);
      if (action === 'reinstall') write(folder.tree, { [file]: lines(ORIGINAL.join(' ')) });
      if (action === 'reinstall') model.edits[file] = [];
      if (action === 'edit by hand') write(folder.tree, { [file]: `${folder.text(file)}${word}\n` });
      if (action === 'edit by hand') model.edits[file].push(word);
      if (action === 'apply' || action === 'forget') await apply();
      if (action === 'forget') {
        folder.forget();
        await folder.rests(...SOURCES);
      }
    }
    await apply();
  });
  await fc.assert(property, { seed: 8, numRuns: rounds(3), endOnFailure: true });
});
