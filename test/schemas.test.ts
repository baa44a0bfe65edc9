import Ajv from 'ajv';
import { parse } from 'yaml';
import { botSection } from './support/bots.js';
import { CHECKOUT, read } from './support/files.js';
import { FIREFOX_CONFIG } from './support/forks.js';
import { manifestOf } from './support/libraries.js';

const sample = (name: string) => JSON.parse(read(CHECKOUT, 'docs/example', name));
const FURNACE = { version: 1, componentPrefix: 'moz-', stock: ['moz-card'], overrides: {}, custom: {} };
const MANIFEST = manifestOf('HTTPS://example.org/a', '1234567') + botSection([{ type: 'vendoring', enabled: true }]);
const manifestWith = (from, to) => parse(MANIFEST.replace(from, to));

test.each([
  ['forge', sample('forge.json'), { upstream: { git: 'x' } }],
  [
    'forge',
    { ...FIREFOX_CONFIG, $schema: '', tasks: { build: ['make'] } },
    { ...FIREFOX_CONFIG, tasks: { build: 'make' } },
  ],
  ['forge', { ...FIREFOX_CONFIG, lint: { a: 'off' } }, { ...FIREFOX_CONFIG, appId: 'Browser' }],
  ['patches', sample('patches/patches.json'), { version: 2, patches: [] }],
  ['furnace', FURNACE, { ...FURNACE, stock: ['Card'] }],
  ['moz-yaml', parse(MANIFEST), manifestWith('source-hosting', 'hosting')],
  ['moz-yaml', manifestWith('true', '"Yes"'), manifestWith('true', '"perhaps"')],
])('the schema for %s takes a good file and refuses a bad one (%#)', (name, good, bad) => {
  const validate = new Ajv({ allowUnionTypes: true }).compile(
    JSON.parse(read(CHECKOUT, 'schemas', `${name}.schema.json`)),
  );
  expect([validate(good), validate.errors]).toEqual([true, null]);
  expect(validate(bad)).toBe(false);
});
