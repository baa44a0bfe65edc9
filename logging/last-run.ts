// The log of the last run in a project: a header line, then one record a line, of every level.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../base/errors.js';
import { readIfPresent } from '../base/files.js';
import type { LogRecord } from './records.js';

const VERSION = 1;

interface Header {
  version: number;
  command: string;
  start: number;
}

export class LastRunLog {
  private descriptor: number | undefined;
  private closed = false;

  constructor(
    private readonly file: string,
    private readonly header: Omit<Header, 'version'>,
  ) {
    // Removing it, rather than truncating, leaves a run that is still writing with a file of its own.
    this.attempt(() => fs.existsSync(file) && fs.unlinkSync(file));
  }

  write(record: LogRecord): void {
    this.attempt(() => fs.writeFileSync((this.descriptor ??= this.open()), `${JSON.stringify(record)}\n`));
  }

  close(): void {
    if (!this.closed && this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.closed = true;
  }

  private open(): number {
    fs.mkdirSync(path.dirname(this.file), { recursive: true });
    fs.rmSync(this.file, { force: true });
    const descriptor = fs.openSync(this.file, 'wx', 0o600);
    fs.writeFileSync(descriptor, `${JSON.stringify({ version: VERSION, ...this.header })}\n`);
    return descriptor;
  }

  /** Nobody asked for this log, so a failure to write it must not stop the command. */
  private attempt(step: () => unknown): void {
    try {
      if (!this.closed) step();
    } catch {
      this.close();
    }
  }
}

export function readLastRun(file: string): (Header & { records: LogRecord[] }) | undefined {
  const lines = readIfPresent(file)?.toString().split('\n') ?? [];
  const [header, ...records] = lines.flatMap((line) => {
    try {
      return [JSON.parse(line) as unknown];
    } catch {
      // The last line is empty, or a full disk cut it short.
      return [];
    }
  }) as [Header?, ...LogRecord[]];
  if (header && header.version !== VERSION) {
    throw new UserError(`${file} is in a format that this version cannot read.`, { hint: 'Run the command again.' });
  }
  return header && { ...header, records };
}
