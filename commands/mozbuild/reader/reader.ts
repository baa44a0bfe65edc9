// Evaluates the moz.build files of a tree, each with what its ancestors hand down.
import fs from 'node:fs';
import path from 'node:path';
import { decodeText, UserError } from 'mach-forge';
import { joinPaths, parentOf } from '../../common/tree-paths.js';
import { nested } from '../language/functions.js';
import { fail, ScriptError, spendOnText, withinLimits } from '../language/limits.js';
import { executeFile } from '../language/statements.js';
import { parsePython, type PythonFile } from '../python.js';
import { type Config, ConfigDict } from './config.js';
import type { FilesBlock } from './files-block.js';
import { type Evaluation, Sandbox, type Template } from './sandbox.js';
import type { Table, Variables } from './variables.js';

export const MOZ_BUILD = 'moz.build';
const LARGEST_FILE = 16 << 20;

export interface ReaderOptions {
  /** The top of the source, as an absolute path. */
  top: string;
  config: Config;
  table: Table;
  /** Makes an unknown variable an error, and not a warning. */
  isStrict: boolean;
  /** Whether `export` does anything. */
  exports: boolean;
  warn: (file: string, message: string) => void;
}

/** What a directory hands down. */
interface Legacy {
  templates: ReadonlyMap<string, Template>;
  /** Each exported name, with the variables that have its value. */
  exported: ReadonlyMap<string, Variables>;
}

export interface Evaluated extends Legacy {
  variables: Variables;
  blocks: FilesBlock[];
}

const NOTHING: Legacy = { templates: new Map(), exported: new Map() };

export class Reader {
  private readonly results = new Map<string, Evaluated | UserError | undefined>();
  private readonly included = new Map<string, PythonFile>();
  private readonly unknown = new Set<string>();

  constructor(private readonly options: ReaderOptions) {}

  /** Nothing if there is no such file. A fault is given back, and not thrown. */
  evaluate(file: string): Evaluated | UserError | undefined {
    if (!this.results.has(file)) this.results.set(file, this.isFile(file) ? this.attempt(file) : undefined);
    return this.results.get(file);
  }

  private isFile(file: string): boolean {
    const name = path.join(this.options.top, file);
    return !file.includes('\0') && fs.existsSync(name) && fs.statSync(name).isFile();
  }

  /** One that fails passes on what it has inherited. */
  private legacyFor(file: string): Legacy {
    const directory = parentOf(file);
    if (directory === '') return NOTHING;
    const above = joinPaths(parentOf(directory), MOZ_BUILD);
    const result = this.evaluate(above);
    return result && !(result instanceof UserError) ? result : this.legacyFor(above);
  }

  private attempt(file: string): Evaluated | UserError {
    const legacy = this.legacyFor(file);
    try {
      return withinLimits(() => this.run(file, legacy));
    } catch (error) {
      if (error instanceof ScriptError) return new UserError(`${file}: ${error.message}`, { hint: error.hint });
      if (error instanceof UserError) return error;
      throw error;
    }
  }

  private parse(file: string): PythonFile {
    const name = path.join(this.options.top, file);
    if (fs.statSync(name).size > LARGEST_FILE) fail(`${file} is over the limit of ${LARGEST_FILE >> 20} MiB.`);
    const text = decodeText(fs.readFileSync(name), file).replace(/\r\n?/g, '\n');
    spendOnText(text.length);
    return parsePython(text, file);
  }

  private run(file: string, legacy: Legacy): Evaluated {
    const { top, config, table, isStrict, exports } = this.options;
    const names = new Set(legacy.exported.keys());
    const whereabouts = { sourceDirectory: parentOf(file), objectDirectory: parentOf(file), hasConfig: config.isReal };
    const warn = (message: string): void => this.options.warn(file, message);
    const evaluation: Evaluation = {
      ...{ table, whereabouts, warn, config: new ConfigDict(config), blocks: [] },
      topSourceDirectory: top.replaceAll(path.sep, '/'),
      topObjectDirectory: config.topObjectDirectory,
      onUnknown: isStrict
        ? undefined
        : (name) =>
            void (
              this.unknown.has(name) || (this.unknown.add(name), warn(`forge does not know the variable ${name}.`))
            ),
      export: (name) => {
        if (names.has(name)) fail(`${name} is exported already.`);
        if (exports && table.has(name)) names.add(name);
      },
      include: (resolved, sandbox) => {
        const [name, outer] = [resolved.slice(1), whereabouts.sourceDirectory];
        if (name.startsWith('../') || name.includes('\\')) fail(`${name} is outside the top of the source.`);
        if (!this.isFile(name)) fail(`there is no file ${name} to include.`);
        const source = this.included.get(name) ?? this.included.set(name, this.parse(name)).get(name)!;
        whereabouts.sourceDirectory = parentOf(name);
        nested(() => executeFile(source, sandbox));
        whereabouts.sourceDirectory = outer;
      },
    };
    const sandbox = new Sandbox(evaluation, legacy.templates);
    const { variables } = sandbox;
    for (const [name, from] of legacy.exported) variables.merge(from, [name], true);
    executeFile(this.parse(file), sandbox);
    return {
      variables,
      blocks: evaluation.blocks,
      templates: sandbox.templates,
      exported: new Map([...names].map((name) => [name, variables])),
    };
  }
}
