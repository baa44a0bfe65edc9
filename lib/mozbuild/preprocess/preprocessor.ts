// Mozilla's line preprocessor. Several inputs may go through one, and share its defines, filters and output.
import path from 'node:path';
import { didYouMean, UserError } from 'mach-forge';
import { isBelow, withSlashes } from '../../files/machine-paths.js';
import { statOf } from '../../files/stamps.js';
import { readText } from '../../files/user-files.js';
import { abridged } from '../../text/abridged.js';
import { type Define, type Defines, textOf } from './defines.js';
import { holds } from './expression.js';
import { Output } from './output.js';

/** In the order in which they run. */
const FILTERS = ['attemptSubstitution', 'dumbComments', 'emptyLines', 'substitution'] as const;
const OPENING = ['if', 'ifdef', 'ifndef'];
const CONDITIONS = [...OPENING, 'elif', 'elifdef', 'elifndef', 'else', 'endif'];
const DIRECTIVES = [
  ...CONDITIONS,
  'define',
  'undef',
  'expand',
  'literal',
  'filter',
  'unfilter',
  'include',
  'includesubst',
  'error',
];
const DIRECTIVE = /^([a-z]+)(?:\s+(.*))?$/s;
const HAS_LINE_MARKERS = /\.(js|jsm|mjs|java|webidl)(\.in)?$/;
const MOST_EXPANSIONS = 32;
const DEEPEST_INCLUDE = 100;
const LARGEST_OUTPUT = 256 << 20;
const MOST_INCLUDES = 100_000;
/** As in Python. Converting millions of digits takes minutes. */
const LONGEST_NUMBER = 4300;

export interface PreprocessorOptions {
  /** What starts a directive. With the empty text, nothing does. */
  marker: string;
  /** Takes an input in which there is nothing to do. */
  directivesAreOptional: boolean;
  /** And does so even if it has comments. */
  dropsComments?: boolean;
  defines?: Defines;
  /** For a file that is named by a relative path. */
  cwd: string;
  warn: (message: string) => void;
  /** In a configured build, `FILE` and the line markers have `$OBJDIR` and `$SRCDIR` for these. */
  tops?: Tops;
  beforeReading?: (file: string) => void;
  /** May give a file's text, in place of that on disk. */
  textOf?: (file: string) => string | undefined;
  /** Where not all defines are known: an undefined name stays as it is, and `error` or a missing include does nothing. */
  isLenient?: boolean;
  /** Is shown each piece of the output, with where it came from. */
  onOutput?: (text: string, position: Position) => void;
}

export interface Tops {
  source: string;
  objects: string;
}

interface Branch {
  isLive: boolean;
  /** No later branch of this condition can be live. */
  isSettled: boolean;
  hasElse: boolean;
}

export interface Position {
  file: string;
  line: number;
}

/** What starts a directive in a file of this name. */
export const markerFor = (file: string): string => (file.endsWith('.css') ? '%' : '#');

export class Preprocessor {
  readonly defines: Map<string, Define>;
  readonly filters = new Set<string>();
  /** Every file that was read. */
  readonly dependencies = new Set<string>();
  readonly output = new Output();
  private readonly branches: Branch[] = [];
  /** The lines that include the current file, outermost first. */
  private readonly chain: Position[] = [];
  private here: Position = { file: '', line: 0 };
  private lastWritten: Position = { file: '', line: 0 };
  private includes = 0;
  private hasWorked = false;
  private hasComments = false;

  constructor(private readonly options: PreprocessorOptions) {
    this.defines = new Map(options.defines);
  }

  /** @param text Given for standard input, which is no file. */
  process(name: string, text?: string): void {
    const file = text === undefined ? path.resolve(this.options.cwd, name) : name;
    this.run(file, text ?? this.read(file));
    if (this.hasWorked || (this.options.directivesAreOptional && !this.hasComments)) return;
    throw new UserError(`${file}: no ${this.hasComments ? 'useful ' : ''}preprocessor directives were found.`, {
      hint: this.hasComments
        ? `Its lines that start with ${this.options.marker} would be dropped. Install it as it is, or choose another marker.`
        : 'Install it as it is. `forge preprocess` takes it with --silence-missing-directive-warnings.',
    });
  }

