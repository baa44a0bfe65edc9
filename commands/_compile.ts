// `forge build`, by the tree's own tool.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import { clusterJobs, compilerCacheOf, environmentFor } from './build/tools/compiler-cache.js';
import { findBuild } from './build/tools/objects.js';
import { runTool, type Tool } from './build/tools/tool.js';
import { readConfig } from './project/config.js';
import { ENGINE } from './project/engine.js';

export async function compile(
  context: CommandContext,
  tool: Tool,
  given: number | undefined,
  args: readonly string[],
): Promise<void> {
  const cache = compilerCacheOf(context);
  const jobs =
    given ??
    (cache?.isDistributed ? await clusterJobs(context, cache) : undefined) ??
    readConfig(context.root).build?.jobs;
  if (tool.isMach) {
    findBuild(path.join(context.root, ENGINE));
    return runTool(context, tool, [...(jobs === undefined ? [] : ['-j', String(jobs)]), ...args]);
  }
  const parallel = jobs && {
    MAKEFLAGS: `${context.env.MAKEFLAGS ?? ''} -j${jobs}`.trim(),
    CMAKE_BUILD_PARALLEL_LEVEL: String(jobs),
    CARGO_BUILD_JOBS: String(jobs),
  };
  return runTool(context, tool, args, { env: { ...parallel, ...(cache && environmentFor(context, cache)) } });
}
