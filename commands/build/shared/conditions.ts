// What the build commands need before they can run.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, condition, UserError } from 'mach-forge';
import { buildsIn } from '../../../lib/build/tools/objects.js';
import { taskFor } from '../../../lib/build/tools/tool.js';
import { configNameIn } from '../../../lib/project/config.js';
import { ENGINE, hasEngine } from '../../../lib/project/engine/engine.js';
import { openUpstream } from '../../../lib/project/kinds.js';

const isFork = ({ root }: CommandContext): boolean => configNameIn(root) !== undefined;

export const withEngine = condition(
  'It needs a fork with an engine. Run `forge setup`, and `forge download`.',
  (context) => isFork(context) && hasEngine(context.root),
);

export const withSource = condition(
  'It needs a fork with an engine (run `forge download`), or a moz.build in this directory.',
  (context) => (isFork(context) ? hasEngine(context.root) : fs.existsSync(path.join(context.cwd, 'moz.build'))),
);

/** Only mach's is known by its place. An invalid config is left for the command to report. */
export async function lacksBuild(context: CommandContext, job: string): Promise<boolean> {
  const { root } = context;
  try {
    return (
      isFork(context) &&
      hasEngine(root) &&
      (await openUpstream(root)).hasMach &&
      !taskFor(root, job) &&
      buildsIn(path.join(root, ENGINE)).length === 0
    );
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

export const NO_BUILD = 'There is no build in engine/obj-*. Run `forge build`.';

export const withBuild = (job: string): ReturnType<typeof condition> =>
  condition(NO_BUILD, async (context) => !(await lacksBuild(context, job)));
