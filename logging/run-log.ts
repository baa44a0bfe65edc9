// Where the records of one run go: the screen, the --log-file and the last-run log.
import type { Environment } from '../base/environment.js';
import { type Formatter, formatterFor, type HumanStyle, machLine, pinoLine } from './formats.js';
import { LastRunLog } from './last-run.js';
import { LogFile } from './log-file.js';
import { createLogger } from './logger.js';
import { type Progress, startProgress } from './progress.js';
import { LEVELS, type LogFormat, type Logger, type LogLevel, type LogRecord, type Sink } from './records.js';
import { Screen } from './screen.js';
import { type OutputStream, wantsColour } from './terminal-text.js';

export interface LogOptions {
  /** The least level that the screen shows. */
  level: LogLevel;
  format: LogFormat;
  times: HumanStyle['times'];
  file?: string;
}

export class RunLog {
  readonly start: number = Date.now();
  readonly logger: Logger;
  readonly screen: Screen;
  options: LogOptions = { level: 'info', format: 'human', times: 'elapsed' };
  private formatter: Formatter | undefined;
  private file: LogFile | undefined;
  private lastRun: LastRunLog | undefined;

  constructor(
    private readonly streams: { readonly stdout: OutputStream; readonly stderr: OutputStream },
    private readonly env: Environment,
    private readonly observer?: Sink,
  ) {
    this.screen = new Screen(streams);
    this.logger = createLogger((record) => this.write(record), env);
  }

  /** Called again as more of the command line is understood. */
  configure(options: LogOptions): void {
    const previous = this.options;
    this.options = options;
    this.formatter = undefined;
    const { file } = options;
    if (file === undefined || file === previous.file) return;
    this.file?.close();
    this.file = new LogFile(file, (reason) => {
      this.logger.warn('log_file_failed', { file, reason }, 'warning: the log file {file} stops here: {reason}');
    });
  }

  keepAsLastRun(file: string, command: string): void {
    this.lastRun = new LastRunLog(file, { command, start: this.start });
  }

  progress(label: string, total?: number): Progress {
    const { format, level } = this.options;
    const shown = format === 'human' && level !== 'warn' && this.streams.stderr.isTTY && this.env.TERM !== 'dumb';
    return startProgress(shown ? this.screen : undefined, label, total);
  }

  isShown(record: LogRecord): boolean {
    return LEVELS[record.level] >= LEVELS[this.options.level];
  }

  /** Formats records for `stream` as the options ask, with times counted from `start`. */
  formatterFor(stream: OutputStream, start: number): Formatter {
    const { format, times } = this.options;
    return formatterFor(format, { start, times, colour: wantsColour(stream, this.env) });
  }

  close(): void {
    this.screen.close();
    this.file?.close();
    this.lastRun?.close();
  }

  private write(record: LogRecord): void {
    this.file?.write(this.options.format === 'pino' ? pinoLine(record) : machLine(record));
    this.lastRun?.write(record);
    this.observer?.(record);
    if (!this.isShown(record)) return;
    this.formatter ??= this.formatterFor(this.streams.stderr, this.start);
    this.screen.write(this.formatter(record));
  }
}
