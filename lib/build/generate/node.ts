// A JavaScript or TypeScript generator. It has a process of its own, so that --watch runs its newest code.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build as compile, type BuildFailure, type Loader, type Plugin } from 'esbuild';
import { UserError } from 'mach-forge';
import { readText } from '../../files/user-files.js';
import { FASTER } from '../../mozbuild/backend/folders.js';
import { fileAt } from '../../mozbuild/backend/site.js';
import { updateOutput } from '../../mozbuild/outputs.js';
import { type Job, type Runner, runProgram } from './job.js';

/** Calls the function, and leaves what it wrote and returned in two files. Its job arrives on standard input. */
const CALLER = `
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
const { bundle, name, output, args } = JSON.parse(fs.readFileSync(0, 'utf8'));
const script = await import(bundle.url);
const generate = script[name] ?? script.default?.[name];
const pieces = [];
const stop = (message) => (console.error(message), process.exit(1));
if (typeof generate !== 'function') stop('The script exports no function ' + name + '.');
const result = await generate({ name: output, write: (piece) => void pieces.push(Buffer.from(piece)) }, ...args);
const isList = result instanceof Set || Array.isArray(result);
if (result && !isList) stop('The function ' + name + ' returned ' + String(result) + '.');
const files = [...(result || [])].map((each) => (each instanceof URL ? fileURLToPath(each) : String(each)));
const finish = () => {
  if (pieces.length > 0) fs.writeFileSync(bundle.file + '.out', Buffer.concat(pieces));
  fs.writeFileSync(bundle.file + '.json', JSON.stringify(files));
  process.exit(0);
};
// A callback may still write, but a timer must not keep it for ever.
process.on('beforeExit', finish);
setTimeout(finish, 1000).unref();
`;

/** Packages stay where they are, and each file still knows its own place. */
function asIfUnbundled({ site }: Job, packages: string[]): Plugin {
  return {
    name: 'as-if-unbundled',
    setup(build) {
      // So that --watch sees an import being made, or mended.
      build.onResolve({ filter: /^\./ }, ({ path: name, resolveDir }) => {
        site.stamps.of([path.resolve(resolveDir, name), path.dirname(path.resolve(resolveDir, name))]);
        return undefined;
      });
      build.onResolve({ filter: /^[^./]/ }, async ({ path: name, kind, resolveDir, pluginData }) => {
        if (pluginData === build) return undefined;
        const found = await build.resolve(name, { kind, resolveDir, pluginData: build });
        if (!found.path.includes(`${path.sep}node_modules${path.sep}`)) return undefined;
        packages.push(found.path);
        return { external: true, path: kind === 'require-call' ? found.path : pathToFileURL(found.path).href };
      });
      build.onLoad({ filter: /\.[cm]?[jt]s$/ }, async ({ path: file }) => {
        site.stamps.take(file);
        const filename = JSON.stringify(file);
        const dirname = JSON.stringify(path.dirname(file));
        const define = {
          __filename: filename,
          __dirname: dirname,
          'import.meta.filename': filename,
          'import.meta.dirname': dirname,
          'import.meta.url': JSON.stringify(pathToFileURL(file).href),
        };
        const loader: Loader = file.endsWith('ts') ? 'ts' : 'js';
        const { code } = await build.esbuild.transform(readText(file)!, {
          loader,
          define,
          sourcefile: file,
          sourcemap: 'inline',
          target: 'node20',
        });
        return { contents: code };
      });
    },
  };
}

/** Gives the files that went into it. */
async function bundle(job: Job, outfile: string): Promise<string[]> {
  const { source } = job.site.tops;
  const packages: string[] = [];
  const { metafile } = await compile({
    entryPoints: [fileAt(job.site, job.generator.script!)],
    absWorkingDir: source,
    outfile,
    plugins: [asIfUnbundled(job, packages)],
    bundle: true,
    metafile: true,
    platform: 'node',
    format: 'esm',
    sourcemap: 'inline',
    logLevel: 'silent',
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
  }).catch((error: BuildFailure) => {
    const [first] = error.errors ?? [];
    if (!first) throw error;
    const { text, location } = (first.detail as BuildFailure | undefined)?.errors?.[0] ?? first;
    throw new UserError(`${location ? `${location.file}:${location.line}: ` : ''}${text}`);
  });
  return [...Object.keys(metafile.inputs).map((each) => path.resolve(source, each)), ...packages];
}

export const runInNode: Runner = async (job) => {
  const { site, generator, output, inputs, cwd } = job;
  const file = path.join(site.tops.objects, FASTER, '.generator', 'script.mjs');
  try {
    const sources = await bundle(job, file);
    const args = [...inputs, ...generator.flags, ...(generator.isLocalized ? [{ locale: 'en-US' }] : [])];
    const input = JSON.stringify({
      bundle: { file, url: pathToFileURL(file).href },
      name: generator.function,
      output,
      args,
    });
    const caller = path.join(path.dirname(file), 'call.mjs');
    fs.writeFileSync(caller, CALLER);
    const before = site.stamps.retake(output);
    await runProgram(job, process.execPath, ['--enable-source-maps', caller], input);
    const returned = readText(`${file}.json`);
    if (returned === undefined) throw new UserError('The script ended before its function had returned.');
    if (fs.existsSync(`${file}.out`)) updateOutput(output, fs.readFileSync(`${file}.out`));
    // Unless it has written the file by its name.
    else if (site.stamps.retake(output) === before) updateOutput(output, '');
    return [...sources, ...(JSON.parse(returned) as string[]).map((each) => path.resolve(cwd, each))];
  } finally {
    fs.rmSync(path.dirname(file), { recursive: true, force: true });
  }
};
