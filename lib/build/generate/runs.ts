// One generator: whether its last run still holds, and running it.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { DiskTree } from '../../files/disk-tree.js';
import { toTreePath } from '../../files/machine-paths.js';
import type { StampList } from '../../files/stamps.js';
import { amongObjects, type Generator } from '../../mozbuild/backend/contents.js';
import type { Layout } from '../../mozbuild/backend/layout.js';
import { fileAt, type Site } from '../../mozbuild/backend/site.js';
import type { Stored } from '../../mozbuild/stored.js';
import { digest } from '../backend.js';
import { storedIn } from '../record.js';
import { nameOf, prerequisitesOf } from './choose.js';
import type { Runner } from './job.js';
import { buildId, preprocess, substitute } from './native.js';
import { runPython } from './python.js';

const FILE = 'forge-generated.json';
const RUNNERS: Partial<Record<Generator['kind'], Runner>> = {
  preprocess,
  substitute,
  'build-id': buildId,
  node: async (job) => (await import('./node.js')).runInNode(job),
  python: runPython,
};

interface Run {
  recipe: string;
  inputs: StampList;
  outputs: StampList;
}

export class Runs {
  private readonly stored: Stored<[string, Run][]>;
  private readonly last: Map<string, Run>;

  /** @param key Changes with forge itself. */
  constructor(
    private readonly context: CommandContext,
    private readonly site: Site,
    private readonly key: string,
  ) {
    this.stored = storedIn(site.tops.objects, FILE, digest(site.tops));
    this.last = new Map(this.stored.read());
  }

  isCurrent(generator: Generator): boolean {
    const run = this.last.get(nameOf(generator));
    return run?.recipe === this.recipeOf(generator) && this.site.stamps.match([...run.inputs, ...run.outputs]);
  }

  /** Gives the outputs that nothing generates any more. One that something else has written since stays. */
  removeObsolete(generators: Layout['generators'], dryRun: boolean): string[] {
    const { stamps, tops } = this.site;
    const obsolete = [...this.last.values()]
      .flatMap(({ outputs }) => outputs)
      .filter(([file, stamp]) => !generators.has(file) && stamps.take(file) === stamp);
    for (const [file] of dryRun ? [] : obsolete) {
      fs.rmSync(file, { force: true });
      stamps.retake(file);
    }
    return obsolete.map(([file]) => toTreePath(tops.objects, file));
  }

  async run(generator: Generator): Promise<void> {
    const { context, site } = this;
    const { stamps } = site;
    const { kind, script, directory } = generator;
    const filesAt = (resolved: readonly string[]): string[] => resolved.map((each) => fileAt(site, each));
    const outputs = filesAt(generator.outputs);
    const code = filesAt(kind === 'node' || kind === 'python' ? [script!] : []);
    if (stamps.of(code).some(([file]) => !fs.existsSync(file))) throw new UserError('There is no such script.');
    context.log.debug('generator_start', { output: nameOf(generator), kind }, 'Generating {output}');
    const job = {
      context,
      site,
      generator,
      output: outputs[0]!,
      inputs: filesAt(generator.inputs),
      cwd: fileAt(site, `!/${directory}`),
    };
    this.makeRoom(generator);
    fs.mkdirSync(job.cwd, { recursive: true });
    try {
      const start = Date.now();
      const found = [...(await RUNNERS[kind]!(job))].filter((each) => !outputs.includes(each));
      const absent = outputs.find((each) => !fs.existsSync(each));
      if (absent) throw new UserError(`It did not write ${absent}.`);
      this.last.set(nameOf(generator), {
        recipe: this.recipeOf(generator),
        inputs: [...stamps.of([...code, ...prerequisitesOf(site, generator)]), ...stamps.ofReadSince(start, found)],
        outputs: outputs.map((file) => [file, stamps.retake(file)]),
      });
    } catch (error) {
      outputs.forEach(stamps.retake);
      throw error;
    }
    this.stored.write([...this.last]);
  }

  /** A symlink could lead an output into the source. */
  private makeRoom({ outputs }: Generator): void {
    const disk = new DiskTree(this.site.tops.objects);
    for (const name of outputs.map(amongObjects)) {
      const [file, blocker] = [disk.fileAt(name), disk.blockerOf(name)];
      if (blocker !== undefined)
        throw new UserError(`${disk.fileAt(blocker)} is in the way.`, { hint: 'Move it away.' });
      fs.mkdirSync(path.dirname(file), { recursive: true });
      if (fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(file);
    }
  }

  private recipeOf(generator: Generator): string {
    const { kind } = generator;
    return digest([
      { ...generator, place: undefined },
      kind !== 'python' && this.key,
      kind === 'substitute' && this.site.configStamps,
      kind === 'build-id' && this.context.env.MOZ_BUILD_DATE,
    ]);
  }
}
