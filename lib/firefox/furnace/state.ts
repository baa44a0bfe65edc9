// What Furnace last applied.
import { createHash } from 'node:crypto';
import path from 'node:path';
import * as v from 'valibot';
import { readJson } from '../../files/user-files.js';
import { configNameIn } from '../../project/config.js';
import { FIREFORGE_DIRECTORY } from '../../project/engine/downloaded-bases.js';
import { noteFile } from '../../transaction/state-directory.js';
import type { Component } from './config.js';

export const STATE_FILE = 'furnace-state.json';
const STATE = v.object({
  version: v.optional(v.literal(1)),
  lastApply: v.optional(v.string()),
  appliedChecksums: v.optional(v.record(v.string(), v.string())),
});

export const checksumOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export const stateKeyOf = ({ kind, tag }: Component, name: string): string => `${kind}/${tag}/${name}`;

export type FurnaceState = v.InferOutput<typeof STATE>;

/** FireForge may still be used on its own project, and must find the state there. */
export const isFireForges = (root: string): boolean => configNameIn(root) === 'fireforge.json';

export function readFurnaceState(root: string): FurnaceState | undefined {
  if (isFireForges(root)) return readJson(path.join(root, FIREFORGE_DIRECTORY, STATE_FILE), STATE);
  return readJson(noteFile(root, STATE_FILE), STATE);
}