  private fail(code: string, problem: string, hint?: string): never {
    const place = ({ file, line }: Position): string => `${file}:${line}`;
    const chain = this.chain
      .slice(-10)
      .reverse()
      .map((each) => `\n  included from ${place(each)}`);
    throw new UserError(`${this.here.file && `${place(this.here)}: `}${code}: ${problem}${chain.join('')}`, { hint });
  }

  private read(file: string): string {
    const { beforeReading, textOf: substitute, isLenient } = this.options;
    beforeReading?.(file);
    const text = substitute?.(file) ?? (statOf(file)?.isFile() ? readText(file) : undefined);
    if (text === undefined && !isLenient) this.fail('FILE_NOT_FOUND', `there is no file ${abridged(file, 1000)}.`);
    this.dependencies.add(file);
    return text ?? '';
  }

  private nameOf(file: string): string {
    const { tops } = this.options;
    if (!tops) return file;
    const [top, name] = isBelow(file, tops.objects) ? [tops.objects, '$OBJDIR'] : [tops.source, '$SRCDIR'];
    return isBelow(file, top) ? name + withSlashes(file.slice(top.length)) : file;
  }

  private moveTo(position: Position): void {
    const { file, line } = (this.here = position);
    this.defines
      .set('FILE', this.nameOf(file))
      .set('LINE', BigInt(line))
      .set('DIRECTORY', file && path.dirname(path.resolve(this.options.cwd, file)));
  }

  private run(file: string, text: string): void {
    const outer = (this.lastWritten = this.here);
    this.moveTo({ file, line: 0 });
    const lines = text.replace(/\r\n?/g, '\n');
    for (let start = 0, line = 1; start < lines.length; line++) {
      const end = lines.indexOf('\n', start) + 1 || lines.length;
      this.here = { file, line };
      this.defines.set('LINE', BigInt(line));
      this.handle(lines.slice(start, end));
      start = end;
    }
    this.moveTo(outer);
  }

  private get isLive(): boolean {
    return this.branches.at(-1)?.isLive ?? true;
  }

  private handle(line: string): void {
    const { marker } = this.options;
    const trimmed = line.trim();
    const rest = marker !== '' && trimmed.startsWith(marker) ? trimmed.slice(marker.length) : undefined;
    const [, word, args = ''] = DIRECTIVE.exec(rest ?? '') ?? [];
    if (word !== undefined) {
      if (!DIRECTIVES.includes(word))
        this.fail(
          'INVALID_CMD',
          `${marker}${abridged(word)} is no directive.`,
          didYouMean(word, DIRECTIVES) ?? `A comment needs a space after the ${marker}.`,
        );
      this.hasWorked = true;
      if (CONDITIONS.includes(word)) this.branch(word, args);
      else if (this.isLive) this.perform(word, args);
    } else if (this.isLive && rest !== undefined && line.startsWith(marker)) {
      if (DIRECTIVES.includes(DIRECTIVE.exec(rest.trimStart())?.[1] ?? ''))
        this.fail(
          'AMBIGUOUS_COMMENT',
          'this comment looks like a directive.',
          `Remove the space after the ${marker}, or reword it.`,
        );
      this.hasComments = !this.options.dropsComments;
    } else if (this.isLive) this.write(line);
  }

  private branch(word: string, args: string): void {
    if (OPENING.includes(word)) this.branches.push({ isLive: false, isSettled: !this.isLive, hasElse: false });
    const branch = this.branches.at(-1) ?? this.fail('SYNTAX_ERR', `this ${word} belongs to no if.`);
    if (word === 'endif') return void this.branches.pop();
    // Mozilla's takes the lines after a misplaced else, and trees may rely on that.
    const isMisplaced = branch.hasElse && (branch.isLive || word === 'else') && this.branches.at(-2)?.isLive !== false;
    if (isMisplaced) this.options.warn(`${this.here.file}:${this.here.line}: this ${word} follows an else.`);
    branch.hasElse ||= word === 'else';
    branch.isLive = isMisplaced || (!branch.isSettled && (word === 'else' || this.test(word.replace(/^el/, ''), args)));
    branch.isSettled ||= branch.isLive;
  }

