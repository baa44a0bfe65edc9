// Compiles one source file by itself, and finds where it names other modules.
import fs from 'node:fs';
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
  code: string;
  map: string;
  /** An `import()` has no target when its specifier is computed or names nothing yet. */
  imports: { place: Exclude<Import, { type: 'import-meta' }>; target: Target | undefined }[];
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

class SourceFault extends Error {}

async function compile({ file, tsconfig }: Importer, text: string): Promise<{ code: string; map: string }> {
  const extension = path.extname(file).slice(1);
  try {
    return await transform(text, {
      ...OPTIONS,
      sourcefile: file,
      loader: extension.replace(/^[mc]/, '') as Loader,
      format: ({ json: 'esm', cts: 'cjs' } as const)[extension],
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

async function fill(unit: Unit): Promise<void> {
  const { file, inputs } = unit;
  inputs.has(file);
  const importer = { file, inputs, tsconfig: inputs.tsconfigFor(file) };
  const text = decodeText(fs.readFileSync(file), file);
  const { code, map } = await compile(importer, text);
  Object.assign(unit, { code: code.replace(/^#!/, '//'), map });

  await init();
  const [imports, , , hasModuleSyntax] = parse(unit.code);
  const mayBeCommonJs = !hasModuleSyntax && !/\.m[jt]s$/.test(file);
  unit.isCommonJs = /\.c[jt]s$/.test(file) || (mayBeCommonJs && /\bexports\b/.test(code));
  for (const place of imports) {
    if (place.type === 'import-meta') continue;
    const specifier = place.type === 'dynamic' && place.glob ? undefined : place.specifier;
    const target = specifier === undefined ? undefined : resolveSpecifier(specifier, importer, 'import');
    if (!target && place.type !== 'dynamic') throw missingImport(file, text, place.specifier);
    unit.imports.push({ place, target });
  }
  // esbuild prints every call this way. A match inside a string only adds a row that nothing looks up.
  for (const [, specifier = ''] of code.matchAll(/\brequire\("([^"\\\n]+)"\)/g)) {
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
  try {
    await fill(unit);
  } catch (error) {
    const reason = isUserError(error) && error.hint ? `${error.message} ${error.hint}` : messageOf(error);
    unit.failure = { reason, lasting: error instanceof SourceFault };
  }
  return unit;
}
