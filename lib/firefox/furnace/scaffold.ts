// The first files of a new component, and its browser test.
import { withHeader } from '../../project/licence-notice.js';
import { addToList, removeFromList } from '../register/list.js';
import { type ListPlace, registrationFor } from '../register/rules.js';
import { type Custom, furnaceError } from './config.js';
import { elementUrl } from './places.js';
import type { Shop } from './shop.js';

export const classNameOf = (tag: string): string =>
  tag.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase());

/** The text of each file, by its name, and without a licence header. */
export function scaffoldOf(tag: string, { description, localized }: Custom): Record<string, string> {
  const [name, about] = [classNameOf(tag), description.replace(/\s+/g, ' ').replaceAll('*/', '* /').trim()];
  const script = `import { html } from "chrome://global/content/vendor/lit.all.mjs";
import { MozLitElement } from "chrome://global/content/lit-utils.mjs";
${localized ? `\nwindow.MozXULElement?.insertFTLIfNeeded("toolkit/global/${tag}.ftl");\n` : ''}
/**
${about ? ` * ${about}\n *\n` : ''} * @tagname ${tag}
 */
export default class ${name} extends MozLitElement {
  render() {
    return html\`
      <link
        rel="stylesheet"
        href="${elementUrl(`${tag}.css`)}"
      />${localized ? `\n      <span data-l10n-id="${tag}-label"></span>` : ''}
      <slot></slot>
    \`;
  }
}
customElements.define("${tag}", ${name});
`;
  return {
    [`${tag}.mjs`]: script,
    [`${tag}.css`]: ':host {\n  display: block;\n}\n',
    ...(localized && { [`${tag}.ftl`]: `${tag}-label = ${name}\n` }),
  };
}

function testOf({ config: { binaryName } }: Shop, tag: string): { directory: string; name: string; place: ListPlace } {
  const rest = tag.replace(/^moz-/, '');
  const directory = `browser/base/content/test/${binaryName}`;
  const name =
    `browser_${binaryName}_${rest.startsWith(`${binaryName}-`) ? rest.slice(binaryName.length + 1) : rest}.js`.replaceAll(
      '-',
      '_',
    );
  return { directory, name, place: registrationFor(`${directory}/browser.toml`, binaryName) as ListPlace };
}

const MANIFEST = '[DEFAULT]\nsupport-files = ["head.js"]\n';
const HEAD = `"use strict";

/** An element is defined only once one has been created. */
async function createWidget(tag) {
  const element = document.createElementNS("http://www.w3.org/1999/xhtml", tag);
  document.body.append(element);
  registerCleanupFunction(() => element.remove());
  await customElements.whenDefined(tag);
  await element.updateComplete;
  return element;
}
`;

const testFor = (tag: string): string =>
  `"use strict";\n\nadd_task(async function test_renders() {\n  const element = await createWidget("${tag}");\n  ok(element.shadowRoot, "${tag} has rendered");\n});\n`;

/** The tables of a browser.toml, each with the lines up to the next. */
const tablesIn = (text: string): string[] => text.split(/^(?=\[)/m);
const joined = (tables: readonly string[]): string =>
  tables
    .map((each) => each.trimEnd())
    .filter(Boolean)
    .join('\n\n')
    .concat('\n');

export function addTest(shop: Shop, tag: string): void {
  const { engine, config } = shop;
  const { directory, name, place } = testOf(shop, tag);
  const create = (file: string, text: string): unknown =>
    engine.read(`${directory}/${file}`) ??
    engine.setText(`${directory}/${file}`, withHeader(text, config.license, file));
  create('browser.toml', MANIFEST);
  create('head.js', HEAD);
  if (engine.read(`${directory}/${name}`))
    furnaceError(`There is a test ${engine.label(`${directory}/${name}`)} already.`, 'Leave out --with-tests.');
  create(name, testFor(tag));
  engine.edit(`${directory}/browser.toml`, (text) => {
    const [tables, own] = [tablesIn(text), `[${JSON.stringify(name)}]`];
    const next = tables.findIndex((each) => each.startsWith('["') && each > own);
    return tables.some((each) => each.startsWith(own))
      ? text
      : joined(tables.toSpliced(next < 0 ? tables.length : next, 0, own));
  });
  addToList(engine, place);
}

/** With the last test go the directory and its entry. */
export function removeTest(shop: Shop, tag: string): void {
  const { engine } = shop;
  const { directory, name, place } = testOf(shop, tag);
  const remove = (file: string, scaffolded: string): void => {
    const text = engine.text(`${directory}/${file}`);
    if (text !== undefined && text !== withHeader(scaffolded, shop.config.license, file))
      shop.edited.push(engine.label(`${directory}/${file}`));
    engine.write(`${directory}/${file}`, undefined);
  };
  // Two tags can give one name, and one can be a part of the other.
  if (
    !engine
      .text(`${directory}/${name}`)
      ?.split(/[^\w-]/)
      .includes(tag)
  )
    return;
  remove(name, testFor(tag));
  const [all, own] = [tablesIn(engine.text(`${directory}/browser.toml`) ?? ''), `[${JSON.stringify(name)}]`];
  const tables = all.filter((each) => !each.startsWith(own));
  if (all.some((each) => each.startsWith(own) && each.trim() !== own))
    shop.edited.push(engine.label(`${directory}/browser.toml`));
  if (engine.read(`${directory}/browser.toml`)) engine.setText(`${directory}/browser.toml`, joined(tables));
  if (tables.some((each) => /^\[(?!DEFAULT\])/.test(each))) return;
  remove('browser.toml', MANIFEST);
  remove('head.js', HEAD);
  if (!engine.read(place.manifest)) return;
  // A comment on the entry's line goes with it.
  const comments = (): number => engine.text(place.manifest)!.split('#').length;
  const before = comments();
  removeFromList(engine, place);
  if (comments() < before) shop.edited.push(engine.label(place.manifest));
}
