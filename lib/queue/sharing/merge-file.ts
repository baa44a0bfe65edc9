// What the merge driver makes of one file of the queue. It needs no engine.
import path from 'node:path';
import { plainFile } from '../../files/file-state.js';
import type { Branches } from '../../merge/branches.js';
import { mergePatchTexts } from '../../merge/patch-texts.js';
import { withText } from '../../transaction/edit-text.js';
import { listTexts } from './conflict-sides.js';
import { mergeLists } from './merge-lists.js';

/** Nothing unless it is sure. */
export function mergeQueueFile(file: string, sides: Branches<Buffer>): Buffer | undefined {
  const name = path.posix.basename(file);
  if (/\.(patch|diff)$/.test(name)) return mergePatchTexts(sides);
  const merged = mergeLists(name, listTexts(sides, file));
  return merged?.disputes.length === 0 ? withText(plainFile(sides.ours), merged.text, file).content : undefined;
}
