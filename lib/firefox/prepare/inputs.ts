import path from 'node:path';
import { namesBelow } from '../../files/disk-tree.js';
import { type StampList, Stamps } from '../../files/stamps.js';
import { FURNACE_FILE } from '../furnace/config.js';

/** Stamps the project's files that the components are made from. */
export function stampComponents(root: string, stamps: Stamps): StampList {
  const components = path.join(root, 'components');
  const tops = stamps.of([components, path.join(root, FURNACE_FILE)]);
  return [...tops, ...stamps.of(namesBelow(components).map((name) => path.join(components, name)))];
}
