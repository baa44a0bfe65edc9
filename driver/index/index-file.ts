// The index on disk has three lines: a header, what every run needs, and what only help and completion need.
// The last is by far the longest, and is parsed only when asked for.
import fs from 'node:fs';
import { writeAtomically } from '../../base/files.js';
import type { CommandInfo, Summary } from '../../core/declarations/descriptions.js';
import { checksum, type Stamps } from './stamps.js';

const VERSION = 1;
const NEWLINE = 0x0a;

export type IndexEntry = {
  file: string;
  /** The sources, and every other file whose change or arrival could change the result. */
  inputs: Stamps;
  /** The compiled files, with their checksums. The first is the provider's own. */
  outputs: Stamps;
} & ({ summary: Summary; commands(): CommandInfo[]; failure?: undefined } | { failure: string });

/** Providers share most of their inputs, so each stamp is stored once and referred to by number. */
interface Stored {
  stamps: Stamps;
  entries: { file: string; inputs: number[]; outputs: number[]; summary?: Summary; failure?: string }[];
}

function headerFor(buildId: string, body: string | Uint8Array): string {
  return `forge-index ${VERSION} ${buildId} ${checksum(body)}\n`;
}

/** An index that is missing, damaged or from another build reads as empty. */
export function readIndex(file: string, buildId: string): IndexEntry[] {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch {
    return [];
  }
  const body = bytes.subarray(bytes.indexOf(NEWLINE) + 1);
  if (bytes.toString('latin1', 0, bytes.length - body.length) !== headerFor(buildId, body)) return [];

  const split = body.indexOf(NEWLINE);
  const { stamps, entries } = JSON.parse(body.toString('utf8', 0, split)) as Stored;
  let details: CommandInfo[][] | undefined;
  const stampAt = (id: number): Stamps[number] => stamps[id]!;
  return entries.map(
    (entry, index) =>
      ({
        ...entry,
        inputs: entry.inputs.map(stampAt),
        outputs: entry.outputs.map(stampAt),
        commands: () => (details ??= JSON.parse(body.toString('utf8', split)) as CommandInfo[][])[index]!,
      }) as IndexEntry,
  );
}

export function writeIndex(file: string, buildId: string, entries: readonly IndexEntry[]): void {
  const stamps: Stamps = [];
  const ids = new Map<string, number>();
  const idOf = (stamp: Stamps[number]): number => {
    const key = stamp.join('\0');
    if (!ids.has(key)) ids.set(key, stamps.push(stamp) - 1);
    return ids.get(key)!;
  };
  const stored = entries.map((entry) => ({
    ...entry,
    inputs: entry.inputs.map(idOf),
    outputs: entry.outputs.map(idOf),
  }));
  const details = entries.map((entry) => (entry.failure === undefined ? entry.commands() : []));
  const body = `${JSON.stringify({ stamps, entries: stored } satisfies Stored)}\n${JSON.stringify(details)}\n`;
  writeAtomically(file, headerFor(buildId, body) + body);
}
