import { type Git, gitLine } from '../../git/git.js';
import type { Row } from './manifest.js';
import { formatMessage } from './message.js';
import { slugOf } from './naming.js';
import { kindOfQueue, type Slot } from './write.js';

export interface Details {
  name: string;
  /** A series has no use for one. */
  category?: string;
  description: string;
  /** Of the upstream. */
  version: string;
}

export function newRow(filename: string, { name, category = 'infra', description, version }: Details): Row {
  const createdAt = new Date().toISOString();
  return { filename, order: 0, category, name, description, createdAt, sourceEsrVersion: version, filesAffected: [] };
}

/** A patch with no change and no number yet. */
export function newSlot(root: string, id: number, details: Details): Slot {
  const name = `${details.category ? `${details.category}-` : ''}${slugOf(details.name)}.patch`;
  const row = kindOfQueue(root) === 'manifest' ? newRow(name, details) : undefined;
  return { name, ids: [id], bytes: Buffer.alloc(0), files: [], row };
}

/** Where no manifest describes a patch, its own first lines do. */
export async function withMessage(slot: Slot, { name, description }: Details, git: Git): Promise<Slot> {
  if (slot.row) return slot;
  const author = /^.*>/.exec(await gitLine(git, ['var', 'GIT_AUTHOR_IDENT'], { accept: [0, 128] }))?.[0];
  const date = new Date().toUTCString().replace('GMT', '+0000');
  return { ...slot, bytes: formatMessage({ subject: name, body: description, author, date }) };
}
