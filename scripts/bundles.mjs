// The JavaScript in dist/. All of it is CommonJS, which Node starts faster than ES modules.
import path from 'node:path';
import { build } from 'esbuild';
import { root } from './sources.mjs';

/** Large, and needed by few runs, so each is a file of its own. The text is what the framework takes from it. */
const LIBRARIES = {
  execa: '{ execa }',
  yargs: '{ default }',
  '@clack/prompts': '{ confirm, password, select, text }',
};

const libraryFile = (name) => `library-${name.replace(/\W+/g, '')}.js`;

const OUTPUT = { platform: 'node', target: 'node20.19', sourcesContent: false, legalComments: 'none' };

const BUNDLE = {
  ...OUTPUT,
  absWorkingDir: root,
  bundle: true,
  metafile: true,
  logLevel: 'warning',
  mainFields: ['module', 'main'],
  external: ['esbuild'],
  logOverride: { 'unsupported-dynamic-import': 'silent' },
};

/** Leaves imports of these names to Node, as the files that they map to. */
export function redirect(files) {
  const setup = ({ onResolve, onLoad }) => {
    onLoad({ filter: /./, namespace: 'lazy' }, ({ path: file }) => ({
      contents: `module.exports = require('./${file}');`,
    }));
    onResolve({ filter: /./, namespace: 'lazy' }, ({ path: file }) => ({ path: file, external: true }));
    onResolve({ filter: /^[^.]/ }, ({ path: name, kind }) => {
      if (!files[name] || kind === 'entry-point') return undefined;
      // Left as it is, an `import()` would go to the loader of ES modules, which the launcher and jest do not offer.
      return kind === 'dynamic-import'
        ? { path: files[name], namespace: 'lazy' }
        : { path: `./${files[name]}`, external: true };
    });
  };
  return { name: 'redirect', setup };
}

/** For `import fs from 'node:fs'` esbuild would copy every property of the module, anew in each importing file. */
export const cheapBuiltIns = {
  name: 'cheap-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(node:)?(fs|path|os|timers)$/ }, ({ path: name, kind, importer }) => {
      const isOurs = !importer.includes('node_modules');
      return kind === 'import-statement' && isOurs ? { path: name, namespace: 'built-in' } : undefined;
    });
    onLoad({ filter: /./, namespace: 'built-in' }, ({ path: name }) => ({
      contents: `export default require('${name}');`,
    }));
  },
};

export function bundleFile(outfile, options) {
  const url = {
    define: { 'import.meta.url': '__url' },
    banner: { js: '"use strict";var __url = require("node:url").pathToFileURL(__filename).href;' },
  };
  const { usesUrl, ...rest } = options;
  return build({
    ...BUNDLE,
    format: 'cjs',
    minify: true,
    sourcemap: 'external',
    outfile,
    ...(usesUrl && url),
    ...rest,
  });
}

const fromText = (contents) => ({ stdin: { contents, resolveDir: root } });

/**
 * One file, since each further file costs a run most of a millisecond. It exports a function for each of `parts`,
 * which evaluates that part when it is first called.
 */
export function bundleFramework(directory, parts) {
  const table = Object.entries(parts).map(([name, source]) => `'${name}': () => require('./${source}')`);
  const libraries = Object.fromEntries(Object.keys(LIBRARIES).map((name) => [name, libraryFile(name)]));
  return bundleFile(path.join(directory, 'framework.js'), {
    ...fromText(`module.exports = { ${table.join(', ')} };`),
    plugins: [redirect(libraries), cheapBuiltIns],
    // The same parser, without the two milliseconds of set-up for reading config files.
    alias: { 'yargs-parser': 'yargs-parser/browser' },
  });
}

export function bundleLibraries(directory) {
  return Object.entries(LIBRARIES).map(([name, names]) =>
    bundleFile(path.join(directory, libraryFile(name)), {
      ...fromText(`export ${names} from '${name}';`),
      usesUrl: true,
    }),
  );
}

export function bundleAlone(directory, name, source, options) {
  return bundleFile(path.join(directory, `${name}.js`), {
    entryPoints: [source],
    plugins: [cheapBuiltIns],
    ...options,
  });
}
