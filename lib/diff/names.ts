// File names as the headers of a patch spell them.

const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
  '"': '"',
  '\\': '\\',
};
const USUAL_NAME = /^[ab](\/[^/.][^/]*)+$/;
const QUOTED = /^"((?:[^"\\]|\\.)*)"/;
const DATE_AFTER_SPACE =
  /(?<! ) +(\d{4}[-/]\d\d[-/]\d\d +\d\d:\d\d(:\d\d(\.\d+)?)?( [-+]\d\d:?\d\d| [A-Z]{3,4})?|[A-Z][a-z]{2} [A-Z][a-z]{2} +\d+ [\d:]{8} \d{4}) *$/;

/** Nothing when the bytes are not UTF-8. */
export function decodeName(bytes: string): string | undefined {
  if (!/[\x80-\xff]/.test(bytes)) return bytes;
  const text = Buffer.from(bytes, 'latin1').toString();
  return Buffer.from(text).toString('latin1') === bytes ? text : undefined;
}

/** Reads a C-quoted name off the front of `text`. */
function takeQuoted(text: string): [name: string, rest: string] | undefined {
  const quoted = QUOTED.exec(text);
  const unescape = (_: string, code: string): string =>
    ESCAPES[code] ?? (code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code);
  return quoted ? [quoted[1]!.replace(/\\([0-3][0-7]{2}|.)/g, unescape), text.slice(quoted[0].length)] : undefined;
}

export function unquote(text: string): string {
  return takeQuoted(text)?.[0] ?? text;
}

/** As git writes it, in ASCII. */
export function quoteName(name: string): string {
  const bytes = Buffer.from(name).toString('latin1');
  const escaped = bytes.replace(/[^ -~]|["\\]/g, (byte) => {
    const letter = Object.keys(ESCAPES).find((key) => ESCAPES[key] === byte);
    return `\\${letter ?? byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return escaped === bytes ? bytes : `"${escaped}"`;
}

/** Drops leading directories, as `patch -p` does. Nothing when there are too few. */
export function stripName(name: string, levels: number): string | undefined {
  if (levels === 1 && USUAL_NAME.test(name)) return name.slice(2);
  const parts = name.split(/\/+/).slice(levels);
  return parts.filter((part) => part !== '.').join('/') || undefined;
}

/** GNU patch's choice: the fewest directories, then the shortest, then the first. */
export function bestName(names: readonly string[]): string | undefined {
  const depthOf = (name: string): number => name.split('/').length;
  return names.toSorted((a, b) => depthOf(a) - depthOf(b) || Buffer.byteLength(a) - Buffer.byteLength(b))[0];
}

/** `diff -N` dates an absent file to the start of 1970, in the local time zone. GNU patch allows for any zone. */
export function isEpoch(date: string, isGnu: boolean): boolean {
  if (date === '') return false;
  if (isGnu) return /^(1969-12-31|1970-01-01|Wed Dec 31 .* 1969|Thu Jan +1 .* 1970)/.test(date);
  if (/^Thu Jan +1 00:00:00 1970$/.test(date)) return true;
  const [, day, time, hours, minutes] =
    /^(1969-12-31|1970-01-01) (\d\d:\d\d:00)(?:\.0+)?(?: ([-+]\d\d):?(\d\d))?$/.exec(date) ?? [];
  return day !== undefined && Date.parse(`${day}T${time}${hours ?? '+00'}:${minutes ?? '00'}`) === 0;
}

export interface Label {
  /** Absent for /dev/null. */
  name: string | undefined;
  /** To GNU patch, a name ends at its first space unless a tab follows it. */
  gnuName?: string;
  date: string;
}

/** What follows `--- ` or `+++ `: a name, and perhaps a date or an editor's remark. */
export function readLabel(whole: string): Label {
  if (/^[ab]\/[^\t ]*$/.test(whole)) return { name: whole, gnuName: whole, date: '' };
  const text = whole.replace(/^[ \t]+/, '');
  const end = text.includes('\t') ? text.indexOf('\t') : (DATE_AFTER_SPACE.exec(text)?.index ?? text.length);
  const quoted = takeQuoted(text);
  const [name, rest] = quoted ?? [text.slice(0, end), text.slice(end)];
  const gnuName = quoted ? name : name.replace(text.includes('\t') ? /(?<! ) +$/ : / .*/s, '');
  return gnuName === '/dev/null' ? { name: undefined, date: '' } : { name, gnuName, date: rest.trim() };
}

/** The name in `a/P b/P`. Spaces make that ambiguous unless both are the same, and other headers name those that differ. */
export function readSharedName(text: string, levels: number): string | undefined {
  const usual = levels === 1 ? /^a\/([^ ]+) b\/\1$/.exec(text)?.[1] : undefined;
  if (usual !== undefined) return stripName(`a/${usual}`, levels);
  const quoted = takeQuoted(text);
  const splits = quoted
    ? [[quoted[0], quoted[1].trimStart()]]
    : [...text.matchAll(/ /g)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
  const same = splits.find(([first, second]) => {
    const name = stripName(first!, levels);
    return name !== undefined && name === stripName(unquote(second!), levels);
  });
  return same && stripName(same[0]!, levels);
}
