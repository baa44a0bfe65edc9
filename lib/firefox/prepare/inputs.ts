import fs from 'node:fs';
import path from 'node:path';
import { type StampList, Stamps, statOf } from '../../files/stamps.js';
import { FURNACE_FILE } from '../furnace/config.js';

/** Stamps the project's files that the components are made from. */
export function stampComponents(root: string, stamps: Stamps): StampList {
  const components = path.join(root, 'components');
  const tops = stamps.of([components, path.join(root, FURNACE_FILE)]);
  const names = statOf(components)?.isDirectory()
    ? fs.readdirSync(components, { recursive: true, encoding: 'utf8' })
    : [];
  return [...tops, ...stamps.of(names.map((name) => path.join(components, name)))];
}
