// Mozilla's generators that need no Python here.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { UserError } from 'mach-forge';
import { withSlashes } from '../../files/machine-paths.js';
import { parentOf } from '../../files/tree-paths.js';
import { display, isList, itemsOf } from '../../mozbuild/language/values.js';
import { updateOutput } from '../../mozbuild/outputs.js';
import { parseDefine } from '../../mozbuild/preprocess/defines.js';
import { Preprocessor, type PreprocessorOptions } from '../../mozbuild/preprocess/preprocessor.js';
import { nameOf } from './choose.js';
import type { Job, Runner } from './job.js';

const SILENCE = 'silence-missing-directive-warnings';
const OPTIONS = {
  define: { type: 'string', short: 'D' },
  undefine: { type: 'string', short: 'U' },
  filter: { type: 'string', short: 'F' },
  marker: { type: 'string', default: '#' },
  'output-encoding': { type: 'string', default: 'utf-8' },
  [SILENCE]: { type: 'boolean', default: false },
} as const;

const preprocessorFor = (
  { site, cwd }: Job,
  options: Pick<PreprocessorOptions, 'marker' | 'directivesAreOptional' | 'defines'>,
): Preprocessor =>
  new Preprocessor({ ...options, cwd, tops: site.tops, warn: site.warn, beforeReading: site.stamps.take });

export const preprocess: Runner = (job) => {
  const args = [...job.inputs, ...job.generator.flags];
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, tokens: true, strict: false });
  const preprocessor = preprocessorFor(job, {
    marker: String(values.marker),
    directivesAreOptional: values[SILENCE] === true,
  });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value = '' } = token;
    if (!Object.hasOwn(OPTIONS, name)) throw new UserError(`The preprocessor has no flag ${rawName}.`);
    if (name === 'define') preprocessor.defines.set(...parseDefine(value));
    if (name === 'undefine') preprocessor.defines.delete(value);
    if (name === 'filter') preprocessor.filters.add(value);
  }
  for (const file of positionals) preprocessor.process(file);
  updateOutput(job.output, preprocessor.output.toBytes(String(values['output-encoding'])));
  return preprocessor.dependencies;
};

export const substitute: Runner = (job) => {
  const { config, tops } = job.site;
  const directory = parentOf(nameOf(job.generator));
  const [source, objects] = [path.join(tops.source, directory), path.dirname(job.output)];
  const substs = [...config.substs].map(([name, make]): [string, string] => {
    const value = make();
    return [name, isList(value) ? itemsOf(value).map(display).join(' ') : display(value)];
  });
  const places = {
    top_srcdir: tops.source,
    topobjdir: tops.objects,
    srcdir: source,
    srcdir_rel: path.relative(objects, source),
    relativesrcdir: directory || '.',
    DEPTH: path.relative(objects, tops.objects) || '.',
  };
  const defines = new Map([
    ...substs,
    ...Object.entries(places).map(([name, file]) => [name, withSlashes(file)] as const),
  ]);
  const preprocessor = preprocessorFor(job, { marker: '', directivesAreOptional: true, defines });
  preprocessor.filters.add('attemptSubstitution');
  preprocessor.process(job.inputs[0]!);
  updateOutput(job.output, preprocessor.output.toBytes());
  return [];
};

/** One that exists stays, unless the environment gives a date: a new one has the whole program linked again. */
export const buildId: Runner = ({ context, output }) => {
  const given = context.env.MOZ_BUILD_DATE?.length === 14 ? context.env.MOZ_BUILD_DATE : undefined;
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000)
    .toISOString()
    .replace(/\D/g, '')
    .slice(0, 14);
  if (given || !fs.existsSync(output)) updateOutput(output, `#define MOZ_BUILDID ${given ?? local}\n`);
  return [];
};
