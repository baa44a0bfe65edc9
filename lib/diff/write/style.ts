// How the tool that made a patch writes a file's part, as far as its text shows.
import type { Tree } from '../apply/patch.js';
import { LineIndex } from '../line-index.js';
import { type FilePatch, toLines } from '../model.js';
import { PLAIN_LEAD_IN, withoutByteOrderMark } from '../parse/patch.js';
import type { Differ } from './edits.js';
import { LONGEST_HEADING, startsFunction } from './headings.js';

export interface Style {
  /** Whether a part has git's headers even where the plain ones would do. */
  isGit: boolean;
  differ: Differ;
  /** Of the ids in an `index` line. With 0 there is no such line. */
  idLength: number;
  /** What stands before the old name and the new, such as `a/` and `b/`. */
  leads: Pair;
  hasHeadings: boolean;
  /** Whether names stay unquoted where they can: dpkg-source refuses git's escapes. */
  hasBareNames?: boolean;
  /** The rest is for the plain form. What follows the old name, such as `.orig`. */
  suffix?: string;
  dates?: Pair;
  /** Above the labels: what stands before the name in an `Index:` line, the rule below that, and `diff` with its options. */
  index?: string;
  rule?: string;
  command?: string;
}

type Pair = readonly [old: string, next: string];

export function gitStyle(strip: number = 1, idLength: number = 10): Style {
  const leads: Pair = ['a/'.repeat(strip), strip > 0 ? `b/${'a/'.repeat(strip - 1)}` : ''];
  return { isGit: true, differ: 'git', idLength, leads, hasHeadings: true };
}

/** As `quilt refresh -p ab --no-index --no-timestamps` writes. */
export const plainStyle = (strip?: number): Style => ({ ...gitStyle(strip), isGit: false, differ: 'diff' });

export interface Model {
  bytes: Buffer;
  files: readonly FilePatch[];
  strip?: number;
}

interface Evidence {
  form?: Style;
  headings?: Partial<Style>;
}

