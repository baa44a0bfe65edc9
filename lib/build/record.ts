// What the last build saw and left. While all of it is as it was, there is nothing to do, and nothing else is loaded.
import path from 'node:path';
import type { StampList } from '../files/stamps.js';
import type { Generator } from '../mozbuild/backend/contents.js';
import { FASTER } from '../mozbuild/backend/folders.js';
import type { UnknownVariable } from '../mozbuild/reader/reader.js';
import { Stored } from '../mozbuild/stored.js';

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

export const storedIn = <Value>(objects: string, name: string, key: string): Stored<Value> =>
  new Stored(path.join(objects, FASTER, name), key);

export const recordOf = (objects: string, request: Request): Stored<BuildRecord> =>
  storedIn(objects, 'forge-stamps.json', JSON.stringify(request));
