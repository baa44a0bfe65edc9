// Runs the rules over a patch, with the project's severities and the suppressions in its files.
import { type CommandContext, didYouMean, type LintProblem, type LintRule, UserError } from 'mach-forge';
import * as v from 'valibot';
import { fieldsUnder, readField } from '../../plugins/fields.js';
import { Exit } from '../../process/exit-codes.js';
import { readConfigPart } from '../../project/config.js';
import { lentRules } from '../../project/kinds.js';
import type { Upstream, UpstreamRule } from '../../project/upstream.js';
import { SyntaxFault } from '../../syntax/fault.js';
import { ChangedFile, type Versions } from './changed-file.js';

const SEVERITIES = ['error', 'warning', 'off'] as const;
export const WHOLE_PATCH = '(patch)';
const FIELD = 'lint:';
const MOST = { files: 5, lines: 300 };
const SUPPRESSION = /forge-ignore(-file)?:\s*([\w-]+(?:\s*,\s*[\w-]+)*)/;

export const LINT_SETTINGS = v.object({
  lint: v.optional(v.record(v.string(), v.picklist(SEVERITIES, `must be one of ${SEVERITIES.join(', ')}`))),
});

const PATCH_RULES: Record<string, Omit<LintRule, 'check'>> = {
  'duplicate-new-file-creation': { severity: 'error', description: 'No two patches create one file.' },
  'forward-import': { severity: 'error', description: 'No patch imports a module that a later one creates.' },
  'large-patch-files': { severity: 'warning', description: `A patch touches at most ${MOST.files} files.` },
  'large-patch-lines': { severity: 'warning', description: `A patch has at most ${MOST.lines} lines.` },
  'syntax-error': { severity: 'error', description: 'A style sheet can be read, so that its rules can run.' },
};

export interface Finding {
  rule: string;
  severity: 'error' | 'warning';
  /** A path of the engine, or `(patch)`. */
  file: string;
  line?: number | undefined;
  message: string;
  /** Its file name, where the queue is linted. */
  patch?: string | undefined;
}

export interface Subject {
  name?: string;
  files: readonly Versions[];
  /** Of its text. It is asked only if the rule is on. */
  lineCount: () => number;
  /** The rules that its row in the manifest turns off. */
  ignores?: readonly string[];
}

export function isSuppressed(lines: readonly string[], rule: string, line: number | undefined): boolean {
  return lines.some((text, index) => {
    const [, isForFile, names] = (text.includes('forge-ignore') && SUPPRESSION.exec(text)) || [];
    return (
      names?.split(/\s*,\s*/).includes(rule) === true &&
      (isForFile !== undefined || line === undefined || [line, line - 1].includes(index + 1))
    );
  });
}

function pluginRules(context: CommandContext): Record<string, LintRule> {
  const rules = fieldsUnder(context, FIELD).map((name): [string, LintRule] => {
    const rule = readField<LintRule>(context, FIELD + name);
    if (typeof rule?.check !== 'function' || !SEVERITIES.includes(rule.severity!))
      throw new UserError(`The context field ${FIELD}${name} is no lint rule: it needs a severity and a check.`);
    // A plugin's rule is not shown binary files.
    return [name, { ...(rule as LintRule), check: (file) => (file.text.includes('\0') ? [] : rule.check!(file)) }];
  });
  return Object.fromEntries(rules);
}

/** Any other error is thrown again. */
function asSyntaxProblem(error: unknown): LintProblem {
  if (error instanceof SyntaxFault) return { line: error.line, message: error.problem };
  if ((error as Error).name === 'RangeError') return { line: 1, message: 'it is nested too deeply' };
  throw error;
}

/** The first, which names the lines of the next ten. */
function asOne([first, ...others]: readonly LintProblem[]): LintProblem[] {
  if (!first) return [];
  const lines = others.slice(0, 10).map(({ line }) => line);
  return [lines.length > 0 ? { ...first, message: `${first.message} (also at ${lines.join(', ')})` } : first];
}

type Rule = Omit<UpstreamRule, 'check'> & Partial<UpstreamRule>;

export class Linter {
  /** With the severities that hold here. */
  readonly rules: ReadonlyMap<string, Rule>;

