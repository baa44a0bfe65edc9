// Built as an entry of its own, so that the first record can load it without awaiting.
export { default as pino } from 'pino';
