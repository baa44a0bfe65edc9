// From moz.build to dist/, without the compiler.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { areCurrent } from '../files/stamps.js';
import { BIN, INCLUDE } from '../mozbuild/backend/folders.js';
import type { Layout } from '../mozbuild/backend/layout.js';
import type { Site } from '../mozbuild/backend/site.js';
import { inTurn, runBackend } from './backend.js';
import { canLinkIn, fill, type Filled } from './fill.js';
import { chooseGenerators, nameOf } from './generate/choose.js';
import { Runs } from './generate/runs.js';
import { Schedule } from './generate/schedule.js';
import { type BuildRecord, type Built, recordOf, type Request } from './record.js';

export interface Attempt {
  request: Request;
  dryRun: boolean;
  /** How many generators may run at once. */
  jobs: number | undefined;
  /** The last build's record, if nothing has changed since. */
  current: BuildRecord | undefined;
}

/** Sorts what dist lacks by whose work it is. In a dry run, some of it would be written. */
function sortUnmade(
  context: CommandContext,
  { tops }: Site,
  { generators, landings }: Layout,
  { standings }: Schedule,
  unmade: Filled['unmade'],
): Record<'written' | 'missing' | 'failed', string[]> {
  const names = { written: [] as string[], missing: [] as string[], failed: [] as string[] };
  for (const { destination, item, place } of unmade) {
    const generator = generators.get(item.source);
    const standing = generator && standings.get(nameOf(generator));
    if (standing === 'generated') names.written.push(destination);
    else if (!destination.startsWith(`${BIN}/`) || standing === 'failed') continue;
    else if (generator || landings.get(destination)?.by !== 'jar.mn') names.missing.push(destination);
    else {
      const message = `${place}: there is no file ${path.relative(tops.objects, item.source)}, and nothing generates it.`;
      context.log.error('generator_failed', { output: destination, message }, 'error: {message}');
      names.failed.push(destination);
    }
  }
  return names;
}

async function build(context: CommandContext, site: Site, { request, dryRun, jobs, current }: Attempt): Promise<Built> {
  const { objects } = site.tops;
  const { key } = request;
  const runs = new Runs(context, site, key);
  const schedule = new Schedule(context, site, runs, dryRun, jobs);
  if (current?.repeated) {
    for (const each of current.unknown) site.reader.warnOf(each);
    await schedule.make({ waves: current.forced.map((each) => [each]), needed: new Set(current.forced) });
    const isAsBefore = !dryRun && schedule.namesOf('failed').length === 0 && areCurrent(current.stamps);
    if (isAsBefore) return { ...current.repeated, generated: schedule.namesOf('generated') };
  }

  const backend = runBackend(site, { key, dryRun });
  const { layout, manifests } = backend;
  const choice = chooseGenerators(site, backend);
  const obsolete = runs.removeObsolete(layout.generators, dryRun);
  await schedule.make(choice);
  schedule.reportFailures();

  const copiesLinks = request.copiesLinks || (!dryRun && !canLinkIn(objects));
  const filled = [BIN, INCLUDE].map((root) => fill(site, layout, root, { copiesLinks, dryRun }));
  const unmade = sortUnmade(
    context,
    site,
    layout,
    schedule,
    filled.flatMap((each) => each.unmade),
  );
  const built: Built = {
    objects,
    read: backend.read.size,
    generated: schedule.namesOf('generated'),
    kept: filled.reduce((sum, { kept }) => sum + kept, 0),
    written: [...filled.flatMap(({ written }) => written), ...unmade.written],
    removed: [...obsolete, ...filled.flatMap(({ removed }) => removed)],
    missing: unmade.missing,
    left: schedule.namesOf('left'),
    failed: [...schedule.namesOf('failed'), ...unmade.failed],
  };
  if (dryRun) return built;

  for (const name of [...manifests.created, ...manifests.updated, ...manifests.unchanged])
    site.stamps.retake(path.join(objects, name));
  const idle = { read: 0, generated: [], kept: built.kept + built.written.length, written: [], removed: [] };
  recordOf(objects, request).write({
    stamps: site.stamps.all,
    unknown: [...site.reader.unknown.values()],
    repeated: built.failed.length === 0 ? { ...built, ...idle } : undefined,
    forced: choice.waves.flat().filter((each) => each.isForced && built.generated.includes(nameOf(each))),
  });
  return built;
}

export const buildFaster = (context: CommandContext, site: Site, attempt: Attempt): Promise<Built> =>
  inTurn(context, site, attempt.dryRun, () => build(context, site, attempt));
