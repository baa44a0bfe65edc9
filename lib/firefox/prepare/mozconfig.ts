// engine/mozconfig, from the files in configs/.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { readText } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { shellWord } from '../../text/wording.js';
import type { FirefoxConfig } from '../config.js';

export const MOZCONFIG = 'mozconfig';

const PLACEHOLDER = /\$\{(name|vendor|appId|binaryName)\}/g;
/** A comment, a quoted text, an escaped character or a placeholder. */
const PIECE = /(?<=^|\s)#.*|'[^']*'|"(?:[^"\\]|\\[^])*"|\\[^]|\$\{\w+\}/g;

/** A mozconfig is a shell script, so each value is escaped for the quotes that it stands in. */
function filledIn(text: string, config: FirefoxConfig): string {
  return text.replace(PIECE, (piece) =>
    piece.replace(PLACEHOLDER, (_, key: 'name' | 'vendor' | 'appId' | 'binaryName') => {
      const value = config[key];
      if (piece.startsWith('#')) return value.replace(/\s+/g, ' ');
      if (piece.startsWith('"')) return value.replace(/[\\"$`]/g, '\\$&');
      return piece.startsWith("'") ? value.replaceAll("'", "'\\''") : shellWord(value);
    }),
  );
}

/** @param cache The path of ccache or sccache. */
export function mozconfigFor(root: string, config: FirefoxConfig, cache: string | undefined): string {
  const [common = '', own] = ['common', process.platform].map((name) =>
    readText(path.join(root, 'configs', `${name}.mozconfig`), { exitCode: Exit.build }),
  );
  if (own === undefined)
    throw new UserError(`There is no configs/${process.platform}.mozconfig.`, {
      hint: '`forge setup --force` writes the usual ones.',
      exitCode: Exit.build,
    });
  const parts = [common, own].map((text) => filledIn(text.replaceAll('\r\n', '\n'), config).trimEnd());
  return `${[...parts, cache && `ac_add_options --with-ccache=${shellWord(cache)}`].filter(Boolean).join('\n\n')}\n`;
}

/** Whether it is what configs/ give now, with any compiler cache. */
export const isMozconfigOf = (root: string, config: FirefoxConfig, text: string): boolean =>
  [text, text.replace(/\nac_add_options --with-ccache=.*\bs?ccache(\.exe)?'?\n$/i, '')].includes(
    mozconfigFor(root, config, undefined),
  );
