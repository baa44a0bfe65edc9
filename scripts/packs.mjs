// How commands/ and lib/ are bundled. Each provider is a small file of its own. The code behind them is in packs, about
// one for each library, so that dist/ has every module once and a run loads only the libraries that it uses. A pack
// exports a function for each module that others import, which evaluates that module when it is first called.
import path from 'node:path';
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

/** Only what crosses the network needs it. */
const SIMPLE_GIT = 'bundled-simple-git';

/** Stands at the top of each file, and gives `require('./FILE#MODULE')` its meaning. */
const LINKER = `"use strict";require=(load=>name=>{const[file,part]=name.split("#");return part?load(file)[part]():load(file)})(require);`;

/** The name of the file in dist/ that has this source. The launcher knows them by their first word. */
export function entryOf(source) {
  const [, folder, ...rest] = source.replace(/\.ts$/, '').split('/');
  if (isProvider(source)) return ['bundled', folder, ...rest].join('-');
  return `bundled-pack-${GROUND.includes(folder) ? 'ground' : folder}`;
}

/** A copy with plain values is quicker to call through than esbuild's getters. */
function packText(modules) {
  const table = modules.map((source) => `'${source}': part(() => require('./${source}'))`);
  return `const part = (load, copy) => () => (copy ??= { ...load() });\nmodule.exports = { ${table.join(', ')} };`;
}

function linking(packs) {
  const fromRoot = (file) => path.relative(root, file).replaceAll(path.sep, '/');
  const setup = ({ onResolve, onLoad }) => {
    onResolve({ filter: /^bundled-pack-/ }, ({ path: name }) => ({ path: name, namespace: 'pack' }));
    onLoad({ filter: /./, namespace: 'pack' }, ({ path: name }) => ({
      contents: packText([...packs.get(name)]),
      resolveDir: root,
    }));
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
export function bundleCommands(directory) {
  const sources = ['commands', 'lib'].flatMap(sourcesIn);
  const packs = new Map();
  for (const from of sources) {
    for (const to of importsOf(from).filter((each) => sources.includes(each) && entryOf(each) !== entryOf(from)))
      packs.set(entryOf(to), new Set(packs.get(entryOf(to))).add(to));
  }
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
    plugins: [linking(packs), redirect({ 'mach-forge': 'index.js', 'simple-git': `${SIMPLE_GIT}.js` }), cheapBuiltIns],
  });
}
