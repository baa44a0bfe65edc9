// Compiles one source file by itself, and finds where it names other modules.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { type Import, init, parse } from 'es-module-lexer';
import { type Loader, transform, type TransformFailure, type TransformOptions } from 'esbuild';
import { isUserError, messageOf } from '../../base/errors.js';
import { decodeText } from '../../base/text.js';
import { Inputs } from './inputs.js';
import { type Importer, resolveSpecifier, type Target } from './resolve.js';

/** The variable that holds a compiled file's `Scope`. */
export const SCOPE = '__forge';

export interface Unit {
  file: string;
  inputs: Inputs;
  isCommonJs: boolean;
  isStrict?: boolean;
  code: string;
  map: string;
  /** An `import()` has no target when its specifier is computed or names nothing yet. */
  imports: { place: Exclude<Import, { type: 'import-meta' }>; target: Target | undefined; needsInterop?: boolean }[];
  requires: Map<string, Target | undefined>;
  /** Why it cannot be used. `lasting` when only a change to its inputs could mend that. */
  failure?: { reason: string; lasting: boolean };
}

const OPTIONS: TransformOptions = {
  target: 'node20.19',
  platform: 'node',
  sourcemap: 'external',
  sourcesContent: false,
  logLevel: 'silent',
  supported: { 'import-attributes': true },
  define: {
    'import.meta': `${SCOPE}.meta`,
    __dirname: `${SCOPE}.meta.dirname`,
    __filename: `${SCOPE}.meta.filename`,
    require: `${SCOPE}.require`,
  },
};

interface Compiled {
  code: string;
  map: string;
}

class SourceFault extends Error {}

async function compile({ file, tsconfig }: Importer, text: string, format?: 'cjs'): Promise<Compiled> {
  const extension = path.extname(file).slice(1);
  try {
    return await transform(text, {
      ...OPTIONS,
      sourcefile: file,
      loader: extension.replace(/^[mc]/, '') as Loader,
      format: format ?? ({ json: 'esm', cts: 'cjs' } as const)[extension],
      tsconfigRaw: { compilerOptions: tsconfig?.config.compilerOptions as object },
    });
  } catch (error) {
    const [first] = (error as Partial<TransformFailure>).errors ?? [];
    throw first?.location ? new SourceFault(`${file}:${first.location.line}: ${first.text}`) : error;
  }
}

function missingImport(file: string, text: string, specifier: string): SourceFault {
  const line =
    text.split('\n').findIndex((each) => each.includes(`'${specifier}'`) || each.includes(`"${specifier}"`)) + 1;
  const advice = specifier.startsWith('.') ? '' : ' Install the package.';
  return new SourceFault(`${file}:${line || 1}: "${specifier}" cannot be found.${advice}`);
}

/**
 * Node's loader of ES modules takes milliseconds to start. A provider that imports only the framework and Node's own
 * modules, and exports only constants, behaves the same as CommonJS, so it is spared that.
 */
async function asCommonJs(importer: Importer, text: string, { code }: Compiled): Promise<Compiled | undefined> {
  const [imports, exports] = parse(code);
  const names = imports.flatMap((each) =>
    each.type === 'import-meta' || each.type === 'dynamic' ? [] : each.specifier,
  );
  const isSimple =
    names.includes('mach-forge') &&
    names.every((name) => name === 'mach-forge' || isBuiltin(name)) &&
    exports.every((each) => each.type === 'direct' && each.name !== 'default') &&
    !/^export (let|var|\{)/m.test(code) &&
    // CommonJS has these names already. Those that the file does not declare itself have been replaced by now.
    !/(?<![.\w])(__dirname|__filename|require|module|exports)\b/.test(code);
  // esbuild refuses a top-level await in CommonJS.
  return isSimple ? compile(importer, text, 'cjs').catch(() => undefined) : undefined;
}

/** tsc would make CommonJS of it, where an import can name any property of a CommonJS package. */
function expectsInterop({ file, inputs }: Importer): boolean {
  if (!/\.tsx?$/.test(file)) return false;
  const manifest = inputs.nearest(path.dirname(file), 'package.json');
  return manifest === undefined || !/"type"\s*:\s*"module"/.test(fs.readFileSync(manifest, 'latin1'));
}

function isCommonJsFile(file: string): boolean {
  try {
    const code = /\.c?js$/.test(file) ? fs.readFileSync(file, 'utf8') : '';
    return /\bexports\b/.test(code) && !parse(code)[3];
  } catch {
    return false;
  }
}

async function fill(unit: Unit): Promise<void> {
  const { file, inputs } = unit;
  inputs.has(file);
  const importer = { file, inputs, tsconfig: inputs.tsconfigFor(file) };
  const text = decodeText(fs.readFileSync(file), file);
  const asWritten = await compile(importer, text);
  const converted = await asCommonJs(importer, text, asWritten);
  const { code, map } = converted ?? asWritten;
  Object.assign(unit, {
    code: code.replace(/^#!/, '//'),
    map,
    isStrict: converted !== undefined || code.startsWith('"use strict"'),
  });

  const [imports, , , hasModuleSyntax] = parse(unit.code);
  const mayBeCommonJs = !hasModuleSyntax && !/\.m[jt]s$/.test(file);
  unit.isCommonJs = converted !== undefined || /\.c[jt]s$/.test(file) || (mayBeCommonJs && /\bexports\b/.test(code));
  for (const place of imports) {
    if (place.type === 'import-meta') continue;
    const specifier = place.type === 'dynamic' && place.glob ? undefined : place.specifier;
    const target = specifier === undefined ? undefined : resolveSpecifier(specifier, importer, 'import');
    if (!target && place.type !== 'dynamic') throw missingImport(file, text, place.specifier);
    const needsInterop =
      place.type === 'static' && target?.kind === 'native' && expectsInterop(importer) && isCommonJsFile(target.file);
    unit.imports.push({ place, target, needsInterop });
  }
  // esbuild prints every call this way. A match inside a string only adds a row that nothing looks up.
  for (const [, specifier = ''] of code.matchAll(/\brequire\)?\("([^"\\\n]+)"\)/g)) {
    unit.requires.set(specifier, resolveSpecifier(specifier, importer, 'require'));
  }
}

export async function transformFile(file: string): Promise<Unit> {
  const unit: Unit = {
    file,
    inputs: new Inputs(),
    isCommonJs: false,
    code: '',
    map: '',
    imports: [],
    requires: new Map(),
  };
  await init();
  try {
    await fill(unit);
  } catch (error) {
    const reason = isUserError(error) && error.hint ? `${error.message} ${error.hint}` : messageOf(error);
    unit.failure = { reason, lasting: error instanceof SourceFault };
  }
  return unit;
}
