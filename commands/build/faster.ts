// From moz.build to dist/, without the compiler.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import type { Generator } from '../mozbuild/backend/contents.js';
import { BIN, entriesBelow, INCLUDE } from '../mozbuild/backend/manifests.js';
import { fileAt, type Site } from '../mozbuild/backend/site.js';
import { areCurrent } from '../mozbuild/stamps.js';
import { type Backend, type BackendOptions, inTurn, runBackend } from './backend.js';
import { canLinkIn, fill, type Filled } from './fill.js';
import { nameOf, Schedule, type Standing } from './generate/schedule.js';
import { type BuildRecord, type Built, type Request, writeRecord } from './record.js';

/** Each that is to run, with whether dist/bin needs it. */
function chooseGenerators(site: Site, { layout, directories }: Backend): Map<Generator, boolean> {
  const sources = entriesBelow(layout, BIN).flatMap(({ item }) => ('source' in item ? item.source : []));
  const included = directories.flatMap(({ contents }) => contents.dependencies.map((each) => fileAt(site, each)));
  const direct = [...layout.generators.keys()].filter((file) =>
    file.startsWith(path.join(site.tops.objects, BIN, path.sep)),
  );
  const needed = new Set([...sources, ...included, ...direct].flatMap((file) => layout.generators.get(file) ?? []));
  // Preprocessed files include the headers at the top, such as buildid.h, without saying so.
  const isShared = ({ directory, script, outputs }: Generator): boolean =>
    directory === '' && outputs[0]!.endsWith('.h') && !script?.endsWith('process_define_files.py');
  // Where Mozilla's tool builds too, the rest is for its compiler.
  const isOurs = (each: Generator): boolean => !site.config.isFromConfigure || each.kind === 'node' || isShared(each);
  const chosen = [...new Set(layout.generators.values())].filter((each) => needed.has(each) || isOurs(each));
  return new Map(chosen.map((each) => [each, needed.has(each)]));
}

/** Sorts what dist/bin lacks by whose work it is. */
function explain(
  context: CommandContext,
  site: Site,
  { layout }: Backend,
  schedule: Schedule,
  unmade: Filled['unmade'],
): Record<'written' | 'missing' | 'failed', string[]> {
  const names = { written: [] as string[], missing: [] as string[], failed: [] as string[] };
  for (const { destination, item, place } of unmade) {
    const generator = layout.generators.get(item.source);
    const standing = generator && schedule.standings.get(generator);
    if (standing === 'generated') names.written.push(destination);
    else if (!destination.startsWith(`${BIN}/`) || standing === 'failed') continue;
    else if (generator || layout.landings.get(destination)?.by !== 'jar.mn') names.missing.push(destination);
    else {
      const message = `${place}: there is no file ${path.relative(site.tops.objects, item.source)}, and nothing generates it.`;
      context.log.error('generator_failed', { output: destination, message }, 'error: {message}');
      names.failed.push(destination);
    }
  }
  return names;
}

async function runForced(
  context: CommandContext,
  site: Site,
  forced: readonly Generator[],
  options: BackendOptions,
): Promise<Map<string, Standing>> {
  const [schedule, standings] = [new Schedule(context, site, new Map(), options), new Map<string, Standing>()];
  for (const each of forced) standings.set(nameOf(each), await schedule.make(each, true));
  return standings;
}

/** @param current The last build's record, if nothing has changed since. */
export function buildFaster(
  context: CommandContext,
  site: Site,
  request: Request,
  dryRun: boolean,
  current?: BuildRecord,
): Promise<Built> {
  return inTurn(context, site, dryRun, async () => {
    const [{ objects }, options] = [site.tops, { key: request.key, dryRun }];
    const forced = await runForced(context, site, current?.forced ?? [], options);
    if (current?.repeated && ![...forced.values()].includes('failed') && areCurrent(current.stamps))
      return { ...current.repeated, generated: [...forced.keys()] };
    const backend = runBackend(site, options);
    const { layout, manifests } = backend;
    const schedule = new Schedule(context, site, layout.generators, options, forced);
    for (const [generator, isNeeded] of chooseGenerators(site, backend)) await schedule.make(generator, isNeeded);

    const copiesLinks = request.copiesLinks || (!dryRun && !canLinkIn(objects));
    const filled = [BIN, INCLUDE].map((root) => fill(site, layout, root, { copiesLinks, dryRun }));
    const { written, missing, failed } = explain(
      context,
      site,
      backend,
      schedule,
      filled.flatMap(({ unmade }) => unmade),
    );
    const generators = (standing: Standing): Generator[] =>
      [...schedule.standings].flatMap(([each, its]) => (its === standing ? each : []));
    const built: Built = {
      ...{ objects, read: backend.read.size, generated: generators('generated').map(nameOf) },
      kept: filled.reduce((sum, { kept }) => sum + kept, 0),
      written: [...filled.flatMap((each) => each.written), ...written],
      removed: filled.flatMap(({ removed }) => removed),
      ...{ missing, left: generators('left').map(nameOf), failed: [...generators('failed').map(nameOf), ...failed] },
    };
    if (dryRun) return built;

    for (const name of [...manifests.created, ...manifests.updated, ...manifests.unchanged])
      site.stamps.retake(path.join(objects, name));
    const repeated = {
      ...built,
      read: 0,
      generated: [],
      kept: built.kept + built.written.length,
      written: [],
      removed: [],
    };
    writeRecord(objects, request, {
      stamps: site.stamps.all,
      repeated: built.failed.length === 0 ? repeated : undefined,
      forced: generators('generated').filter(({ isForced }) => isForced),
    });
    return built;
  });
}
