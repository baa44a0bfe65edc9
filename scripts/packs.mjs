// How commands/ and lib/ are bundled. Each provider is a small file of its own. The code behind them is in packs, about
// one for each library, so that dist/ has every module once and a run loads only the libraries that it uses. A pack
// exports a function for each module that others import, which evaluates that module when it is first called.
import path from 'node:path';
import { build } from 'esbuild';
import { bundleFile, cheapBuiltIns, redirect } from './bundles.mjs';
import { importsOf, isProvider, root, sourcesIn } from './sources.mjs';

/** Nearly every command needs these, and a run pays for each file that it loads, so they share a pack. */
const GROUND = [
  'shared',
  'collections',
  'text',
  'process',
  'plugins',
  'files',
  'git',
  'transaction',
  'diff',
  'project',
];

/** Few of the commands that load their folders need these. */
const APART = ['project/setup', 'project/download', 'queue/lint', 'queue/foreign'];

/** Only what crosses the network needs it. */
const SIMPLE_GIT = 'bundled-simple-git';

/** Stands at the top of each file, and gives `require('./FILE#MODULE')` its meaning. */
const LINKER = `"use strict";
require = ((load, files) => (name) => {
  const at = name.indexOf('#'), file = at < 0 ? name : name.slice(0, at), loaded = (files[file] ??= load(file));
  return at < 0 ? loaded : loaded[name.slice(at + 1)]();
})(require, {});`;

/** The name of the file in dist/ that has this source. The launcher knows them by their first word. */
export function entryOf(source) {
  const [, folder, ...rest] = source.replace(/\.ts$/, '').split('/');
  if (isProvider(source)) return ['bundled', folder, ...rest].join('-');
  if (APART.includes(`${folder}/${rest[0]}`)) return `bundled-pack-${folder}-${rest[0]}`;
  return `bundled-pack-${GROUND.includes(folder) ? 'ground' : folder}`;
}

/** The names of the values that each of these exports. */
async function exportsOf(sources) {
  const options = { absWorkingDir: root, outdir: '.', format: 'esm', write: false, metafile: true, logLevel: 'silent' };
  // The bundling itself reports what is wrong with a source.
  const built = await build({ ...options, entryPoints: sources }).catch(() => undefined);
  return new Map(Object.values(built?.metafile.outputs ?? {}).map(({ entryPoint, exports }) => [entryPoint, exports]));
}

/** Node takes 5 ms to load it, which it does here while the first git runs, or else on first use. The build fails on a name that is not here. */
const lateCrypto = {
  name: 'late-crypto',
  setup({ onResolve, onLoad }) {
    const late = (name) => `export const ${name} = (...args) => load().${name}(...args);`;
    onResolve({ filter: /^node:crypto$/, namespace: 'file' }, ({ importer }) =>
      importer.includes('node_modules') ? undefined : { path: 'crypto', namespace: 'late' },
    );
    onLoad({ filter: /./, namespace: 'late' }, () => ({
      contents: `let crypto; const load = () => (crypto ??= require('node:crypto')); setImmediate(load).unref();
 ${['createHash', 'randomBytes', 'randomUUID'].map(late).join('')}`,
    }));
  },
};

function linking(packs, exported) {
  const textOf = (name) => {
    if (packs.has(name))
      return `module.exports = { ${[...packs.get(name)].map((source) => `'${source}': () => require('exports:${source}')`)} };`;
    // Required directly, a module would get a getter for each export, and all of those are made when the pack is loaded.
    const source = name.slice('exports:'.length);
    const names = exported.get(source) ?? [];
    return `import { ${names} } from './${source}'; module.exports = { ${names} };`;
  };
  const fromRoot = (file) => path.relative(root, file).replaceAll(path.sep, '/');
  const setup = ({ onResolve, onLoad }) => {
    onResolve({ filter: /^(bundled-pack-|exports:)/ }, ({ path: name }) => ({ path: name, namespace: 'made' }));
    onLoad({ filter: /./, namespace: 'made' }, ({ path: name }) => ({ contents: textOf(name), resolveDir: root }));
    onResolve({ filter: /^\..*\.js$/, namespace: 'file' }, ({ path: name, importer }) => {
      const from = fromRoot(importer);
      const to = path.posix.join(from, '..', name.replace(/js$/, 'ts'));
      const staysInside = !/^(commands|lib)\//.test(from) || entryOf(from) === entryOf(to);
      return staysInside ? undefined : { path: `./${entryOf(to)}.js#${to}`, external: true };
    });
  };
  return { name: 'linking', setup };
}

/** The framework stays outside, as a plugin has it. */
export async function bundleCommands(directory) {
  const sources = ['commands', 'lib'].flatMap(sourcesIn);
  const packs = new Map();
  for (const from of sources) {
    for (const to of importsOf(from).filter((each) => sources.includes(each) && entryOf(each) !== entryOf(from)))
      packs.set(entryOf(to), new Set(packs.get(entryOf(to))).add(to));
  }
  const exported = await exportsOf([...packs.values()].flatMap((modules) => [...modules]));
  return bundleFile(undefined, {
    entryPoints: [
      ...sources.filter(isProvider).map((source) => ({ in: source, out: entryOf(source) })),
      { in: 'simple-git', out: SIMPLE_GIT },
      ...[...packs.keys()].map((name) => ({ in: name, out: name })),
    ],
    outdir: directory,
    banner: { js: LINKER },
    alias: { debug: './scripts/no-debug.js' },
    supported: { 'dynamic-import': false },
    plugins: [
      linking(packs, exported),
      redirect({ 'mach-forge': 'index.js', 'simple-git': `${SIMPLE_GIT}.js` }),
      cheapBuiltIns,
      lateCrypto,
    ],
  });
}
