// In a project that lies inside its engine, `git clean` removes the link. A note outlives that, and says where it led.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { lstatIfPresent } from '../../files/file-state.js';
import { readJson } from '../../files/user-files.js';
import { gitDirectoryOf } from '../../git/git.js';
import { ENGINE, formatVersion, safeOf } from '../../transaction/state-directory.js';

const VERSION = 1;
const SCHEMA = v.object({ version: formatVersion(VERSION), target: v.string() });

const noteOf = (root: string): string => path.join(safeOf(root), 'engine-link.json');

/** Notes the link as it is now, or that there is none which leads up. */
export function noteLink(root: string): void {
  const [link, file] = [path.join(root, ENGINE), noteOf(root)];
  const target = fs.existsSync(link) ? path.relative(fs.realpathSync(root), fs.realpathSync(link)) : '';
  if (!/^\.\.([\\/]\.\.)*$/.test(target)) return fs.rmSync(file, { force: true });
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, JSON.stringify({ version: VERSION, target }));
}

export function refuseLostLink(root: string): void {
  if (lstatIfPresent(path.join(root, ENGINE))) return;
  const target = readJson(noteOf(root), SCHEMA, { hint: 'Upgrade forge, or delete the file.' })?.target;
  if (target === undefined || !gitDirectoryOf(path.join(fs.realpathSync(root), target))) return;
  throw new UserError(`The link from ${ENGINE} to ${target} is gone, as after \`git clean\`.`, {
    hint: `To restore it, run \`forge setup --adopt ${target}\` in ${root}. For an engine of its own instead, run \`forge download --force\`.`,
  });
}
