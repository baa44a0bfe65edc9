import path from 'node:path';
import { CHECKOUT, directoryWith, type Files, write } from './files.js';
import { run } from './programs.js';

export const LINK_TO_FORGE = { 'node_modules/mach-forge': { link: CHECKOUT } };

/** What tsc says of the files in `directory`. */
export function typeErrorsIn(directory: string, options = {}) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2023',
    module: 'nodenext',
    skipLibCheck: true,
    types: ['node'],
    typeRoots: [path.join(CHECKOUT, 'node_modules', '@types')],
    ...options,
  };
  write(directory, { 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  const { stdout, stderr } = run(process.execPath, [require.resolve('typescript/bin/tsc')], { cwd: directory });
  return stdout + stderr;
}

export function typeErrors(files: Files, options = {}) {
  return typeErrorsIn(directoryWith({ 'package.json': '{ "type": "module" }', ...LINK_TO_FORGE, ...files }), options);
}