const LABEL = /^(?:---|\+\+\+) ("?)(.*?)\1(?:(?:\t| +(?=\d{4}-\d\d-\d\d ))(.*))?$/s;
const EPOCH = /^(1970-01-01|1969-12-31|Thu Jan +1 .* 1970)/;
const chomped = (line: string): string => line.replace(/\r?\n$/, '');

/** The text of a patch, by its parts. */
export class PatchLines extends LineIndex {
  constructor(readonly model: Model) {
    super(withoutByteOrderMark(model.bytes));
  }

  /** The index of a part's first line, counting what tools write above it. */
  topOf({ line }: FilePatch, limit: number = 0): number {
    let start = line - 1;
    while (start > limit && PLAIN_LEAD_IN.test(this.text(start - 1, start))) start--;
    return start;
  }

  /** The lines above the first hunk, without their ends. Nothing unless the part has unified hunks. */
  headerOf(part: FilePatch): string[] | undefined {
    const end = (part.hunks[0]?.line ?? 0) - 1;
    if (end < 2 || !this.text(end, end + 1).startsWith('@@ -')) return undefined;
    return toLines(this.bytes(this.topOf(part), end)).map(chomped);
  }

  isGit({ line }: FilePatch): boolean {
    return this.text(line - 1, line).startsWith('diff --git ');
  }

  headingAt(line: number): string {
    return /^@@ [^@]*@@ (.*)/s.exec(chomped(this.text(line - 1, line)))?.[1] ?? '';
  }
}

/** The other of `a/` and `b/`, or of `pkg.orig/` and `pkg/`. */
const oldLeadFor = (lead: string): string => lead.replace(/^[^/]+/, (top) => (top === 'b' ? 'a' : `${top}.orig`));
const newLeadFor = (lead: string): string => lead.replace(/^a\//, 'b/').replace(/^([^/]+)\.orig\//, '$1/');

function formOf(lines: PatchLines, part: FilePatch, usual: Style): Style {
  const header = lines.headerOf(part)!;
  const isGit = lines.isGit(part);
  const [old, next] = ['--- ', '+++ '].map((marker) => {
    const [, , name = '/dev/null', date = ''] =
      LABEL.exec(header.findLast((line) => line.startsWith(marker)) ?? '') ?? [];
    return { name: name === '/dev/null' ? undefined : name, date: EPOCH.test(date) ? '' : date };
  });
  // A model that is applied with another -p has other directories in front.
  const depth = usual.leads[0].split('/').length - 1;
  const leadOf = (name: string | undefined): string | undefined =>
    (lines.model.strip ?? 1) === depth ? name?.match(`^(?:[^/]*/+){${depth}}`)?.[0] : undefined;
  const [oldLead, newLead] = [leadOf(old!.name), leadOf(next!.name)];
  const leads: Pair =
    (oldLead ?? newLead) === undefined
      ? usual.leads
      : [oldLead ?? oldLeadFor(newLead!), newLead ?? newLeadFor(oldLead!)];
  if (isGit)
    return {
      ...usual,
      isGit,
      differ: 'git',
      leads,
      idLength: Math.min(part.oldId?.length ?? 0, part.newId?.length ?? 0),
    };

  const index = header.findLast((line) => line.startsWith('Index: '))?.slice('Index: '.length);
  const isLed = [old!.name, next!.name].includes(index) || index?.startsWith(leads[1]);
  const date = next!.date || old!.date;
  return {
    ...usual,
    isGit,
    differ: 'diff',
    leads,
    suffix: old!.name?.endsWith('.orig') && !next!.name?.endsWith('.orig') ? '.orig' : undefined,
    dates: date ? [old!.date || date, date] : undefined,
    index: index === undefined ? undefined : isLed ? leads[1] : '',
    rule: header.find((line) => line.startsWith('=')),
    command: header.map((line) => /^diff(?: -(?!-git)\S+)*(?= )/.exec(line)?.[0]).find(Boolean),
  };
}

/** What the headings of these parts show. Nothing if they have none, and had no function to name. */
function headingsOf(lines: PatchLines, parts: readonly FilePatch[], read: Tree['read']): Partial<Style> | undefined {
  const longest = parts
    .flatMap(({ hunks }) => hunks)
    .reduce((most, { line }) => Math.max(most, lines.headingAt(line).length), 0);
  if (longest > 0) return { hasHeadings: true, ...(longest > LONGEST_HEADING.diff && { differ: 'git' }) };
  const hadFunction = ({ oldPath, hunks }: FilePatch): boolean => {
    const content = oldPath === undefined ? undefined : read(oldPath)?.content;
    return (
      content !== undefined &&
      toLines(content)
        .slice(0, Math.max(hunks.at(-1)!.oldStart - 1, 0))
        .some(startsFunction)
    );
  };
  return parts.some(hadFunction) ? { hasHeadings: false } : undefined;
}

/** What these parts show. One that could be plain shows more than one in git's form, and a changed file more than a new one. */
function evidenceIn(lines: PatchLines, parts: readonly FilePatch[], usual: Style, read: Tree['read']): Evidence {
  const rank = (part: FilePatch): number => Number(part.oldPath !== part.newPath) + 2 * Number(lines.isGit(part));
  const model = parts.filter((part) => lines.headerOf(part)).toSorted((a, b) => rank(a) - rank(b));
  return { form: model[0] && formOf(lines, model[0], usual), headings: headingsOf(lines, model, read) };
}

/** Gives the style for a file: that of its own old parts, else of the patch's others, else the neighbour's, else the usual. */
export function stylesIn(
  lines: PatchLines,
  neighbour: Model | undefined,
  usual: Style,
  read: Tree['read'],
): (own: readonly FilePatch[]) => Style {
  let shared: Evidence[] | undefined;
  return (own) => {
    shared ??= [lines, ...(neighbour ? [new PatchLines(neighbour)] : [])].map((each) =>
      evidenceIn(each, each.model.files, usual, read),
    );
    const all = [evidenceIn(lines, own, usual, read), ...shared];
    return { ...(all.find(({ form }) => form)?.form ?? usual), ...all.find(({ headings }) => headings)?.headings };
  };
}
