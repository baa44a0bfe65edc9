// The coverage of each style sheet that the fork has changed.
import { type CommandContext, UserError } from 'mach-forge';
import { addedLines } from '../../diff/added-lines.js';
import { MODES } from '../../files/file-state.js';
import { readEdits } from '../../project/engine/edits.js';
import { ENGINE, inEngine, openEngine } from '../../project/engine/engine.js';
import { parseStyles, type Uses, usesIn } from '../../syntax/css.js';
import { TextDraft, textOf } from '../../transaction/text-draft.js';
import { readFirefoxConfig } from '../config.js';
import { readTokenRules } from '../furnace/config.js';
import { tokensFileOf } from './add.js';
import { type Coverage, coverageOf } from './coverage.js';

export interface FileCoverage {
  file: string;
  whole: Coverage;
  added: Coverage;
}

function usesOrNone(context: CommandContext, text: string, file: string): Uses {
  try {
    return usesIn(text, inEngine(file));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    context.log.warn('token_sheet_skipped', { message: error.message }, 'warning: not counted: {message}');
    return { colours: [], variables: [] };
  }
}

export async function measureCoverage(context: CommandContext): Promise<FileCoverage[]> {
  const [own, rules] = [tokensFileOf(readFirefoxConfig(context.root).binaryName), readTokenRules(context.root)];
  const edits = await readEdits(openEngine(context), (file) => file.endsWith('.css') && file !== own);
  const declared = new Set<string>();
  parseStyles(new TextDraft(context.root, ENGINE).text(own) ?? '', inEngine(own)).walkDecls(
    ({ prop }) => void declared.add(prop),
  );
  return edits.flatMap(({ path, before, after }) => {
    if (!after || after.mode === MODES.symlink) return [];
    const text = textOf(after, inEngine(path));
    const [uses, added] = [usesOrNone(context, text, path), addedLines(before && textOf(before, path), text)];
    return {
      file: path,
      whole: coverageOf(uses, rules, declared, () => true),
      added: coverageOf(uses, rules, declared, ({ line }) => added.has(line)),
    };
  });
}
