// The stories that show the components in Firefox's Storybook. They exist only while it runs.
import fs from 'node:fs';
import path from 'node:path';
import { ENGINE } from '../../project/engine/engine.js';
import { elementUrl } from './places.js';
import { classNameOf } from './scaffold.js';
import type { Shop } from './shop.js';

export const STORYBOOK = 'browser/components/storybook';
const MARKER = '// Written by `forge furnace preview`, which removes it again.\n';

const directoryIn = (root: string): string => path.join(root, ENGINE, STORYBOOK, 'stories', 'furnace');

const GROUPS = { stock: 'Stock', override: 'Overrides', custom: 'Custom' };
const ENDING = '.stories.mjs';

const storyOf = (tag: string, group: string): string => `${MARKER}import "${elementUrl(`${tag}.mjs`)}";

export default { title: "Design System/${group}/${classNameOf(tag.replace(/^moz-/, ''))}", component: "${tag}" };

export const Default = () => document.createElement("${tag}");
`;

export function writeStories({ context, components, furnace }: Shop): void {
  const stories = [...furnace.stock.map((tag) => ({ tag, kind: 'stock' as const })), ...components];
  fs.mkdirSync(directoryIn(context.root), { recursive: true });
  for (const { tag, kind } of stories) {
    const file = path.join(directoryIn(context.root), tag + ENDING);
    if (!fs.existsSync(file)) fs.writeFileSync(file, storyOf(tag, GROUPS[kind]));
  }
}

/** One that somebody else has written or edited stays. */
export function removeStories(root: string): void {
  const directory = directoryIn(root);
  if (!fs.existsSync(directory)) return;
  for (const entry of fs.readdirSync(directory, { withFileTypes: true })) {
    const file = path.join(directory, entry.name);
    const stories = Object.values(GROUPS).map((group) => storyOf(path.basename(file, ENDING), group));
    if (entry.isFile() && stories.includes(fs.readFileSync(file, 'utf8'))) fs.rmSync(file);
  }
  if (fs.readdirSync(directory).length === 0) fs.rmdirSync(directory);
}
