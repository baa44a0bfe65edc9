// How an override differs from pristine Firefox.
import { makeDiff } from '../../diff/make.js';
import { plainFile } from '../../files/file-state.js';
import { inEngine } from '../../project/engine/engine.js';
import { appliedSources } from './apply.js';
import { furnaceError } from './config.js';
import { Shop } from './shop.js';

export interface OverrideDiff {
  file: string;
  change: 'modified' | 'created';
  diff: string;
}

export async function diffOverride(shop: Shop, tag: string): Promise<OverrideDiff[]> {
  const [component] = shop.select(tag);
  if (component?.kind !== 'override') furnaceError(`${tag} is no override, so it has no original.`);
  const sources = [...appliedSources(shop, component)].map(
    ([name, text]) => [`${component.target}/${name}`, text] as const,
  );
  const originals = await shop.pristine(sources.map(([file]) => file));
  return sources
    .filter(([file, text]) => originals.get(file) !== text)
    .map(([file, text]) => {
      const before = originals.has(file) ? plainFile(originals.get(file)!) : undefined;
      return {
        file: inEngine(file),
        change: before ? 'modified' : 'created',
        diff: makeDiff(file, before, plainFile(text)).toString(),
      };
    });
}
