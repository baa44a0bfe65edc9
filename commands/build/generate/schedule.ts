// Runs generators in the order of their inputs, and only those that are out of date.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { messageWithHint } from '../../common/wording.js';
import { type Generator, refuse } from '../../mozbuild/backend/contents.js';
import type { Layout } from '../../mozbuild/backend/layout.js';
import { fileAt, type Site } from '../../mozbuild/backend/site.js';
import type { StampList } from '../../mozbuild/stamps.js';
import { type BackendOptions, digest } from '../backend.js';
import { readStored, store } from '../record.js';
import type { Runner } from './job.js';
import { buildId, preprocess, substitute } from './native.js';
import { pythonOf, runPython } from './python.js';

const RUNS = 'forge-generated.json';
const RUNNERS: Record<Exclude<Generator['kind'], 'rule'>, Runner> = {
  preprocess,
  substitute,
  'build-id': buildId,
  node: async (job) => (await import('./node.js')).runInNode(job),
  python: runPython,
};

interface Run {
  recipe: string;
  stamps: StampList;
}

/** One is `left` to the tree's own tool. */
export type Standing = 'current' | 'generated' | 'left' | 'failed';

export const nameOf = ({ outputs }: Generator): string => outputs[0]!.slice('!/'.length);

export class Schedule {
  readonly standings = new Map<Generator, Standing>();
  private readonly started = new Set<Generator>();
  private readonly runs: Map<string, Run>;

  constructor(
    private readonly context: CommandContext,
    private readonly site: Site,
    private readonly makers: Layout['generators'],
    private readonly options: BackendOptions,
    /** How those that are forced have fared, if this build has run them already. */
    private readonly forced: ReadonlyMap<string, Standing> = new Map(),
  ) {
    this.runs = new Map(readStored<[string, Run][]>(site.tops.objects, RUNS, options.key));
  }

  /** @param isRequired Makes it a failure that there is no Python to run it. */
  async make(generator: Generator, isRequired: boolean): Promise<Standing> {
    if (this.standings.has(generator)) return this.standings.get(generator)!;
    if (this.started.has(generator)) refuse(generator.place, `${nameOf(generator)} is made from itself.`);
    this.started.add(generator);
    const before: Standing[] = [];
    for (const file of this.prerequisitesOf(generator)) {
      const maker = this.makers.get(file);
      if (maker) before.push(await this.make(maker, isRequired));
    }
    const standing = before.includes('failed')
      ? 'failed'
      : await this.attempt(generator, isRequired, before.includes('generated'));
    return this.standings.set(generator, standing).get(generator)!;
  }

  private prerequisitesOf({ inputs, dependencies }: Generator): string[] {
    return [...inputs, ...dependencies].map((each) => fileAt(this.site, each));
  }

  private async attempt(generator: Generator, isRequired: boolean, followsOne: boolean): Promise<Standing> {
    const { context, site, options } = this;
    const { kind, isForced, place, script } = generator;
    if (kind === 'rule' || (kind === 'python' && !isRequired && !pythonOf(site))) return 'left';
    const recipe = digest([
      { ...generator, place: undefined },
      kind === 'substitute' && site.configStamps,
      kind === 'build-id' && context.env.MOZ_BUILD_DATE,
    ]);
    const last = this.runs.get(nameOf(generator));
    const earlier = this.forced.get(nameOf(generator));
    if (earlier) return earlier;
    const isCurrent = last?.recipe === recipe && site.stamps.match(last.stamps) && !isForced;
    if (options.dryRun && (followsOne || !isCurrent)) return 'generated';
    if (isCurrent) return 'current';
    // What the compiler makes, or a Makefile.
    if (site.stamps.of(this.prerequisitesOf(generator)).some(([file]) => !fs.existsSync(file))) return 'left';
    try {
      await this.run(generator, RUNNERS[kind], recipe);
      return 'generated';
    } catch (error) {
      context.signal.throwIfAborted();
      if (!(error instanceof UserError)) throw error;
      const by = script ? ` by ${script.slice(1)}:${generator.function}` : '';
      const message = `${place}: ${nameOf(generator)} cannot be generated${by}. ${messageWithHint(error)}`;
      context.log.error('generator_failed', { output: nameOf(generator), message }, 'error: {message}');
      return 'failed';
    }
  }

  private async run(generator: Generator, runner: Runner, recipe: string): Promise<void> {
    const { context, site, runs } = this;
    const { kind, script, directory } = generator;
    const [outputs, inputs] = [generator.outputs, generator.inputs].map((some) =>
      some.map((each) => fileAt(site, each)),
    ) as [string[], string[]];
    const [cwd, code] = [
      fileAt(site, `!/${directory}`),
      kind === 'node' || kind === 'python' ? [fileAt(site, script!)] : [],
    ];
    if (site.stamps.of(code).some(([file]) => !fs.existsSync(file))) throw new UserError('There is no such script.');
    context.log.debug('generator_start', { output: nameOf(generator), kind }, 'Generating {output}');
    for (const each of [cwd, ...outputs.map((file) => path.dirname(file))]) fs.mkdirSync(each, { recursive: true });
    // An output that is a symlink could lead a script into the source.
    for (const each of outputs)
      if (fs.lstatSync(each, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(each);
    const attempt = async (): Promise<Iterable<string>> =>
      runner({ context, site, generator, output: outputs[0]!, inputs, cwd });
    const found = await attempt().finally(() => outputs.forEach(site.stamps.retake));
    const absent = outputs.find((each) => !fs.existsSync(each));
    if (absent) throw new UserError(`It did not write ${absent}.`);
    runs.set(nameOf(generator), {
      recipe,
      stamps: site.stamps.of([...code, ...this.prerequisitesOf(generator), ...found, ...outputs]),
    });
    store(site.tops.objects, RUNS, this.options.key, [...runs]);
  }
}
