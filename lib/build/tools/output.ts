// Reads a build tool's output as it passes: its progress, its warnings, and its first error.
import { stripVTControlCharacters } from 'node:util';
import type { CommandContext, Progress } from 'mach-forge';

const MACH_TIME = /^\s*\d+:\d\d\.\d\d (?:[WE] )?/;
/** As GCC, Clang and MSVC write them, and with no place, as rustc does. */
const DIAGNOSTIC =
  /^(?:(.+?)(?::(\d+)(?::\d+)?|\((\d+)(?:,\d+)?\)) ?: )?(?:fatal )?(warning|error)(?: [A-Z]+\d+|\[\w+\])?: (.*)/;
const TALLY = /generated \d+ warnings?|\d+ warnings? emitted/;
const OTHER_FAILURE =
  /^(ERROR|FATAL ERROR|TEST-UNEXPECTED|Traceback \(most recent)|: (fatal )?error: |undefined reference to|^g?make(\[\d+\])?: \*\*\*/;
/** CMake's percentage, or Ninja's count. */
const STEP = /^\[ *(\d+)(?:%|\/(\d+))\]/;

export class OutputReader {
  firstError: string | undefined;
  private readonly warnings = new Set<string>();
  private readonly seen = new Set<RegExp>();
  private readonly progress: Progress;

  /** @param sought Patterns about which `hasSeen` can be asked. */
  constructor(
    private readonly context: CommandContext,
    label: string,
    private readonly sought: readonly RegExp[] = [],
  ) {
    this.progress = context.progress(label);
  }

  /** One in a header counts once, however many files include it. */
  get warningCount(): number {
    return this.warnings.size;
  }

  hasSeen(pattern: RegExp): boolean {
    return this.seen.has(pattern);
  }

  readonly read = (line: string): void => {
    const text = stripVTControlCharacters(line).replace(MACH_TIME, '').slice(0, 2000);
    const [, file, number, other, kind, message = ''] = DIAGNOSTIC.exec(text) ?? [];
    const [, done, total = '100'] = STEP.exec(text) ?? [];
    if (done) this.progress.update(Number(done), Number(total));
    this.progress.advance(0, text);
    for (const pattern of this.sought) if (pattern.test(text)) this.seen.add(pattern);
    if (kind === 'error' || OTHER_FAILURE.test(text)) this.firstError ??= text;
    if (kind !== 'warning' || TALLY.test(message) || this.warnings.has(text)) return;
    this.warnings.add(text);
    this.context.log.debug(
      'compiler_warning',
      { file, line: file && Number(number ?? other), message },
      'A warning: {message}',
    );
  };

  done(): void {
    this.progress.done();
  }
}
