import { DownloadError, withoutCredentialsIn } from './http.js';

const PASSING_FAULT =
  /early EOF|timed out|RPC failed|hung up|[Cc]onnection (reset|refused)|(Could not|Couldn't|Failed to) connect|error: (5\d\d|429)/;

/** Why git could not reach `url`. What it says may name another URL, by `insteadOf` or a redirect. */
export function gitFailure(url: string, stderr: string): DownloadError {
  const reason = withoutCredentialsIn(stderr.trim()).replace(/\.$/, '');
  return new DownloadError(url, reason || 'git failed', { isPassing: PASSING_FAULT.test(stderr) });
}
