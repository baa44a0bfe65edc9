// A journal that moves nested repositories must still open. Its sample never changes: see stored/README.md.
import fs from 'node:fs';
import { directoryWith, read, write } from '../support/files.js';
import { forkAt } from '../support/forks.js';
import { git } from '../support/programs.js';

test('a journal of version 4 takes back a submodule that moved, one that came and one that went', async () => {
  const { root, engine, ok } = forkAt(directoryWith());
  for (const [file, content] of Object.entries(JSON.parse(read(__dirname, 'stored', 'nested.json')).files)) {
    if (file.endsWith('/')) fs.mkdirSync(`${root}/${file}`, { recursive: true });
    else write(root, { [file]: Buffer.from(content, 'latin1') });
  }
  await ok('undo');
  for (const [folder, text] of Object.entries({ '.': 'top 1\n', sub: 'sub 1\n', gone: 'gone 1\n' }))
    expect([read(engine, folder, 'f'), git(`${engine}/${folder}`, 'show', 'HEAD:f')]).toEqual([text, text]);
  expect([fs.existsSync(`${engine}/fresh`), git(engine, 'status', '-s')]).toEqual([false, '']);
});
