// The files of a Firefox fork that tools write, and that belong in no patch.
import path from 'node:path';
import { UserError } from 'mach-forge';
import * as v from 'valibot';
import { isInAny, isWithin } from '../files/tree-paths.js';
import { readJson } from '../files/user-files.js';
import { Exit } from '../process/exit-codes.js';
import type { ToolFiles } from '../project/upstream.js';
import { listed } from '../text/wording.js';
import type { FirefoxConfig } from './config.js';
import { CUSTOM_ELEMENTS } from './furnace/places.js';
import { WIDGET_JAR } from './register/rules.js';

const FURNACE = v.object({
  overrides: v.optional(v.record(v.string(), v.object({ basePath: v.string() }))),
  custom: v.optional(v.record(v.string(), v.object({ targetPath: v.string() }))),
});

const brandingFiles = (binaryName: string): ToolFiles => ({
  name: 'branding',
  heading: 'Written from the config',
  has: (file) => file === 'browser/moz.configure' || isWithin(file, `browser/branding/${binaryName}`),
  objectToExport(_context, files) {
    throw new UserError(`The build writes these files from the config, so they belong in no patch:${listed(files)}`, {
      hint: 'Name the files that you want, with `forge export`.',
    });
  },
});

function furnaceFiles(root: string): ToolFiles {
  const { overrides = {}, custom = {} } =
    readJson(path.join(root, 'furnace.json'), FURNACE, { exitCode: Exit.furnace }) ?? {};
  const components = [
    ...Object.values(overrides).map(({ basePath }) => basePath),
    ...Object.values(custom).map(({ targetPath }) => targetPath),
  ]
    .map((each) => each.replace(/\/+$/, ''))
    .filter(Boolean);
  return {
    name: 'furnace',
    heading: 'Written by Furnace',
    has: (file) =>
      Object.keys(custom).some((tag) => file === `toolkit/locales/en-US/toolkit/global/${tag}.ftl`) ||
      isInAny(file, components),
    hasLinesIn: (file) => file === WIDGET_JAR || file === CUSTOM_ELEMENTS,
    objectToExport: ({ log }, files) =>
      log.warn(
        'furnace_exported',
        { files, list: listed(files) },
        'warning: Furnace writes these from components/, so a patch that has them falls behind. `forge export` takes only what you name:{list}',
      ),
  };
}

export const toolFilesOf = (root: string, { binaryName }: FirefoxConfig): ToolFiles[] => [
  brandingFiles(binaryName),
  furnaceFiles(root),
];
