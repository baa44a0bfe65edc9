// The child process that compiles providers, loads them and writes down what they declare.
import fs from 'node:fs';
import path from 'node:path';
import { isError, isSystemError, messageOf } from '../../base/errors.js';
import { describeModule } from '../../core/declarations/descriptions.js';
import type { ProviderModule } from '../../core/declarations/module.js';
import { type CompiledProvider, compileProviders } from '../compile/link.js';
import { nativeHost } from '../compile/native-host.js';
import { mapStack } from '../stack.js';
import type { IndexEntry } from './index-file.js';
import { CANNOT_WRITE, type Job } from './refresh.js';

const LOAD_SECONDS = 20;

const exit = process.exit.bind(process);

function loadInTime(compiled: string): Promise<ProviderModule> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new Error(`it was still loading after ${LOAD_SECONDS} s.`)),
      LOAD_SECONDS * 1000,
    );
    void nativeHost()
      .importProvider(compiled)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/** The message, with the place in the user's own sources when the stack has one. */
function explain(error: unknown, { sources }: CompiledProvider): string {
  const frames = isError(error) ? mapStack(error.stack ?? '').split('\n') : [];
  const places = frames.flatMap((frame) =>
    sources.filter((file) => frame.includes(`${file}:`)).map((file) => frame.slice(frame.indexOf(file))),
  );
  return places[0] ? `${places[0].replace(/:\d+\)?$/, '')}: ${messageOf(error)}` : messageOf(error);
}

async function describe(provider: CompiledProvider, directory: string): Promise<IndexEntry> {
  const { file, inputs, outputs, failure } = provider;
  if (failure !== undefined) return { file, inputs, outputs, failure };
  try {
    const module = await loadInTime(path.join(directory, outputs[0]![0]));
    const isEmpty =
      [module.commands, module.settings, module.categories, Object.keys(module.fields)].flat().length === 0;
    if (isEmpty && /^\s*@(Sub)?(Command|SettingsProvider)\b/m.test(fs.readFileSync(file, 'latin1'))) {
      return { file, inputs, outputs: [], failure: 'it has decorators, but exports no provider class.' };
    }
    return { file, inputs, outputs, ...describeModule(module) };
  } catch (error) {
    return { file, inputs: [], outputs: [], failure: explain(error, provider) };
  }
}

async function main(): Promise<void> {
  const job = JSON.parse(fs.readFileSync(0, 'utf8')) as Job;
  const providers = await compileProviders(job.files, job.directory, job.buildId);
  process.exit = (): never => {
    throw new Error('it calls process.exit while it loads.');
  };
  // What one provider leaves running must not count against the next.
  process.on('uncaughtException', () => {});
  for (const provider of providers)
    fs.appendFileSync(job.resultsFile, `${JSON.stringify(await describe(provider, job.directory))}\n`);
}

main().then(
  () => exit(0),
  (error: unknown) => exit(isSystemError(error) ? CANNOT_WRITE : 1),
);
