// Lints the patches of a queue, for `lint`, `verify` and the exports.
import { type CommandContext, UserError } from 'mach-forge';
import { countNewlines } from '../../diff/line-index.js';
import type { Hunk } from '../../diff/model.js';
import { plainFile } from '../../files/file-state.js';
import { chromeImports, lazyImports, staticImports } from '../../syntax/imports.js';
import { parseIfValid } from '../../syntax/javascript.js';
import { tallyOf } from '../../text/wording.js';
import type { Finding as QueueFault } from '../checks/cross-patch.js';
import type { Stack } from '../stack/stack.js';
import { filesAffectedBy, type Patch } from '../store/patch-file.js';
import { ChangedFile, type Versions } from './changed-file.js';
import { type Finding, formatFinding, isSuppressed, Linter } from './linter.js';

/** Without a stack, only a file that the patch creates is known. */
function versionsIn(patch: Patch, index: number, stack: Stack | undefined): Versions[] {
  const hunksOf = (file: string | undefined): Hunk[] | undefined => {
    const own = patch.files.filter(({ newPath }) => newPath === file);
    return own.length === 1 ? own[0]!.hunks : undefined;
  };
  if (stack && !stack.steps[index]!.failure)
    return stack
      .changesOf(index)
      .map(({ from, to, before, after }) => ({ path: (to ?? from)!, before, after, hunks: hunksOf(to) }));
  const created = new Map(
    patch.files
      .filter(({ oldPath, binary }) => oldPath === undefined && !binary)
      .map(({ newPath, hunks }) => [
        newPath,
        hunks.flatMap(({ lines }) => lines.map((line) => line.slice(1))).join(''),
      ]),
  );
  return filesAffectedBy(patch).map((path) => ({
    path,
    before: undefined,
    after: created.has(path) ? plainFile(Buffer.from(created.get(path)!, 'latin1')) : undefined,
  }));
}

function ignoresOf({ row }: Patch): string[] {
  const { lintIgnore } = (row ?? {}) as { lintIgnore?: unknown };
  return Array.isArray(lintIgnore) ? lintIgnore.map(String) : [];
}

/** @param stack Has all of the queue on it. */
export function lintPatches(
  linter: Linter,
  queue: readonly Patch[],
  stack: Stack | undefined,
  counts: (patch: Patch) => boolean = () => true,
): Finding[] {
  return queue.flatMap((patch, index) =>
    counts(patch) && !patch.fault
      ? linter.lint({
          name: patch.name,
          files: versionsIn(patch, index, stack),
          ignores: ignoresOf(patch),
          lineCount: () => countNewlines(patch.bytes) + 1,
        })
      : [],
  );
}

/** The hunks alone suggest an import. Where the whole file is known, and valid, its syntax tree decides. */
export function judgeQueueFaults(
  linter: Linter,
  faults: readonly QueueFault[],
  queue: readonly Patch[],
  stack: Stack | undefined,
): Finding[] {
  return faults.flatMap(({ rule, file: path, message, line, patch: index, specifier }) => {
    const versions = versionsIn(queue[index]!, index, stack).find((each) => each.path === path);
    const file = versions && ChangedFile.of(versions);
    const tree = specifier === undefined || !file ? undefined : parseIfValid(file.text);
    const found =
      tree &&
      [staticImports, chromeImports, lazyImports]
        .flatMap((each) => each(tree))
        .find((each) => each.text.replace(/[?#].*/, '') === specifier && file!.addedLines.has(each.line));
    const at = found?.line ?? line;
    const isExcused =
      (tree && !found) || ignoresOf(queue[index]!).includes(rule) || (file && isSuppressed(file.lines, rule, at));
    return isExcused ? [] : linter.judge({ rule, file: path, line: at, message });
  });
}

export function logFinding({ log }: CommandContext, finding: Finding): void {
  const level = finding.severity === 'error' ? 'error' : 'warn';
  // The text of an error says so itself.
  const format = level === 'warn' ? 'warning: {text}' : '{text}';
  log[level]('lint_finding', { ...finding, text: formatFinding(finding) }, format);
}

/** Tells of the findings, and throws if one is an error. */
export function enforce(context: CommandContext, findings: readonly Finding[], isLenient: boolean): void {
  const { errors, tally } = tallyOf(findings);
  for (const each of findings) logFinding(context, isLenient ? { ...each, severity: 'warning' } : each);
  if (errors > 0 && !isLenient)
    throw new UserError(`The checks found ${tally}. Nothing was changed.`, {
      hint: 'To go on all the same, pass --skip-lint.',
    });
}
