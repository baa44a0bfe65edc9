// The record of `patch apply` must still open. Its sample never changes: see stored/README.md.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { read, write } from '../support/files.js';
import { folderWith, lines } from '../support/patched-folders.js';

test('the record of a patched folder gives back its originals, and keeps another source and an edit', async () => {
  const folder = folderWith({});
  // It is filed under the folder's path, which only this run can know.
  const name = createHash('sha256').update(fs.realpathSync(folder.tree)).digest('hex').slice(0, 32);
  const { files } = JSON.parse(read(__dirname, 'stored', 'patched.json'));
  for (const [file, content] of Object.entries(files)) {
    const [top, place] = file.startsWith('record/')
      ? [`${folder.records}/${name}`, file.slice(7)]
      : [folder.root, file];
    write(top, { [place]: Buffer.from(content, 'latin1') });
  }
  await folder.ok('gone.patch');
  folder.holds({ f: lines('1 2 3 4 5 six 7 mine'), old: 'old\n' });
});