  private constructor(
    rules: Readonly<Record<string, Rule>>,
    private readonly severities: Readonly<Record<string, Rule['severity']>>,
  ) {
    this.rules = new Map(
      Object.entries(rules).map(([name, rule]) => [
        name,
        { ...rule, severity: Object.hasOwn(severities, name) ? severities[name]! : rule.severity },
      ]),
    );
  }

  /** @param listsAll It also has the rules of other kinds of upstream, even if the config turns none of them on. */
  static async open(context: CommandContext, upstream: Upstream, listsAll: boolean = false): Promise<Linter> {
    const { lint: severities = {} } = readConfigPart(context.root, LINT_SETTINGS);
    const own = { ...(await upstream.lintRules(context.root)), ...PATCH_RULES, ...pluginRules(context) };
    const strayAmong = (rules: object): string | undefined =>
      Object.keys(severities).find((name) => !Object.hasOwn(rules, name));
    const all = listsAll || strayAmong(own) !== undefined ? { ...(await lentRules(upstream.config)), ...own } : own;
    const stray = strayAmong(all);
    if (stray === undefined) return new Linter(all, severities);
    throw new UserError(`The config's lint names ${stray}, which is no rule.`, {
      hint: didYouMean(stray, Object.keys(all)),
      exitCode: Exit.config,
    });
  }

  /** Whether any rule looks into files. */
  get readsFiles(): boolean {
    return [...this.rules.values()].some((rule) => rule.check && rule.severity !== 'off');
  }

  /** By the project's config, and not by default. */
  isSetToError(rule: string): boolean {
    return this.severities[rule] === 'error';
  }

  /** Nothing if its rule is off. */
  judge(finding: Omit<Finding, 'severity'>): Finding[] {
    const { severity } = this.rules.get(finding.rule)!;
    return severity === 'off' ? [] : [{ ...finding, severity }];
  }

  lint({ name: patch, files: versions, lineCount, ignores = [] }: Subject): Finding[] {
    const files = versions.flatMap((each) => ChangedFile.of(each) ?? []);
    const sizes = [
      ['large-patch-files', () => versions.length, MOST.files, 'files'],
      ['large-patch-lines', lineCount, MOST.lines, 'lines'],
    ] as const;
    const whole = sizes.flatMap(([rule, measure, most, unit]) => {
      const size = this.rules.get(rule)!.severity === 'off' ? 0 : measure();
      const isExcused = (): boolean =>
        files.some(
          (file) =>
            file.text.includes(rule) &&
            isSuppressed(
              [...file.addedLines].map((line) => file.lines[line - 1]!),
              rule,
              undefined,
            ),
        );
      return size > most && !isExcused()
        ? { rule, file: WHOLE_PATCH, message: `it has ${size} ${unit}, which is over ${most}` }
        : [];
    });
    return [...files.flatMap((file) => this.lintFile(file)), ...whole]
      .filter(({ rule }) => !ignores.includes(rule))
      .flatMap((each) => this.judge({ ...each, patch }));
  }

  private lintFile(file: ChangedFile): Omit<Finding, 'severity'>[] {
    const found = new Map<string, LintProblem[]>();
    for (const [name, rule] of this.rules) {
      try {
        if (rule.check && rule.severity !== 'off') found.set(name, [...rule.check(file)]);
      } catch (error) {
        found.set('syntax-error', [asSyntaxProblem(error)]);
      }
    }
    return [...found]
      .flatMap(([rule, problems]) => {
        const kept = problems.filter(
          ({ line }) => !file.text.includes('forge-ignore') || !isSuppressed(file.lines, rule, line),
        );
        const shown = this.rules.get(rule)!.isOnceAFile ? asOne(kept) : kept;
        return shown.map(({ line, message }) => ({ rule, file: file.path, line, message }));
      })
      .sort((a, b) => a.line - b.line);
  }
}

export const formatFinding = ({ severity, rule, file, line, message, patch }: Finding): string =>
  `${severity === 'error' ? 'ERROR ' : ''}[${rule}] ${file}: ${line === undefined ? '' : `line ${line}: `}${message}${patch ? ` (${patch})` : ''}`;
