// Builds dist/. With --no-types it leaves out the declarations, which take longer than all the rest.
//
// Node starts CommonJS faster than ES modules, but esbuild splits only the latter. So the code is split as ES modules,
// and each piece is then turned into CommonJS.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build, transform } from 'esbuild';
import { sourceStamp } from './checkout.js';
import { licenceNotices } from './licences.mjs';

const root = path.dirname(import.meta.dirname);
const require = createRequire(import.meta.url);
const stamp = sourceStamp();
// Built aside and moved into place, so that a failed build leaves the last good one.
const staging = path.join(root, `.build-${process.pid}`);
const TARGET = 'node20.19';

function providersIn(directory, forForks) {
  const names = fs.readdirSync(path.join(root, directory)).filter((name) => /^[^_].*\.ts$/.test(name));
  return names.map((name) => ({ entry: `command-${path.parse(name).name}`, source: `${directory}/${name}`, forForks }));
}

const providers = [...providersIn('driver/builtins', false), ...providersIn('commands', true)];

const entryPoints = {
  index: 'index.ts',
  testing: 'testing.ts',
  forge: 'driver/main.ts',
  host: 'driver/compile/host.ts',
  'node-resolver': 'driver/compile/node-resolver.ts',
  refresh: 'driver/index/refresh.ts',
  indexer: 'driver/index/indexer.ts',
  pino: 'logging/pino.ts',
  ...Object.fromEntries(providers.map(({ entry, source }) => [entry, source])),
};

async function toCommonJs({ path: file, text }) {
  const options = { format: 'cjs', platform: 'node', target: TARGET, sourcemap: 'external', sourcesContent: false };
  const { code, map } = await transform(text, { ...options, define: { 'import.meta.url': '__url' }, sourcefile: file });
  // The new name is as long as `import`, and the helpers go last, so the source map stays true.
  const lazy = code.replace(/\bimport(?=\("\.\/[\w-]+\.js"\))/g, '__lazy');
  const helpers = lazy === code ? '' : 'async function __lazy(name) { return require(name); }\n';
  const url = code.includes('__url') ? ' var __url = require("node:url").pathToFileURL(__filename).href;' : '';
  const isProgram = file.endsWith(`${path.sep}forge.js`);
  const head = isProgram ? '#!/usr/bin/env node' : `"use strict";${url}`;
  const parsed = JSON.parse(map);
  fs.writeFileSync(file, `${head}\n${lazy}${helpers}`, { mode: isProgram ? 0o755 : 0o644 });
  fs.writeFileSync(`${file}.map`, JSON.stringify({ ...parsed, mappings: `;${parsed.mappings}` }));
  return lazy;
}

/** What compiled providers import. Importing CommonJS directly would make Node load a lexer to find the names. */
function moduleWrapper(names) {
  return [
    "const api = process.getBuiltinModule('node:module').createRequire(import.meta.url)('./index.js');",
    `export const { ${names.join(', ')} } = api;`,
    'export default api;\n',
  ].join('\n');
}

async function buildInto(directory) {
  const { outputFiles, metafile } = await build({
    ...{ absWorkingDir: root, entryPoints, outdir: directory, write: false, metafile: true },
    ...{ bundle: true, splitting: true, format: 'esm', platform: 'node', target: TARGET },
    ...{ sourcemap: 'inline', sourcesContent: false, legalComments: 'none', logLevel: 'warning' },
    mainFields: ['module', 'main'],
    external: ['esbuild'],
    logOverride: { 'unsupported-dynamic-import': 'silent' },
  });
  fs.mkdirSync(directory);
  const code = await Promise.all(outputFiles.map(toCommonJs));
  const write = (name, text) => fs.writeFileSync(path.join(directory, name), text);
  const load = (entry) => require(path.join(directory, `${entry}.js`));

  const { describeProvider } = load('host');
  const manifest = {
    version: require('../package.json').version,
    buildId: createHash('sha256').update(code.join()).digest('hex').slice(0, 16),
    providers: providers.map(({ entry, forForks }) => ({ entry, forForks, ...describeProvider(load(entry)) })),
  };
  write('manifest.json', JSON.stringify(manifest));
  write('index.mjs', moduleWrapper(Object.keys(load('index'))));
  write('THIRD-PARTY-NOTICES.txt', licenceNotices(root, Object.keys(metafile.inputs)));
  write('.stamp', stamp);

  if (process.argv.includes('--no-types')) return;
  const tsc = [
    require.resolve('typescript/bin/tsc'),
    '-p',
    'tsconfig.types.json',
    '--outDir',
    path.join(directory, 'types'),
  ];
  execFileSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' });
}

const dist = path.join(root, 'dist');
try {
  await buildInto(staging);
  // Without new declarations, an editor is better served by the old ones than by none.
  const oldTypes = path.join(dist, 'types');
  if (process.argv.includes('--no-types') && fs.existsSync(oldTypes))
    fs.renameSync(oldTypes, path.join(staging, 'types'));
  fs.rmSync(dist, { recursive: true, force: true });
  fs.renameSync(staging, dist);
} catch (error) {
  // esbuild and tsc have already printed what is wrong with the source.
  if (!error.errors && !error.status) throw error;
  process.exitCode = 1;
} finally {
  fs.rmSync(staging, { recursive: true, force: true });
}
