// The markers that git leaves in a file whose two versions it cannot merge.
import { UserError, type UserErrorOptions } from 'mach-forge';

export const MARKED = 'this is a conflict marker, from a merge that git could not finish.';
export const SETTLE_HINT = 'Run `forge sync`, which merges the two sides.';

const LONGEST_MARKER = 300;

/** A mail may quote deeply, so `>` counts only before a single word, or what git writes in a rebase. */
const MARKER = /^(<{7,}( |\r?$)|>{7,} (\S+|[\da-f]{7,} \(.*|Stashed changes)\r?$)/m;

/** The number of the first line with one. A large buffer is only searched, and never made a string. */
export function gitMarkerLine(content: Buffer | string): number | undefined {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (const sign of ['<<<<<<<', '>>>>>>>']) {
    for (let at = -1; (at = bytes.indexOf(sign, at + 1)) >= 0;) {
      if (at > 0 && bytes[at - 1] !== 0x0a) continue;
      if (MARKER.exec(bytes.toString('latin1', at, at + LONGEST_MARKER))?.index === 0)
        return bytes.toString('latin1', 0, at).split('\n').length;
    }
  }
  return undefined;
}

export class MarkedFile extends UserError {}

export function refuseGitMarkers(text: string, file: string, blame: UserErrorOptions): void {
  const line = gitMarkerLine(text);
  if (line !== undefined) throw new MarkedFile(`${file}:${line}: ${MARKED}`, blame);
}
