// Tells from a project's files which tool's layout they have, and gives the config that uses it in place.
import fs from 'node:fs';
import path from 'node:path';
import { joinPaths } from '../../files/tree-paths.js';
import type { PatchesConfig, SetSpec } from '../../project/layout-config.js';
import { ENGINE } from '../../transaction/state-directory.js';
import { isPatchName, looksLikePatch, numberOf } from '../store/entries.js';
import { type FolderView, viewOfDisk } from '../store/folder-view.js';
import { ELECTRON_CONFIG } from '../store/layout.js';
import { MANIFEST, PATCHES } from '../store/manifest.js';
import { isSeriesName, MAIL_LIST } from '../store/series.js';

export interface Recognised {
  title: string;
  config: PatchesConfig;
}

const [DEBIAN, SOURCE_FORMAT] = ['debian/patches', 'debian/source/format'];
/** In the order in which VSCodium's script takes them, each with whom it is for. */
const CODIUM = { insider: 'insider', linux: 'linux', osx: 'macos', windows: 'windows', user: undefined };
const SAMPLED = 5;

function isNamedAfterItsFile(view: FolderView, name: string): boolean {
  const file = /^diff --git a\/(\S+) /.exec(fs.readFileSync(view.label(`${PATCHES}/${name}`), 'latin1'))?.[1];
  return `${file?.replaceAll('/', '-')}.patch` === path.posix.basename(name);
}

function inPatchesFolder(view: FolderView): Recognised | undefined {
  const files = view.filesBelow(PATCHES);
  const patches = files.filter((name) => isPatchName(path.posix.basename(name)));
  if (files.includes(ELECTRON_CONFIG) && files.some((name) => name.endsWith(`/${MAIL_LIST}`)))
    return { title: "Electron's layout", config: `${PATCHES}/${ELECTRON_CONFIG}` };
  if (files.includes('series') && view.isFile('pruning.list'))
    return { title: "ungoogled-chromium's series", config: { path: PATCHES, fuzz: 2, ignoreWhitespace: true } };
  if (files.includes('series') || files.includes(MAIL_LIST))
    return { title: `the series in ${PATCHES}/`, config: PATCHES };
  if (files.some(isSeriesName) || patches.length === 0) return undefined;
  if (
    patches.some((name) => name.includes('-')) &&
    patches.slice(0, SAMPLED).every((name) => isNamedAfterItsFile(view, name))
  )
    return { title: "Brave's layout", config: { path: PATCHES, perFile: true } };
  const folders = Object.entries(CODIUM).filter(([folder]) => view.filesIn(`${PATCHES}/${folder}`).length > 0);
  if (!folders.some(([, only]) => only)) return undefined;
  const sets = [['', undefined], ...folders].map(([folder = '', only]): SetSpec => ({
    path: joinPaths(PATCHES, folder),
    ignoreWhitespace: true,
    only,
  }));
  return { title: "VSCodium's layout", config: sets };
}

/** At the top, or one folder down. */
function seriesIn(root: string, view: FolderView): string[] {
  const isOwn = ({ name }: fs.Dirent): boolean => !name.startsWith('.') && name !== ENGINE && name !== 'node_modules';
  const folders = fs.readdirSync(root, { withFileTypes: true }).filter((each) => each.isDirectory() && isOwn(each));
  return ['', ...folders.map(({ name }) => name)]
    .flatMap((folder) =>
      view
        .filesIn(folder)
        .filter(isSeriesName)
        .map((name) => joinPaths(folder, name)),
    )
    .filter((name) => /\.(patch|diff)\b/.test(fs.readFileSync(view.label(name), 'latin1')))
    .sort();
}

/** More than one if there are several series, of which only the user knows how they go together. */
export function recogniseLayouts(root: string): Recognised[] {
  const view = viewOfDisk(root);
  const files = view.filesIn(PATCHES);
  const hasQueue = files.some(isPatchName) && !files.some(isSeriesName);
  const usual = hasQueue && files.includes(MANIFEST) ? undefined : inPatchesFolder(view);
  if (usual ?? hasQueue) return usual ? [usual] : [];
  // dpkg-source prefers its vendor's.
  if (view.isFile(`${DEBIAN}/debian.series`)) return [{ title: "Debian's series", config: `${DEBIAN}/debian.series` }];
  const isQuilt = view.isFile(SOURCE_FORMAT) && view.text(SOURCE_FORMAT).includes('quilt');
  if (view.isFile(`${DEBIAN}/series`) || isQuilt) return [{ title: "Debian's series", config: DEBIAN }];
  const series = seriesIn(root, view).map((name) => ({ title: `the series ${name}`, config: name }));
  // A recipe that lists its patches may give them any order, unless they have numbers.
  const loose = view.filesIn('').filter(looksLikePatch);
  const isNumbered =
    loose.length > 0 &&
    loose.every((name) => numberOf(name) !== undefined) &&
    view.filesIn('').some((name) => name.endsWith('.mk'));
  return series.length === 0 && isNumbered
    ? [{ title: 'a Buildroot package', config: { path: '.', tool: 'patch', removeEmpty: true } }]
    : series;
}
