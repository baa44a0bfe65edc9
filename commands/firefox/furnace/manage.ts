// Starting a component, carrying an override over an upgrade, and ending one.
import { badArgument } from '../../common/exit-codes.js';
import { plainFile } from '../../common/file-state.js';
import { findCommit } from '../../common/git.js';
import { mergeFiles } from '../../diff/merge-files.js';
import { readBases } from '../../project/bases.js';
import { openEngine } from '../../project/engine.js';
import { withHeader } from '../licence.js';
import { appliedSources, isPackaged, withdrawComponent } from './apply.js';
import { type Component, type Custom, furnaceError, type Override, TAG, WIDGETS, writeJson } from './config.js';
import { registeredTags } from './elements.js';
import { addTest, classNameOf, removeTest, scaffoldOf } from './scaffold.js';
import { checksumOf, type Shop } from './shop.js';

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

export interface Refreshed {
  /** From the project's root. */
  file: string;
  result: 'unchanged' | 'merged' | 'conflict';
  reason?: string;
}

/** @param from A commit of the engine that has the version which it was forked from. */
export async function refreshOverride(
  shop: Shop,
  component: Component & Override,
  from: string | undefined,
): Promise<Refreshed[]> {
  const [{ context, project, furnace, config }, { tag, workspace, target, baseVersion }] = [shop, component];
  const named = from ?? readBases(context.root).bases.findLast(({ upstream }) => upstream === baseVersion)?.commit;
  const commit = named && (await findCommit(openEngine(context).git, named));
  if (!commit)
    furnaceError(
      `The engine has no commit of ${from ?? baseVersion}, which ${tag} was forked from.`,
      'Name one with --from.',
    );
  const sources = appliedSources(shop, component);
  const files = [...sources.keys()].map((name) => `${target}/${name}`);
  const [older, newer] = await Promise.all([shop.pristine(files, commit), shop.pristine(files)]);
  const sides = { current: config.firefox.version, base: baseVersion, incoming: 'the override' };
  const results = [...sources].map(([name, text]): Refreshed => {
    const [base, current, incoming] = [older.get(`${target}/${name}`), newer.get(`${target}/${name}`), text].map(
      (each) => (each === undefined ? undefined : plainFile(each)),
    );
    const { state, conflict } = mergeFiles({ base, current, incoming }, { sides });
    const file = `${workspace}/${name}`;
    if (state) project.setText(file, state.content.toString());
    else project.write(file, undefined);
    return {
      file,
      result: conflict ? 'conflict' : state?.content.toString() === text ? 'unchanged' : 'merged',
      reason: conflict,
    };
  });
  furnace.overrides[tag]!.baseVersion = config.firefox.version;
  writeJson(project, `${workspace}/override.json`, furnace.overrides[tag]);
  shop.saveFurnace();
  return results;
}
