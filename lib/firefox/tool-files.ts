// The files of a Firefox fork that tools write, and that belong in no patch.
import path from 'node:path';
import * as v from 'valibot';
import { isWithin } from '../files/tree-paths.js';
import { readJson } from '../files/user-files.js';
import { Exit } from '../process/exit-codes.js';
import { type Config, isFirefox } from '../project/config.js';

export type ToolClass = 'branding' | 'furnace';

const FURNACE = v.object({
  overrides: v.optional(v.record(v.string(), v.object({ basePath: v.string() }))),
  custom: v.optional(v.record(v.string(), v.object({ targetPath: v.string() }))),
});

export function toolClassifier(root: string, config: Config): (file: string) => ToolClass | undefined {
  if (!isFirefox(config)) return () => undefined;
  const { overrides = {}, custom = {} } =
    readJson(path.join(root, 'furnace.json'), FURNACE, { exitCode: Exit.furnace }) ?? {};
  const components = [
    ...Object.values(overrides).map(({ basePath }) => basePath),
    ...Object.values(custom).map(({ targetPath }) => targetPath),
  ]
    .map((each) => each.replace(/\/+$/, ''))
    .filter(Boolean);
  return (file) => {
    if (file === 'browser/moz.configure' || isWithin(file, `browser/branding/${config.binaryName}`)) return 'branding';
    const isStrings = Object.keys(custom).some((tag) => file === `toolkit/locales/en-US/toolkit/global/${tag}.ftl`);
    return isStrings || components.some((directory) => isWithin(file, directory)) ? 'furnace' : undefined;
  };
}
