import fs from 'node:fs';
import path from 'node:path';
import { loadEntry } from '../base/entries.js';
import { messageOf, UserError } from '../base/errors.js';
import { type Formatter, humanFormatter, type HumanStyle, machLine, pinoFormatter } from './formats.js';
import type { LogFormat, LogRecord } from './records.js';

let sharedPinoFormatter: Formatter | undefined;

/** pino takes longer to load than the rest of a run, so it waits for the first record that needs it. */
function loadPino(): typeof import('pino') {
  return loadEntry<typeof import('./pino.js')>('pino').pino;
}

export function pinoLine(record: LogRecord): string {
  sharedPinoFormatter ??= pinoFormatter(loadPino());
  return sharedPinoFormatter(record);
}

export function formatterFor(format: LogFormat, style: HumanStyle): Formatter {
  if (format === 'human') return humanFormatter(style);
  return format === 'json' ? machLine : pinoLine;
}

/** The --log-file. It is unbuffered: each line is in the file before the next statement runs. */
export class LogFile {
  private descriptor: number | undefined;
  private destination: { write(line: string): unknown } | undefined;

  /** @param onFailure Told once when a write fails. The command goes on without this log. */
  constructor(
    file: string,
    private readonly onFailure: (reason: string) => void,
  ) {
    try {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      this.descriptor = fs.openSync(file, 'a');
    } catch (error) {
      throw new UserError(`The log file ${file} cannot be written: ${messageOf(error)}`, { cause: error });
    }
  }

  write(line: string): void {
    if (this.descriptor === undefined) return;
    this.destination ??= loadPino()
      .destination({ dest: this.descriptor, sync: true })
      .on('error', (error) => {
        if (this.descriptor === undefined) return;
        this.close();
        this.onFailure(messageOf(error));
      });
    this.destination.write(line);
  }

  close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
