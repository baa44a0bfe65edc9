// Which of upstream's commits an alert is about.
import { once } from '../../collections/once.js';
import type { History } from '../../vendor/hosts/history.js';
import type { TaskRecord } from '../state/records.js';
import type { BotTask } from '../tasks.js';
import type { Upstream } from '../upstream.js';
import type { Subject } from '../work.js';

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

/** How far earlier alerts went. */
export type Seen = TaskRecord['seen'];

/** The commits that the tree lacks and that no alert has covered, and those of them that the filter takes. */
interface News {
  all: string[];
  passed: string[];
}

const found = new WeakMap<Upstream, Map<string, Promise<News>>>();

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

async function filterCommits(task: BotTask, history: History, ids: readonly string[]): Promise<string[]> {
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

async function unseenCommits({ task, upstream }: Subject, seen: Seen, revision: string): Promise<string[]> {
  const head = await upstream.find(revision);
  // It can be gone only for a job that was cut short. The next one covers what took its place.
  if (!head) return [];
  const [own, last] = [await upstream.find(task.library.origin.revision), seen && (await upstream.find(seen.commit))];
  if (!own && !seen) upstream.unrelated();
  // After a forced push, only the date tells how far the last alert went.
  const since = seen && !last ? new Date(Date.parse(seen.date) + 1000).toISOString() : undefined;
  return upstream.history.between(head, [own ?? [], last ?? []].flat(), since);
}

export function newsOf(subject: Subject, seen: Seen, revision: string): Promise<News> {
  const { task, upstream } = subject;
  const ranges = once(found, upstream, () => new Map<string, Promise<News>>());
  return once(ranges, `${seen?.commit}..${revision}`, async () => {
    const all = await unseenCommits(subject, seen, revision);
    return { all, passed: await filterCommits(task, upstream.history, all) };
  });
}
