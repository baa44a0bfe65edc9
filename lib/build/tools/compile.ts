// Has the tree's own tool build, with a number of jobs and the compiler cache.
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import type { Config } from '../../project/config.js';
import { ENGINE } from '../../project/engine/engine.js';
import { clusterJobs, compilerCacheOf, environmentFor } from './compiler-cache.js';
import { findBuild } from './objects.js';
import { runTool, type Tool } from './tool.js';

export async function usualJobs(context: CommandContext, config: Config): Promise<number | undefined> {
  const cache = compilerCacheOf(context);
  const ofCluster = cache?.isDistributed ? await clusterJobs(context, cache) : undefined;
  return ofCluster ?? config.build?.jobs;
}

export async function compile(
  context: CommandContext,
  tool: Tool,
  jobs: number | undefined,
  args: readonly string[],
): Promise<void> {
  if (tool.isMach) {
    findBuild(path.join(context.root, ENGINE));
    return runTool(context, tool, [...(jobs === undefined ? [] : ['-j', String(jobs)]), ...args]);
  }
  const cache = compilerCacheOf(context);
  const parallel = jobs && {
    MAKEFLAGS: `${context.env.MAKEFLAGS ?? ''} -j${jobs}`.trim(),
    CMAKE_BUILD_PARALLEL_LEVEL: String(jobs),
    CARGO_BUILD_JOBS: String(jobs),
  };
  return runTool(context, tool, args, { env: { ...parallel, ...(cache && environmentFor(context, cache)) } });
}
