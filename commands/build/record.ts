// What the last build saw and left. While all of it is as it was, there is nothing to do, and nothing else is loaded.
import fs from 'node:fs';
import path from 'node:path';
import type { Generator } from '../mozbuild/backend/contents.js';
import { updateOutput } from '../mozbuild/outputs.js';
import type { UnknownVariable } from '../mozbuild/reader/reader.js';
import type { StampList } from '../mozbuild/stamps.js';

const VERSION = 1;

export interface Request {
  /** The top of the source. */
  top: string;
  /** The path of the configuration. */
  config: string;
  copiesLinks: boolean;
  /** The environment's build id. */
  date: string | undefined;
  /** Anything else on which the result depends. What was stored under another key is not used. */
  key: string;
}

/** Paths are from the top of the objects. */
export interface Built {
  objects: string;
  /** How many moz.build, jar.mn and included files had to be read. */
  read: number;
  generated: string[];
  kept: number;
  written: string[];
  removed: string[];
  /** What dist/bin lacks until the tree's own tool has made it. */
  missing: string[];
  /** Outputs of generators that were not run. */
  left: string[];
  /** What could not be made. */
  failed: string[];
}

export interface BuildRecord {
  stamps: StampList;
  /** What another build would give if nothing changes. Absent after a failure. */
  repeated?: Built;
  /** They run in every build. */
  forced: Generator[];
  /** Every build warns of them. */
  unknown: UnknownVariable[];
}

/** These files only save time, so one that cannot be used counts as absent. */
export function readStored<Value>(objects: string, name: string, key: string): Value | undefined {
  try {
    const text = fs.readFileSync(path.join(objects, 'faster', name), 'utf8');
    const stored = JSON.parse(text) as { version: number; key: string; value: Value };
    return stored.version === VERSION && stored.key === key ? stored.value : undefined;
  } catch {
    return undefined;
  }
}

export function store(objects: string, name: string, key: string, value: unknown): void {
  updateOutput(path.join(objects, 'faster', name), JSON.stringify({ version: VERSION, key, value }));
}

const RECORD = 'forge-stamps.json';

export const readRecord = (objects: string, request: Request): BuildRecord | undefined =>
  readStored(objects, RECORD, JSON.stringify(request));

export const writeRecord = (objects: string, request: Request, record: BuildRecord): void =>
  store(objects, RECORD, JSON.stringify(request), record);
