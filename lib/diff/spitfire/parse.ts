// Spitfire's patches: `t:`, `i:` and `o:` headers over lines that start with +, - or #. They have no context.
import { pathFault } from '../../files/tree-paths.js';
import { PatchError } from '../model.js';
import { decodeName } from '../names.js';
import { withoutByteOrderMark } from '../parse/patch.js';

const TYPES = ['standard', 'pref', 'new', 'copy', 'marker'] as const;
const HEADER = /^([tio]):(.*)$/s;

export interface BodyLine {
  line: number;
  kind: '+' | '-' | '#';
  /** Without its first character and its line end. */
  text: string;
}

export interface SpitfireStep {
  line: number;
  type: (typeof TYPES)[number];
  /** For `new`, the same as the output. For `copy`, either may be the root, which is the empty path. */
  input: string;
  output: string;
  body: BodyLine[];
}

interface Draft {
  line: number;
  headers: Map<string, { line: number; value: string }>;
  body: BodyLine[];
}

export const trimmed = (text: string): string =>
  text.replace(/^[ \t\r\n]+/, '').replace(/(?<![ \t\r\n])[ \t\r\n]+$/, '');

export function isSpitfire(bytes: Buffer): boolean {
  return /^[ \t\r\n]*[tio]:/.test(withoutByteOrderMark(bytes).toString('latin1', 0, 4096));
}

function pathIn({ headers }: Draft, key: 'i' | 'o', mayBeRoot: boolean): string | undefined {
  const header = headers.get(key);
  if (!header) return undefined;
  const name = decodeName(header.value);
  if (name === undefined) throw new PatchError(header.line, 'this path is not UTF-8.');
  const path = name
    .split(/[\\/]/)
    .filter((part) => part !== '' && part !== '.')
    .join('/');
  const fault = path === '' && mayBeRoot && name !== '' ? undefined : pathFault(path);
  if (fault) throw new PatchError(header.line, `${name.slice(0, 300) || 'the empty path'} ${fault}.`);
  return path;
}

function finish(draft: Draft): SpitfireStep {
  const { line, headers } = draft;
  const given = headers.get('t') ?? { line, value: 'standard' };
  const type = TYPES.find((each) => each === given.value);
  if (!type)
    throw new PatchError(
      given.line,
      `the type ${given.value.slice(0, 100)} is not known.`,
      `The types are ${TYPES.join(', ')}.`,
    );
  const [input, output = input] = [pathIn(draft, 'i', type === 'copy'), pathIn(draft, 'o', type === 'copy')];
  if (output === undefined || (input === undefined && type !== 'new'))
    throw new PatchError(line, `a ${type} patch needs an ${type === 'new' ? 'o:' : 'i:'} line.`);

  const body = draft.body.filter(({ kind }) => kind !== '#' || type === 'marker');
  const stray = body.find(({ kind }) => type === 'copy' || (type === 'new' && kind === '-'));
  if (stray) throw new PatchError(stray.line, `a ${type} patch cannot have ${stray.kind} lines.`);
  if (type === 'marker' && body[0] && body[0].kind !== '#')
    throw new PatchError(body[0].line, 'this line has no #marker above it.');
  return { line, type, input: type === 'new' ? output : input!, output, body };
}

export function parseSpitfire(bytes: Buffer): SpitfireStep[] {
  const drafts: Draft[] = [];
  for (const [index, text] of withoutByteOrderMark(bytes).toString('latin1').split(/\r?\n/).entries()) {
    const [line, last] = [index + 1, drafts.at(-1)];
    const [, key, value = ''] = HEADER.exec(text) ?? [];
    if (value.trimEnd().includes('\r'))
      throw new PatchError(line, 'the lines of this patch end in CR alone.', 'Save it with LF.');
    if (key) {
      const startsAnother = !last || last.headers.has(key) || last.body.some(({ kind }) => kind !== '#');
      if (startsAnother) drafts.push({ line, headers: new Map(), body: [] });
      drafts.at(-1)!.headers.set(key, { line, value: trimmed(value) });
    } else if (last && /^[-+#]/.test(text)) {
      last.body.push({ line, kind: text[0] as BodyLine['kind'], text: text.slice(1) });
    } else if (trimmed(text) !== '') {
      throw new PatchError(line, 'this line starts with none of t:, i:, o:, +, - and #.');
    }
  }
  return drafts.map(finish);
}
