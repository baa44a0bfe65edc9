import { type Git, gitLine } from '../../git/git.js';
import { headerOf } from './header.js';
import { formatMail, type Mail, NOBODY } from './mail.js';
import type { Row } from './manifest.js';
import { TAG } from './message.js';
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

/** Gives a new patch its first lines. It must have its place, since the patches beside it tell how those are to look. */
export function withMail(slot: Slot, mail: Mail): Slot {
  if (slot.isPerFile) return slot;
  const isTagged = slot.styledAfter && TAG.test(headerOf(slot.styledAfter).subject?.value ?? '');
  const text = formatMail(mail, isTagged ? '[PATCH] ' : '');
  // Where there is no message, Electron's export keeps the second blank line only straight after `Subject:`.
  const isShort = slot.tool === 'git am' && !/^Subject: .*\n\n\n/m.test(text);
  return { ...slot, bytes: Buffer.from(isShort ? text.replace(/\n{3}$/, '\n\n') : text) };
}

/** Where no manifest describes a patch, its own first lines do. */
export async function withMessage(slot: Slot, { name: subject, description }: Details, git: Git): Promise<Slot> {
  if (slot.row ?? slot.isPerFile) return slot;
  const identity = await gitLine(git, ['var', 'GIT_AUTHOR_IDENT'], { accept: [0, 128] });
  // `git am` takes no mail without an address.
  const [, name = NOBODY.name, email, seconds = Date.now() / 1000, zone = '+0000'] =
    /^(.*) <(.*)> (\d+) (\S+)$/.exec(identity) ?? [];
  const [author, date] = [
    { name, email: email || NOBODY.email },
    { seconds: Math.floor(Number(seconds)), zone },
  ];
  return withMail(slot, { subject, body: description, author, date });
}
