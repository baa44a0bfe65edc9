import fs from 'node:fs';
import path from 'node:path';
import { messageOf, UserError } from '../base/errors.js';
import { loadPino } from './formats.js';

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
