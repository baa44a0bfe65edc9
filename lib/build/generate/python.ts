// A Python generator runs through the tree's own entry point, in the Python that configure chose.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { fileAt, type Site } from '../../mozbuild/backend/site.js';
import { readDependencies } from '../../mozbuild/dependency-file.js';
import { display } from '../../mozbuild/language/values.js';
import { type Runner, runProgram } from './job.js';

export const pythonOf = ({ config }: Site): string => display(config.substs.get('PYTHON3')?.() ?? '');

export const runPython: Runner = async (job) => {
  const { site, generator, output, inputs, cwd } = job;
  if (!pythonOf(site))
    throw new UserError('It needs Python, and the config names none.', {
      hint: 'Configure the tree, or write the generator in JavaScript or TypeScript.',
    });
  const stem = path.join(cwd, '.deps', path.basename(output));
  const entry = ['-m', 'mozbuild.action.file_generate', ...(generator.isLocalized ? ['--locale=en-US'] : [])];
  const files = [output, `${stem}.pp`, `${stem}.stub`, ...inputs];
  const args = [...entry, fileAt(site, generator.script!), generator.function!, ...files, ...generator.flags];
  await runProgram(job, pythonOf(site), args);
  return (readDependencies(`${stem}.pp`) ?? []).map((each) => path.resolve(cwd, each));
};
