// Adds the licence notice to the new files that lint finds without it.
import { type CommandContext, UserError } from 'mach-forge';
import type { Config } from '../../project/config.js';
import { readEdits } from '../../project/engine/edits.js';
import { ENGINE, openEngine } from '../../project/engine/engine.js';
import { takesHeader, withHeader } from '../../project/licence-notice.js';
import type { Upstream } from '../../project/upstream.js';
import { listed } from '../../text/wording.js';
import type { Plan } from '../../transaction/plan.js';
import { TextDraft } from '../../transaction/text-draft.js';
import { transact } from '../../transaction/transaction.js';
import { type Finding, Linter } from './linter.js';

export const lackingHeader = (findings: readonly Finding[]): string[] =>
  findings.filter(({ rule }) => rule === 'missing-license-header').map(({ file }) => file);

export function planHeaders(root: string, { license }: Config, files: readonly string[]): Plan {
  const engine = new TextDraft(root, ENGINE);
  for (const file of files) {
    try {
      engine.edit(file, (text) => withHeader(text, license, file));
    } catch (error) {
      // One that cannot be decoded keeps its finding.
      if (!(error instanceof UserError)) throw error;
    }
  }
  return { command: 'lint --fix', changes: engine.changes };
}

/** Asks whether the new files among these paths are to get their notices, before they are exported. */
export async function offerHeaders(
  context: CommandContext,
  upstream: Upstream,
  paths: readonly string[],
): Promise<void> {
  const files = await readEdits(openEngine(context), takesHeader, { within: paths });
  const findings = (await Linter.open(context, upstream)).lint({
    files: files.filter(({ before }) => !before),
    lineCount: () => 0,
  });
  const names = lackingHeader(findings);
  const question = `These lack the licence notice:${listed(names)}\nAdd it?`;
  if (names.length > 0 && (await context.confirm(question, { default: true })))
    await transact(context, { dryRun: false }, () => ({ plan: planHeaders(context.root, upstream.config, names) }));
}
