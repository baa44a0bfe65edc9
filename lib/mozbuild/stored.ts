// A file that only saves time, so one that cannot be used counts as absent.
import fs from 'node:fs';
import { updateOutput } from './outputs.js';

const VERSION = 1;

export class Stored<Value> {
  /** @param key What was written under another is not read. */
  constructor(
    private readonly file: string,
    private readonly key: string,
  ) {}

  read(): Value | undefined {
    try {
      const stored = JSON.parse(fs.readFileSync(this.file, 'utf8')) as { version: number; key: string; value: Value };
      return stored.version === VERSION && stored.key === this.key ? stored.value : undefined;
    } catch {
      return undefined;
    }
  }

  write(value: Value): void {
    updateOutput(this.file, JSON.stringify({ version: VERSION, key: this.key, value }));
  }
}
