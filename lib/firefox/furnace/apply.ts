// Brings the engine in step with the components. It compares with the engine's files, and trusts no record for that.
import { UserError } from 'mach-forge';
import { isWithin } from '../../files/tree-paths.js';
import { openEngine } from '../../project/engine/engine.js';
import { readBase } from '../../project/engine/pristine-files.js';
import { withoutPairs } from '../own-work/lines.js';
import { addToJar, isInJar, removeFromJar, sourceInJar } from '../register/jar.js';
import { isPackaged, widgetFile } from '../register/rules.js';
import { type Component, furnaceError } from './config.js';
import { addElement, removeElement } from './elements.js';
import { CUSTOM_ELEMENTS, placeInEngine, STRINGS } from './places.js';
import type { Shop } from './shop.js';
import { checksumOf, stateKeyOf } from './state.js';

export const appliedSources = (shop: Shop, component: Component): Map<string, string> =>
  new Map([...shop.sourcesOf(component)].filter(([name]) => placeInEngine(component, name) !== undefined));

/** After its targetPath has changed, its files are still where its entries say. */
function clearFormerPlace(shop: Shop, component: Component): void {
  const { engine, checksums } = shop;
  for (const name of component.kind === 'custom' ? shop.appliedOf(component) : []) {
    const place = widgetFile(`${component.target}/${name}`);
    const former = sourceInJar(engine.text(place.manifest) ?? '', place);
    const text = former === undefined || former === `${component.target}/${name}` ? undefined : engine.text(former);
    if (text === undefined || checksumOf(text) !== checksums.get(stateKeyOf(component, name))) continue;
    engine.write(former!, undefined);
    removeFromJar(engine, widgetFile(former!), shop.edited);
  }
}

function refuseFaults(shop: Shop, component: Component, sources: ReadonlyMap<string, string>): void {
  for (const [name, text] of sources) {
    const [own, file] = [`${component.workspace}/${name}`, placeInEngine(component, name)];
    const rival = shop.components.find(
      (each) =>
        each.workspace !== component.workspace &&
        placeInEngine(each, name) === file &&
        shop.project.read(`${each.workspace}/${name}`),
    );
    if (rival) furnaceError(`${own} and ${rival.workspace}/${name} would both be ${file}.`, 'Rename one.');
    if (conflictLineIn(text)) furnaceError(`${own}:${conflictLineIn(text)} has a conflict.`, 'Resolve it there.');
  }
}

export const conflictLineIn = (text: string): number =>
  text.split('\n').findIndex((line) => line.startsWith('<<<<<<< ')) + 1;

/** @param sources What the component is to have in the engine. With none, it is taken out. */
async function bringInStep(
  shop: Shop,
  component: Component,
  sources: ReadonlyMap<string, string>,
  formerNames: readonly string[],
): Promise<void> {
  const { engine, checksums } = shop;
  clearFormerPlace(shop, component);
  const fileOf = (name: string): string =>
    name.endsWith('.ftl') ? `${STRINGS}/${name}` : `${component.target}/${name}`;
  const names = [...new Set([...sources.keys(), ...formerNames])];
  const stale = names.filter((name) => engine.text(fileOf(name)) !== sources.get(name) || !sources.has(name));
  const pristine = await shop.pristine(stale.map(fileOf));
  const own = shop.sourcesOf(component);
  for (const name of stale) {
    const [file, key] = [fileOf(name), stateKeyOf(component, name)];
    const [before, after] = [engine.text(file), sources.get(name) ?? pristine.get(file)];
    if (component.kind === 'custom' && sources.has(name) && pristine.has(file))
      furnaceError(
        `${component.workspace}/${name} would replace upstream's ${file}.`,
        'Rename it, or use an override.',
      );
    const isKnown =
      before === undefined ||
      [after, pristine.get(file), own.get(name)].includes(before) ||
      checksums.get(key) === checksumOf(before);
    if (!isKnown) shop.edited.push(engine.label(file));
    if (after === undefined) engine.write(file, undefined);
    else engine.setText(file, after);
    if (after === undefined && !name.endsWith('.ftl') && engine.read(widgetFile(file).manifest))
      removeFromJar(engine, widgetFile(file), shop.edited);
    if (!sources.has(name)) checksums.delete(key);
  }
  for (const [name, text] of sources) checksums.set(stateKeyOf(component, name), checksumOf(text));

  // What upstream has and does not package is left so.
  const places = [...sources.keys()]
    .filter((name) => isPackaged(name) && !name.endsWith('.ftl'))
    .map((name) => [fileOf(name), widgetFile(fileOf(name))] as const);
  const unlisted = places.filter(([, place]) => !isInJar(engine.text(place.manifest) ?? '', place));
  const upstreams = component.kind === 'override' ? await shop.pristine(unlisted.map(([file]) => file)) : pristine;
  for (const [file, place] of unlisted) if (!upstreams.has(file)) addToJar(engine, place);
}

function unregister({ engine, edited }: Shop, tag: string): void {
  const before = engine.text(CUSTOM_ELEMENTS) ?? '';
  removeElement(engine, tag);
  // More has gone than a pair as Furnace writes it.
  if ((engine.text(CUSTOM_ELEMENTS) ?? '').length < withoutPairs(before, [tag], []).length)
    edited.push(engine.label(CUSTOM_ELEMENTS));
}

export async function applyComponent(shop: Shop, component: Component): Promise<void> {
  const { kind, tag, workspace, target } = component;
  if (!shop.project.disk.isDirectory(workspace))
    furnaceError(`There is no ${workspace}.`, `Bring it back, or run \`forge furnace remove ${tag}\`.`);
  if (kind === 'override' && !shop.engine.disk.isDirectory(target))
    furnaceError(
      `There is no ${shop.engine.label(target)} for ${tag} to override.`,
      'Upstream may have moved it: mend its basePath.',
    );
  const sources = appliedSources(shop, component);
  shop.hasApplied = true;
  try {
    refuseFaults(shop, component, sources);
    await bringInStep(shop, component, sources, shop.appliedOf(component));
    if (kind !== 'custom') return;
    if (component.register && sources.has(`${tag}.mjs`)) addElement(shop.engine, tag);
    else unregister(shop, tag);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    furnaceError(`${tag} cannot be applied: ${error.message}`, error.hint);
  }
}

/** Takes all of it out of the engine. */
export async function withdrawComponent(shop: Shop, component: Component): Promise<void> {
  const { engine } = shop;
  const { kind, tag, target } = component;
  await bringInStep(shop, component, new Map(), [
    ...shop.appliedOf(component),
    ...appliedSources(shop, component).keys(),
  ]);
  if (kind !== 'custom') return;
  unregister(shop, tag);
  // Its directory goes too, unless others share it.
  const isShared =
    !target.endsWith(`/${tag}`) || shop.components.some((each) => each.tag !== tag && isWithin(each.target, target));
  const rest = isShared ? [] : engine.disk.filesBelow(target).filter((file) => engine.read(file));
  const { files: upstreams } = await readBase(openEngine(shop.context), rest);
  for (const file of rest.filter((each) => !upstreams.has(each))) {
    engine.write(file, undefined);
    removeFromJar(engine, widgetFile(file), shop.edited);
    shop.edited.push(engine.label(file));
  }
}

export async function applyAll(shop: Shop): Promise<void> {
  for (const component of shop.components) await applyComponent(shop, component);
}