  private test(word: string, args: string): boolean {
    if (word === 'if')
      return (
        holds(args, this.defines) ??
        this.fail(
          'SYNTAX_ERR',
          `"${abridged(args)}" is no condition.`,
          'A condition has names, digits, defined(NAME), !, ==, !=, && and ||, and no other brackets.',
        )
      );
    if (/\W/.test(args)) this.fail('INVALID_VAR', `"${abridged(args)}" is not one name.`);
    return this.defines.has(args) === (word === 'ifdef');
  }

  private perform(word: string, args: string): void {
    switch (word) {
      case 'define': {
        const [, name = '', given] = /^(\w+)(?:\s(.*))?/s.exec(args) ?? this.fail('SYNTAX_DEF', 'define needs a name.');
        const value = given ? this.filtered(given) : '';
        const isInt = value.length <= LONGEST_NUMBER && /^\s*[-+]?\d+(_\d+)*\s*$/.test(value);
        return void this.defines.set(name, isInt ? BigInt(value.replace(/[\s_+]/g, '')) : value);
      }
      case 'undef':
        if (!/^\w+$/.test(args)) this.fail('SYNTAX_DEF', 'undef needs one name.');
        return void this.defines.delete(args);
      case 'expand': {
        let count = 0;
        const expand = (name: string): string | undefined =>
          count++ < MOST_EXPANSIONS ? (this.valueOf(name) ?? '') : undefined;
        return this.write(`${this.replaced(args, /__(\w+)__/g, expand)}\n`);
      }
      case 'literal':
        return this.write(`${args}\n`);
      case 'filter':
      case 'unfilter':
        for (const name of args.split(/\s+/)) this.filters[word === 'filter' ? 'add' : 'delete'](name);
        return;
      case 'include':
      case 'includesubst':
        return this.include(this.filtered(word === 'include' ? args : this.substituted(args, true)));
      default:
        if (!this.options.isLenient) this.fail('ERROR', args);
    }
  }

  private include(name: string): void {
    if (this.chain.length >= DEEPEST_INCLUDE || ++this.includes > MOST_INCLUDES)
      this.fail(
        'INCLUDE_LIMIT',
        `includes are nested over ${DEEPEST_INCLUDE} deep, or there are over ${MOST_INCLUDES}.`,
        'A file may include itself.',
      );
    const file = path.resolve(this.options.cwd, path.dirname(this.here.file), name);
    const text = this.read(file);
    this.chain.push(this.here);
    this.run(file, text);
    this.chain.pop();
  }

  private valueOf(name: string): string | undefined {
    return this.defines.has(name) ? textOf(this.defines.get(name)!) : undefined;
  }

  private substituted(text: string, isStrict: boolean): string {
    return this.replaced(text, /@(\w+)@/g, (name) => {
      if (isStrict && !this.options.isLenient && !this.defines.has(name))
        this.fail('UNDEFINED_VAR', `${abridged(name)} is not defined.`, didYouMean(name, this.defines.keys()));
      return this.valueOf(name);
    });
  }

  /** A name with no value stays as it is written. The size is checked before the text is made. */
  private replaced(text: string, pattern: RegExp, valueOf: (name: string) => string | undefined): string {
    let size = text.length;
    return text.replace(pattern, (found, name: string) => {
      const value = valueOf(name) ?? found;
      this.checkSize((size += value.length));
      return value;
    });
  }

  private checkSize(size: number): void {
    if (size > LARGEST_OUTPUT) this.fail('SIZE_LIMIT', `the text is over the limit of ${LARGEST_OUTPUT >> 20} MiB.`);
  }

  private filtered(line: string): string {
    let text = line;
    for (const filter of FILTERS.filter((each) => this.filters.has(each))) {
      if (filter === 'dumbComments') text = text.replace(/^\s*\/\/[^\n]*/, '');
      else if (filter === 'emptyLines') text = text === '\n' ? '' : text;
      else text = this.substituted(text, filter === 'substitution');
    }
    return text;
  }

  private write(line: string): void {
    const { file, line: number } = this.here;
    const last = this.lastWritten;
    const follows = number === last.line + 1 && (last.file === '' || last.file === file);
    const text = this.filtered(line);
    const added = (follows || !HAS_LINE_MARKERS.test(file) ? '' : `//@line ${number} "${this.nameOf(file)}"\n`) + text;
    this.checkSize(this.output.length + added.length);
    this.output.add(added);
    this.options.onOutput?.(added, this.here);
    this.lastWritten = this.here;
    this.hasWorked ||= text !== line;
  }
}
