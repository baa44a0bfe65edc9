// Each source file becomes one file in the cache, whose imports point at the other compiled files. So a module that
// two providers share is still one module, and top-level await, cycles and lazy imports work as Node has them.
// A compiled file is named by a hash of all that it leads to: it never changes once written, concurrent runs agree on
// it, and a process that has already loaded the old version gets the new one.
import { createHash } from 'node:crypto';
import path from 'node:path';
import { writeAtomically } from '../../base/files.js';
import { checksum, checksumOfFile, type Stamps } from '../index/stamps.js';
import { emit } from './emit.js';
import type { Target } from './resolve.js';
import { transformFile, type Unit } from './transform.js';

export interface CompiledProvider {
  file: string;
  /** It and the files it imports. */
  sources: string[];
  inputs: Stamps;
  /** The names of the compiled files, with checksums. Its own is the first. */
  outputs: Stamps;
  failure?: string;
}

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

function targetsOf(unit: Unit): (Target | undefined)[] {
  return [...unit.imports.map(({ target }) => target), ...unit.requires.values()];
}

function sourcesOf(unit: Unit): string[] {
  return targetsOf(unit).flatMap((target) => (target?.kind === 'source' ? target.file : []));
}

function eagerSourcesOf({ imports }: Unit): string[] {
  return imports.flatMap(({ place, target }) =>
    place.type !== 'dynamic' && target?.kind === 'source' ? target.file : [],
  );
}

async function transformAll(files: readonly string[]): Promise<Map<string, Unit>> {
  const units = new Map<string, Unit>();
  for (let wave = files; wave.length > 0;) {
    const done = await Promise.all(wave.map(transformFile));
    for (const unit of done) units.set(unit.file, unit);
    wave = [...new Set(done.flatMap(sourcesOf))].filter((file) => !units.has(file));
  }
  return units;
}

class Linker {
  private readonly digests = new Map<Unit, string>();
  private readonly names = new Map<string, string>();
  private readonly written = new Map<Unit, Stamps[number]>();

  constructor(
    private readonly units: ReadonlyMap<string, Unit>,
    private readonly directory: string,
    private readonly buildId: string,
  ) {
    for (const unit of units.values())
      this.digests.set(
        unit,
        sha256(JSON.stringify([unit.file, unit.code, unit.map, unit.failure, unit.imports, targetsOf(unit)])),
      );
  }

  link(file: string): CompiledProvider {
    const closure = this.closureOf(file);
    const failure = this.failureOf(file);
    return {
      file,
      sources: closure.map((unit) => unit.file),
      inputs: failure?.lasting === false ? [] : [...new Map(closure.flatMap((unit) => [...unit.inputs.stamps]))],
      outputs: failure ? [] : closure.map((unit) => this.written.get(unit) ?? this.write(unit)),
      failure: failure?.reason,
    };
  }

  /** What is imported lazily may be broken, or for another platform, as long as nothing asks for it. */
  private failureOf(file: string): Unit['failure'] {
    return this.closureOf(file, eagerSourcesOf).find((unit) => unit.failure)?.failure;
  }

  private closureOf(file: string, next: (unit: Unit) => string[] = sourcesOf): Unit[] {
    const files = new Set([file]);
    for (const each of files) for (const source of next(this.units.get(each)!)) files.add(source);
    return [...files].map((each) => this.units.get(each)!);
  }

  private locate({ kind, file }: Target & { file: string }): string {
    if (kind === 'native') return file;
    if (!this.names.has(file)) {
      const closure = this.closureOf(file);
      const hash = sha256(this.buildId + closure.map((unit) => this.digests.get(unit)).join()).slice(0, 20);
      const stem = path
        .parse(file)
        .name.replace(/[^\w-]/g, '_')
        .slice(0, 40);
      this.names.set(file, path.join(this.directory, `${stem}-${hash}.${closure[0]!.isCommonJs ? 'cjs' : 'mjs'}`));
    }
    return this.names.get(file)!;
  }

  private write(unit: Unit): Stamps[number] {
    const output = this.locate({ kind: 'source', file: unit.file });
    const isInCycle = this.closureOf(unit.file).some((each) => sourcesOf(each).includes(unit.file));
    const failure = this.failureOf(unit.file);
    const content = failure
      ? `throw new Error(${JSON.stringify(failure.reason)});`
      : emit(unit, (target) => this.locate(target), isInCycle);
    if (checksumOfFile(output) !== checksum(content)) {
      const map = JSON.parse(unit.map || '{ "mappings": "" }') as { mappings: string };
      writeAtomically(`${output}.map`, JSON.stringify({ ...map, sources: [unit.file], mappings: `;${map.mappings}` }));
      writeAtomically(output, content);
    }
    return this.written.set(unit, [path.basename(output), checksum(content)]).get(unit)!;
  }
}

export async function compileProviders(
  files: readonly string[],
  directory: string,
  buildId: string,
): Promise<CompiledProvider[]> {
  const linker = new Linker(await transformAll(files), directory, buildId);
  return files.map((file) => linker.link(file));
}
