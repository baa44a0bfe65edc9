// What the queue and a branch each held when they last agreed. By it, a change to the one is told from a change to the
// other. `to-branch` and `from-branch` have a file each, since `undo` takes back the work of the second alone.
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { rename } from '../../files/platform.js';
import { readJson } from '../../files/user-files.js';
import type { Change } from '../../transaction/plan.js';
import { formatVersion, noteFile } from '../../transaction/state-directory.js';
import { stateChanges } from '../stack/applied-record.js';
import { TRAITS } from './traits.js';

const VERSION = 1;
const [MADE, TAKEN] = ['branches-made.json', 'branches-taken.json'];

const ENTRY = v.object({
  /** The label of the patch, which version of it that was, and what it said and did. */
  patch: v.string(),
  version: v.string(),
  own: TRAITS,
  /** One for each repository that it touches. */
  commits: v.array(TRAITS),
});

const RECORD = v.object({
  branch: v.string(),
  /** The highest is the latest. */
  serial: v.number(),
  repositories: v.array(v.object({ folder: v.string(), base: v.string(), tip: v.string() })),
  entries: v.array(ENTRY),
});

const SCHEMA = v.object({ version: formatVersion(VERSION), branches: v.array(RECORD) });

export type Entry = v.InferOutput<typeof ENTRY>;
export type BranchRecord = v.InferOutput<typeof RECORD>;

function readFile(root: string, name: string): BranchRecord[] {
  const hint = 'Upgrade forge, or delete the file. forge then asks before a branch changes a patch.';
  return readJson(noteFile(root, name), SCHEMA, { hint })?.branches ?? [];
}

/** The latest first. */
export const readRecords = (root: string): BranchRecord[] =>
  [...readFile(root, MADE), ...readFile(root, TAKEN)].sort((a, b) => b.serial - a.serial);

function textWith(root: string, name: string, record: Omit<BranchRecord, 'serial'>): string {
  const others = readFile(root, name).filter(({ branch }) => branch !== record.branch);
  const serial = (readRecords(root)[0]?.serial ?? 0) + 1;
  return `${JSON.stringify({ version: VERSION, branches: [...others, { ...record, serial }] })}\n`;
}

/** It must be called under the lock. */
export function recordMade(root: string, record: Omit<BranchRecord, 'serial'>): void {
  const file = noteFile(root, MADE);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(`${file}.new`, textWith(root, MADE, record));
  rename(`${file}.new`, file);
}

export function recordTaken(root: string, record: Omit<BranchRecord, 'serial'>): Change[] {
  const latest = readRecords(root).find(({ branch }) => branch === record.branch);
  const isKnown =
    JSON.stringify([latest?.repositories, latest?.entries]) === JSON.stringify([record.repositories, record.entries]);
  return isKnown ? [] : stateChanges(root, TAKEN, textWith(root, TAKEN, record));
}
