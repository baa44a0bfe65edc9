// schemas/*.json, from the validators. A rule that is a function, such as one across keys, is forge's alone to check.
import { createRequire } from 'node:module';
import { toJsonSchema } from '@valibot/to-json-schema';
import { build } from 'esbuild';
import { root } from '../sources.mjs';

const VALIDATORS = `
import * as v from 'valibot';
import { TASKS } from './lib/build/tools/tool.js';
import { SCHEMA as furnace } from './lib/firefox/furnace/config.js';
import { LINT_SETTINGS } from './lib/queue/lint/linter.js';
import { LAYOUT_SCHEMA } from './lib/project/layout-config.js';
import { SCHEMA as patches } from './lib/queue/store/manifest.js';
import { FIREFOX_FORK } from './lib/firefox/config.js';
import { PLAIN_FORK } from './lib/project/plain-upstream.js';
import { SCHEMA as manifest } from './lib/vendor/manifest/schema.js';

const config = v.union([PLAIN_FORK, FIREFOX_FORK].map(({ entries }) => v.object({ ...entries, ...LAYOUT_SCHEMA.entries, ...TASKS.entries, ...LINT_SETTINGS.entries })));
export default { 'forge.json': config, 'patches.json': patches, 'furnace.json': furnace, 'moz.yaml': manifest };
`;

async function loadValidators() {
  const options = {
    bundle: true,
    write: false,
    platform: 'node',
    format: 'cjs',
    external: ['mach-forge'],
    mainFields: ['module', 'main'],
  };
  const { outputFiles } = await build({ ...options, stdin: { contents: VALIDATORS, resolveDir: root } });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports.default;
}

/** A pattern of JSON Schema has no flags, so the letters outside its classes are written in both cases. */
function patternOf({ source, ignoreCase }) {
  const inBothCases = (piece) => {
    if (piece.startsWith('[')) return piece.replace('a-z', 'a-zA-Z');
    return piece.length === 1 ? `[${piece.toLowerCase()}${piece.toUpperCase()}]` : piece;
  };
  return ignoreCase ? source.replace(/\\.|\[(?:\\.|[^\]])*\]|[a-z]/gi, inBothCases) : source;
}

function overrideAction({ valibotAction: { type, requirement }, jsonSchema }) {
  if (type === 'regex') return { ...jsonSchema, pattern: patternOf(requirement) };
  return ['check', 'check_items', 'transform'].includes(type) ? jsonSchema : undefined;
}

/** To forge every scalar of a moz.yaml is text, but an editor's YAML reads `1` and `true` as what they look like. */
function withScalars(_key, value) {
  if (/^\d+$/.test(value?.const)) return { enum: [value.const, Number(value.const)] };
  return value?.type === 'string' && !value.enum ? { ...value, type: ['string', 'number', 'boolean'] } : value;
}

export async function schemas() {
  const files = Object.entries(await loadValidators()).map(([name, validator]) => {
    const replacer = name.endsWith('.yaml') ? withScalars : undefined;
    const schema = { title: name, ...toJsonSchema(validator, { overrideAction }) };
    return [
      `schemas/${name.replace(/\.json$/, '').replace('.', '-')}.schema.json`,
      `${JSON.stringify(schema, replacer, 2)}\n`,
    ];
  });
  return Object.fromEntries(files);
}
