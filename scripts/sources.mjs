// The source files, and what each imports.
import fs from 'node:fs';
import path from 'node:path';

export const root = path.dirname(import.meta.dirname);

const IMPORT = /\b(?:from|import) ?\(?'(\.[^']*)\.js'/g;

/** From the root, with forward slashes. Hidden files are an editor's. */
export const sourcesIn = (directory) =>
  fs
    .readdirSync(path.join(root, directory), { recursive: true })
    .map((name) => `${directory}/${name.replaceAll(path.sep, '/')}`)
    .filter((file) => file.endsWith('.ts') && !file.includes('/.'))
    .sort();

/** Any file below commands/, but for those in a folder called shared. */
export const isProvider = (file) => file.startsWith('commands/') && !file.includes('/shared/');

/** Imports of types count too. */
export const importsOf = (file, top = root) =>
  [...fs.readFileSync(path.join(top, file), 'utf8').matchAll(IMPORT)].map(([, name]) =>
    path.posix.join(file, '..', `${name}.ts`),
  );
