// The object directory that the tree's mach has made.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { statOf } from '../../files/stamps.js';
import { checkJson, readText } from '../../files/user-files.js';
import { Exit } from '../../process/exit-codes.js';
import { listed } from '../../text/wording.js';

const MOZINFO = v.object({ topsrcdir: v.optional(v.string()), topobjdir: v.optional(v.string()) });

export const buildsIn = (engine: string): string[] =>
  (fs.existsSync(engine) ? fs.readdirSync(engine) : []).filter(
    (name) => name.startsWith('obj-') && statOf(path.join(engine, name, 'dist'))?.isDirectory(),
  );

/** Nothing if there is none. Throws if there are several, or if the checkout has moved since. */
export function findBuild(engine: string): string | undefined {
  const names = buildsIn(engine);
  if (names.length > 1)
    throw new UserError(`There are several builds in ${engine}:${listed(names)}`, {
      hint: 'Remove all but one.',
      exitCode: Exit.build,
    });
  if (names.length === 0) return undefined;
  const objects = path.join(engine, names[0]!);
  const info = checkJson(readText(path.join(objects, 'mozinfo.json')) ?? '{}', MOZINFO);
  const { topsrcdir = engine, topobjdir = objects } = info.fault ? {} : info.value;
  const isSame = (stated: string, found: string): boolean =>
    fs.existsSync(stated) && fs.realpathSync.native(stated) === fs.realpathSync.native(found);
  if (!isSame(topsrcdir, engine) || !isSame(topobjdir, objects))
    throw new UserError(
      `${objects} was built at ${isSame(topsrcdir, engine) ? topobjdir : topsrcdir}, and has moved since.`,
      { hint: 'Remove it, and run `forge build`.' },
    );
  return objects;
}

/** Whether a file that configure has read is newer than what it wrote. */
export function needsConfigure(objects: string, mozconfig: string): boolean {
  const written = statOf(path.join(objects, 'config.status'))?.mtimeMs;
  const inputs = readText(path.join(objects, 'config_status_deps.in'))?.split(/\r?\n/).filter(Boolean) ?? [];
  return written !== undefined && [mozconfig, ...inputs].some((file) => (statOf(file)?.mtimeMs ?? 0) > written);
}
