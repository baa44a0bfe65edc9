// The patches of patch-package and pnpm, whose names say which installed package they are for.
import fs from 'node:fs';
import path from 'node:path';
import { PatchError, pathsOf } from '../../../diff/model.js';
import { DiskTree } from '../../../files/disk-tree.js';
import { isInside, toTreePath } from '../../../files/machine-paths.js';
import { isWithin } from '../../../files/tree-paths.js';
import { readText } from '../../../files/user-files.js';
import { labelOf, type Patch, PatchFailure, readable, toPatch } from '../../store/patch-file.js';
import { dependencyAt, type Installed, installedFor, manifestOf, MODULES, modulesOf } from './installed.js';
import { afterStep, beforeStep } from './steps.js';
import { projectsOf } from './workspaces.js';

const NAME = String.raw`(?:@[\w.~-]+\+)?\w[\w.~-]*`;
const OF_PATCH_PACKAGE = new RegExp(String.raw`^(${NAME}(?:\+\+${NAME})*)\+(\d+\.\d+\.\d+.*?)(\.dev)?\.patch$`);
const OF_PNPM = /^((?:@[\w.~-]+?__)?\w[\w.~-]*?)(?:@(\d+\.\d+\.\d+.*))?\.patch$/;

interface Target {
  name: string;
  version?: string;
  /** The real directory of each copy that is to be patched. */
  copies: string[];
  /** How many levels of the names in the patch lead to the package. */
  depth: number;
  /** An install may rightly lack it. */
  mayBeAbsent: () => boolean;
}

export interface Aimed {
  patches: Patch[];
  /** Where a package is not the version that its patch was made for. */
  otherReleases: string[];
  warnings: string[];
  /** The patches for packages that this install leaves out. */
  skipped: string[];
}

class Project {
  private readonly modules: string;
  private installed: Installed[] | undefined;

  constructor(
    private readonly folder: string,
    private readonly patchedBefore: readonly string[],
  ) {
    this.modules = modulesOf(folder);
  }

  private isForDevelopment(name: string): boolean {
    return manifestOf(path.dirname(this.modules)).devDependencies?.[name] !== undefined;
  }

  private mentions(file: string, text: string): boolean {
    return readText(path.join(path.dirname(this.modules), file))?.includes(text) === true;
  }

  private itself(name: string): string[] {
    return manifestOf(this.folder).name === name ? [this.folder] : [];
  }

  forPatchPackage({ name: file, files }: Patch): Target | undefined {
    const [, chain, rest, dev] = OF_PATCH_PACKAGE.exec(path.posix.basename(file)) ?? [];
    if (!chain) return undefined;
    const names = chain.split('++').map((each) => each.replace('+', '/'));
    const top = names.map((each) => `${MODULES}/${each}`).join('/');
    if (!files.flatMap(pathsOf).every((each) => each !== top && isWithin(each, top))) return undefined;
    const [name, found] = [names.at(-1)!, dependencyAt(this.modules, names)];
    return {
      name,
      version: rest!.split('+')[0],
      copies: found ? [found] : this.itself(name),
      depth: top.split('/').length,
      mayBeAbsent: () => dev !== undefined || this.isForDevelopment(names[0]!),
    };
  }

  forPnpm(patch: Patch): Target | undefined {
    const file = path.posix.basename(patch.name);
    const [, spelt, version] = OF_PNPM.exec(file) ?? [];
    if (!spelt || patch.files.flatMap(pathsOf).some((each) => isWithin(each, MODULES))) return undefined;
    const name = spelt.replace(/^(@.+?)__/, '$1/');
    this.installed ??= installedFor(projectsOf(path.dirname(this.modules)));
    const installed = this.installed.filter((each) => each.name === name);
    const copies = installed.flatMap((each) =>
      version === undefined || each.version === version ? each.directory : [],
    );
    const mayBeAbsent = (): boolean =>
      (installed.length === 0 && this.isForDevelopment(name)) ||
      ['  ', "  '", '  /'].some((start) => this.mentions('pnpm-lock.yaml', `\n${start}${name}@${version ?? ''}`));
    const target = { name, version, copies, depth: 0, mayBeAbsent };
    if (copies.length === 0 && this.itself(name).length > 0) return { ...target, copies: [this.folder] };
    if (this.installed.length === 0 && !fs.existsSync(this.modules)) return undefined;
    // With no version, the name may be that of any patch.
    return version !== undefined || ((copies.length > 0 || mayBeAbsent()) && !this.isOwn(patch)) ? target : undefined;
  }

  /** Whether it is for the folder's own files. */
  private isOwn(patch: Patch): boolean {
    const file = `/${path.posix.basename(patch.name)}`;
    if (
      ['package.json', 'pnpm-workspace.yaml'].some(
        (each) => this.mentions(each, 'patchedDependencies') && this.mentions(each, file),
      )
    )
      return false;
    const [paths, disk] = [patch.files.flatMap(pathsOf), new DiskTree(this.folder)];
    if (paths.some((each) => this.patchedBefore.includes(each))) return true;
    const states = new Map(paths.map((each) => [each, disk.read(each)]));
    return Boolean(afterStep(patch, states) ?? ([...states.values()].some(Boolean) && beforeStep(patch, states)));
  }
}

/**
 * Gives each such patch once for every copy of its package, with the paths that the files really have in `folder`.
 *
 * @param patchedBefore The paths that these patches are known to have changed.
 */
export function aimAtPackages(folder: string, patches: readonly Patch[], patchedBefore: readonly string[]): Aimed {
  const aimed: Aimed = { patches: [], otherReleases: [], warnings: [], skipped: [] };
  const isOfNode = fs.existsSync(modulesOf(folder)) || fs.existsSync(path.join(folder, 'package.json'));
  const project = new Project(folder, patchedBefore);
  for (const patch of patches) {
    const mayBeTheirs = isOfNode && patch.files.length > 0;
    const target = mayBeTheirs ? (project.forPatchPackage(patch) ?? project.forPnpm(patch)) : undefined;
    if (!target) {
      aimed.patches.push(patch);
      continue;
    }
    const { name, version, copies, depth } = target;
    const failure = (message: string, hint: string): PatchFailure =>
      new PatchFailure(patch, new PatchError(1, message, hint));
    if (copies.length === 0 && !target.mayBeAbsent()) {
      const hint = 'Install it, or rename or remove the patch.';
      throw failure(`this is for ${name}${version && depth === 0 ? ` ${version}` : ''}, which is not installed.`, hint);
    }
    if (copies.length === 0) aimed.skipped.push(patch.name);
    for (const copy of copies) {
      if (!isInside(copy, folder)) {
        const hint = 'Give a --path that holds it, such as the root of the workspace, unless other projects share it.';
        throw failure(`${name} is installed in ${copy}, which is outside ${folder}.`, hint);
      }
      const [prefix, installed] = [toTreePath(folder, copy), manifestOf(copy).version];
      if (version !== undefined && typeof installed === 'string' && installed.split('+')[0] !== version.split('+')[0]) {
        aimed.warnings.push(`${labelOf(patch)} was made for ${name} ${version}, and ${installed} is installed.`);
        aimed.otherReleases.push(prefix);
      }
      aimed.patches.push(readable(toPatch({ ...patch, prefix, ...(depth > 0 && { strip: depth + 1 }) }, patch.bytes)));
    }
  }
  return aimed;
}
