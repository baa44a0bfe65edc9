// Reading the text and JSON files that users write, with errors that give the file and the line.
import fs from 'node:fs';
import { findNodeAtLocation, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { decodeText, UserError, type UserErrorOptions } from 'mach-forge';
import { type BaseIssue, type GenericSchema, type InferOutput, safeParse } from 'valibot';
import { refuseGitMarkers } from './git-markers.js';

const DEEPEST = 500;

interface Blame extends Pick<UserErrorOptions, 'exitCode' | 'hint'> {
  /** The hint for a file with git's conflict markers. */
  settling?: string;
}

/** Nothing when the file is absent. */
export function readText(file: string, { exitCode }: Blame = {}): string | undefined {
  try {
    return fs.existsSync(file) ? decodeText(fs.readFileSync(file), file) : undefined;
  } catch (error) {
    if (error instanceof UserError) throw new UserError(error.message, { hint: error.hint, exitCode });
    throw new UserError(`${file} cannot be read: ${(error as Error).message}`, { exitCode });
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

interface Misstep {
  offset: number;
  problem: string;
}

/** Where the text is nested too deeply for the libraries that find a fault's line, and that edit it. */
export function depthFault(text: string): Misstep | undefined {
  let depth = 0;
  for (const { 0: token, index: offset } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g)) {
    if (token === ']' || token === '}') depth--;
    else if (token.length === 1 && ++depth > DEEPEST)
      return { offset, problem: `this is nested over ${DEEPEST} deep.` };
  }
  return undefined;
}

/** `JSON.parse` does not always say where it stopped. */
function syntaxFault(text: string): Misstep {
  const errors: ParseError[] = [];
  parseTree(text, errors, { disallowComments: true });
  const [{ offset, error } = { offset: 0, error: undefined }] = errors;
  const before = text.slice(0, offset).trimEnd();
  const fault = (at: number, cause: string): Misstep => ({
    offset: at,
    problem: `this is not valid JSON: ${cause}.`,
  });
  if (text.trim() === '') return fault(0, 'it is empty');
  if (/^\/[/*]/.test(text.slice(offset))) return fault(offset, 'it cannot have comments');
  if (before.endsWith(',') && /^[\]}]/.test(text.slice(offset)))
    return fault(before.length, 'no comma may follow the last item');
  const words = error === undefined ? 'unexpected text' : printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
  return fault(offset, words.toLowerCase());
}

function schemaFault(text: string, issue: BaseIssue<unknown>): Misstep {
  const keys = (issue.path ?? []).map(({ key }) => key as string | number);
  const tree = parseTree(text);
  const nodes = keys.map((_, index) => tree && findNodeAtLocation(tree, keys.slice(0, index + 1)));
  const name = keys
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`))
    .join('')
    .replace(/^\./, '');
  const wrongType = `must be ${issue.expected
    ?.toLowerCase()
    .replace(/^[aeiou]/, 'an $&')
    .replace(/^[^a(]/, 'a $&')}`;
  const complaint = issue.kind !== 'schema' || !/^Invalid (type|key)/.test(issue.message) ? issue.message : undefined;
  const problem = complaint ?? (issue.input === undefined ? 'is missing' : wrongType);
  return { offset: nodes.findLast(Boolean)?.offset ?? 0, problem: `${name || 'the content'} ${problem}.` };
}

export interface JsonFault {
  line: number;
  problem: string;
}

/** A schema's own messages continue a sentence: `must be positive`. */
export function checkJson<Schema extends GenericSchema>(
  text: string,
  schema: Schema,
): { value: InferOutput<Schema>; fault?: undefined } | { fault: JsonFault } {
  const fail = ({ offset, problem }: Misstep): { fault: JsonFault } => ({
    fault: { line: lineAt(text, offset), problem },
  });
  const tooDeep = depthFault(text);
  if (tooDeep) return fail(tooDeep);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return fail(syntaxFault(text));
  }
  const result = safeParse(schema, value, { abortEarly: true });
  // The schemas only check. Giving back what was parsed keeps unknown keys, and their order.
  return result.success ? { value } : fail(schemaFault(text, result.issues[0]));
}

/** Nothing when the file is absent. */
export function readJson<Schema extends GenericSchema>(
  file: string,
  schema: Schema,
  blame: Blame = {},
  text: string | undefined = readText(file, blame),
): InferOutput<Schema> | undefined {
  if (text === undefined) return undefined;
  const result = checkJson(text, schema);
  const hint = blame.settling ?? 'Keep the lines that you want, and remove the markers.';
  if (result.fault) refuseGitMarkers(text, file, { ...blame, hint });
  if (result.fault) throw new UserError(`${file}:${result.fault.line}: ${result.fault.problem}`, blame);
  return result.value;
}
