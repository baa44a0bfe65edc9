// Starting a component, and ending one.
import { badArgument } from '../../process/exit-codes.js';
import { withHeader } from '../../project/licence-notice.js';
import { isPackaged } from '../register/rules.js';
import { withdrawComponent } from './apply.js';
import { type Custom, furnaceError, type Override, TAG, WIDGETS, writeJson } from './config.js';
import { registeredTags } from './elements.js';
import { addTest, classNameOf, removeTest, scaffoldOf } from './scaffold.js';
import type { Shop } from './shop.js';
import { checksumOf } from './state.js';

export const tagFault = (tag: string): string | undefined =>
  /^[a-z][a-z0-9]*(-[a-z0-9]+)+$/.test(tag)
    ? undefined
    : 'A tag is two or more lower-case words, joined by single hyphens, such as moz-sidebar.';

export function createComponent(
  shop: Shop,
  tag: string,
  details: Omit<Custom, 'targetPath'>,
  withTests: boolean,
): void {
  const { furnace, project, engine, config } = shop;
  const fault = classNameOf(tag) === 'MozLitElement' ? `${tag} would be named as its own base class.` : tagFault(tag);
  if (fault) badArgument(fault);
  const [workspace, targetPath] = [`components/custom/${tag}`, `${WIDGETS}/${tag}`];
  const taken = [
    (furnace.stock.includes(tag) || shop.components.some((each) => each.tag === tag)) && 'furnace.json',
    (engine.disk.isDirectory(targetPath) || Object.values(registeredTags(engine)).flat().includes(tag)) && 'the engine',
    project.disk.isDirectory(workspace) && workspace,
  ].find(Boolean);
  if (taken)
    furnaceError(
      `There is a ${tag} in ${taken} already.`,
      'Choose another tag. `forge furnace override` changes a stock widget.',
    );
  const { description, register, localized, composes } = details;
  furnace.custom[tag] = { description, targetPath, register, localized, composes };
  for (const [name, text] of Object.entries(scaffoldOf(tag, furnace.custom[tag])))
    project.setText(`${workspace}/${name}`, withHeader(text, config.license, name));
  if (withTests) addTest(shop, tag);
  shop.saveFurnace();
}

const isForked = (type: Override['type'], name: string): boolean =>
  isPackaged(name) && (name.endsWith('.css') || (type === 'full' && name.endsWith('.mjs')));

export function overrideComponent(shop: Shop, tag: string, type: Override['type'], description: string): void {
  const { furnace, project, engine, config } = shop;
  if (!TAG.test(tag)) badArgument(`${tag} is no tag.`, 'A tag has lower-case letters, digits and hyphens.');
  const [workspace, basePath] = [`components/overrides/${tag}`, `${WIDGETS}/${tag}`];
  if (shop.components.some((each) => each.tag === tag) || project.disk.isDirectory(workspace))
    furnaceError(`${tag} is overridden already, or is your own.`);
  if (!engine.disk.isDirectory(basePath))
    furnaceError(`There is no widget ${tag} in ${engine.label(WIDGETS)}.`, '`forge furnace scan` lists them.');
  const sources = [...shop.sourcesIn(engine, basePath)].filter(([name]) => isForked(type, name));
  if (sources.length === 0)
    furnaceError(
      `${tag} has no ${type === 'full' ? 'script or ' : ''}style sheet.`,
      type === 'full' ? undefined : 'Use --type full.',
    );
  for (const [name, text] of sources) {
    project.setText(`${workspace}/${name}`, text);
    shop.checksums.set(`override/${tag}/${name}`, checksumOf(text));
  }
  furnace.overrides[tag] = { type, description, basePath, baseVersion: config.firefox.version };
  furnace.stock = furnace.stock.filter((each) => each !== tag);
  writeJson(project, `${workspace}/override.json`, furnace.overrides[tag]);
  shop.saveFurnace();
}

export async function removeComponent(shop: Shop, tag: string): Promise<void> {
  const { furnace, project } = shop;
  for (const component of shop.select(tag)) {
    await withdrawComponent(shop, component);
    if (component.kind === 'custom') removeTest(shop, tag);
    for (const file of project.disk.filesBelow(component.workspace)) project.write(file, undefined);
    shop.keepsForGood = true;
  }
  furnace.stock = furnace.stock.filter((each) => each !== tag);
  for (const group of [furnace.overrides, furnace.custom]) delete group[tag];
  shop.saveFurnace();
}
