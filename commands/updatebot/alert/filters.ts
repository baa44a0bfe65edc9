// Which of upstream's commits an alert is about.
import type { History } from '../../vendor/hosts/history.js';
import type { BotTask } from '../tasks.js';

/** What a fix to a vulnerability tends to say. It errs on the side of an alert. */
const SECURITY = new RegExp(
  [
    String.raw`\bCVE-\d{4}|\bGHSA-\w{4}|\bCWE-\d|secur(e|ity)\b|vulnerab|exploit|\battack`,
    String.raw`(over|under)[- ]?(flow|run|read)|out[- ]of[- ](bounds?|range)|\bOOB|bounds?[- ]check|off[- ]by[- ]one`,
    String.raw`use[- ]after[- ]|\bUAF\b|(double|invalid)[- ]free|dangling|uninitiali[sz]ed|type confusion|corrupt`,
    String.raw`\bnull[- ]?(pointer|ptr|check)|check(s|ing)? (for )?null|dereferenc|segfault|\bSEGV|\bcrash`,
    String.raw`undefined behaviou?r|data race|race condition|exhaust|infinite (loop|recursion)|memory leak|\bstrcpy`,
    String.raw`injection|\bXSS\b|traversal|denial[- ]of[- ]service|\bReDoS\b|(timing|side)[- ](leak|channel)`,
    String.raw`fuzz(?!y)|\b(A|M|T|UB)San\b|sanitizer`,
  ].join('|'),
  'i',
);
/** At a time, which bounds the memory that a long history takes. */
const BATCH = 2000;

export const soundsLikeSecurity = (message: string): boolean => SECURITY.test(message);

/** `c`, `.c` and `*.c` all stand for `.c`. */
function suffixesOf({ library, spec }: BotTask): string[] {
  const extensions = spec['source-extensions'] ?? [];
  if (extensions.length > 0) return extensions.map((each) => each.toLowerCase().replace(/^\*?\.?/, '.'));
  throw library.text.errorAt({
    keys: ['updatebot', 'tasks', library.manifest.updatebot!.tasks!.indexOf(spec), 'source-extensions'],
    problem: 'is missing, and `filter: source-extensions` needs it.',
  });
}

export async function filterCommits(task: BotTask, history: History, ids: readonly string[]): Promise<string[]> {
  const { filter = 'none' } = task.spec;
  if (filter === 'none') return [...ids];
  const suffixes = filter === 'source-extensions' ? suffixesOf(task) : undefined;
  const isSource = ({ path }: { path: string }): boolean => suffixes!.some((each) => path.toLowerCase().endsWith(each));
  const passed: string[] = [];
  for (let start = 0; start < ids.length; start += BATCH) {
    const batch = ids.slice(start, start + BATCH);
    if (suffixes)
      for (const [id, edits] of await history.editsOf(batch)) passed.push(...(edits.some(isSource) ? [id] : []));
    else
      for (const { id, message } of await history.describe(batch))
        passed.push(...(soundsLikeSecurity(message) ? [id] : []));
  }
  return passed;
}
