// What a plugin gives `forge lint`. Only types, which `mach-forge` exports.

/** A text file that a patch creates or changes. */
export interface LintFile {
  /** From the top of the engine. */
  readonly path: string;
  readonly isNew: boolean;
  /** All of it, as the patch leaves it, with LF line ends. */
  readonly text: string;
  /** The numbers, from 1, of the lines that the patch adds. */
  readonly addedLines: ReadonlySet<number>;
  /** For JavaScript, its ESTree `Program`, with `loc` on each node. It is parsed when it is first read. */
  readonly syntaxTree: object | undefined;
}

export interface LintProblem {
  line: number;
  message: string;
}

/**
 * A context field named `lint:NAME` adds the rule NAME.
 *
 * @example
 * const noTabs: LintRule = {
 *   severity: 'warning',
 *   check: ({ text, addedLines }) =>
 *     [...addedLines].filter((line) => text.split('\n')[line - 1]!.includes('\t')).map((line) => ({ line, message: 'use spaces' })),
 * };
 * // @CommandProvider({ context: { 'lint:no-tabs': () => noTabs } })
 */
export interface LintRule {
  /** Unless the project's config gives another. */
  severity: 'error' | 'warning' | 'off';
  /** One sentence, for SARIF. */
  description?: string;
  check(file: LintFile): Iterable<LintProblem>;
}
