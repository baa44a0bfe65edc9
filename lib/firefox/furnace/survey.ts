// What the engine has, and how the components stand in it.
import fs from 'node:fs';
import { isInJar } from '../register/jar.js';
import { widgetFile } from '../register/rules.js';
import { appliedSources } from './apply.js';
import { type Component, WIDGETS } from './config.js';
import { registeredTags } from './elements.js';
import { placeInEngine, STRINGS } from './places.js';
import type { Shop } from './shop.js';
import { checksumOf, stateKeyOf } from './state.js';

export interface Widget {
  tag: string;
  css: boolean;
  ftl: boolean;
  registered: boolean;
  tracked: 'stock' | Component['kind'] | null;
}

export function scanWidgets(shop: Shop): Widget[] {
  const { engine, furnace } = shop;
  const registered = Object.values(registeredTags(engine)).flat();
  const hasStrings = (name: string): boolean => engine.read(`${STRINGS}/${name}.ftl`) !== undefined;
  const tags = engine.disk.isDirectory(WIDGETS) ? fs.readdirSync(engine.disk.fileAt(WIDGETS)).sort() : [];
  return tags.flatMap((tag): Widget[] => {
    const names = [...shop.sourcesIn(engine, `${WIDGETS}/${tag}`).keys()];
    if (!names.some((name) => name.endsWith('.mjs')) || !(tag.startsWith('moz-') || names.includes(`${tag}.mjs`)))
      return [];
    const tracked =
      shop.components.find((each) => each.tag === tag)?.kind ?? (furnace.stock.includes(tag) ? 'stock' : null);
    const ftl = [tag, tag.replace(/-(.)/g, (_, first: string) => first.toUpperCase())].some(hasStrings);
    return [
      { tag, css: names.some((name) => name.endsWith('.css')), ftl, registered: registered.includes(tag), tracked },
    ];
  });
}

export function hasChangedSinceApply(shop: Shop, component: Component): boolean {
  const sources = appliedSources(shop, component);
  return (
    shop.appliedOf(component).length !== sources.size ||
    [...sources].some(([name, text]) => shop.checksums.get(stateKeyOf(component, name)) !== checksumOf(text))
  );
}

export function standingOf(shop: Shop, component: Component): Record<string, string | boolean> {
  const { engine, project } = shop;
  const { tag, target, workspace } = component;
  const common = {
    sourceExists: project.disk.isDirectory(workspace),
    targetExists: engine.disk.isDirectory(target),
    filesEqual: [...appliedSources(shop, component)].every(
      ([name, text]) => engine.text(placeInEngine(component, name)!) === text,
    ),
  };
  if (component.kind === 'override')
    return { type: component.type, basePath: component.basePath, baseVersion: component.baseVersion, ...common };
  const isListed = (ending: string): boolean => {
    const place = widgetFile(`${target}/${tag}.${ending}`);
    return isInJar(engine.text(place.manifest) ?? '', place);
  };
  const { modules, scripts } = registeredTags(engine);
  return {
    ...common,
    scriptInJar: isListed('mjs'),
    stylesInJar: isListed('css'),
    registered: [...modules, ...scripts].includes(tag),
    inRightList: modules.includes(tag) && !scripts.includes(tag),
  };
}
