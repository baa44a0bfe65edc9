export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export type LogFormat = 'human' | 'json' | 'pino';

/** pino's numbers for the levels. */
export const LEVELS: Readonly<Record<LogLevel, number>> = { debug: 20, info: 30, warn: 40, error: 50 };

export interface LogRecord {
  /** Milliseconds since the epoch. */
  time: number;
  level: LogLevel;
  action: string;
  /** Plain JSON values. */
  params: Record<string, unknown>;
  /** The format with the params filled in. */
  message: string;
}

/** Where records go. It must have stored a record by the time it returns, so that a crash loses none. */
export type Sink = (record: LogRecord) => void;

/**
 * @param action A stable name for what happened, for programs that read the log.
 * @param format The text for people. `{name}` stands for a param, and `{{` and `}}` for braces.
 */
export type LogMethod = (action: string, params?: object, format?: string) => void;

/**
 * @example
 * log.info('deploy_start', { region: 'eu', count: 2 }, 'Shipping {count} to {region}');
 * // human:  0:00.52 Shipping 2 to eu
 * // json:  [1790000000.123,"deploy_start",{"region":"eu","count":2}]
 */
export interface Logger extends Record<LogLevel, LogMethod> {
  /** A logger that adds `params` to each of its records. */
  child(params: object): Logger;
}
