// GitHub has three kinds of result for a commit: check runs, the workflow runs that own some of them, and statuses.
import type { HostCheck } from 'mach-forge';
import * as v from 'valibot';
import type { GitHubApi } from './github-api.js';

const RUN = {
  id: v.number(),
  status: v.nullish(v.string()),
  conclusion: v.nullish(v.string()),
  html_url: v.nullish(v.string()),
};
const CHECK_RUN = v.object({ ...RUN, name: v.string(), check_suite: v.nullish(v.object({ id: v.number() })) });
const WORKFLOW_RUN = v.object({ ...RUN, name: v.nullish(v.string()), check_suite_id: v.optional(v.number()) });
const STATUS = v.object({ context: v.string(), state: v.string(), target_url: v.nullish(v.string()) });

type WorkflowRun = v.InferOutput<typeof WORKFLOW_RUN>;

/** Nothing for one that was skipped. One that waits for somebody's approval has not ended. */
function resultOf({ status, conclusion }: Pick<WorkflowRun, 'status' | 'conclusion'>): HostCheck['result'] | undefined {
  if (status !== 'completed' || conclusion === 'action_required') return 'pending';
  if (conclusion === 'skipped') return undefined;
  if (conclusion === 'cancelled' || conclusion === 'stale') return 'cancelled';
  return conclusion === 'success' || conclusion === 'neutral' ? 'passed' : 'failed';
}

const isBad = (result: HostCheck['result'] | undefined): boolean => result === 'failed' || result === 'cancelled';

async function workflowRunsOf(api: GitHubApi, commit: string): Promise<WorkflowRun[]> {
  const runs: WorkflowRun[] = [];
  for await (const run of api.items('actions/runs', { head_sha: commit }, WORKFLOW_RUN, 'workflow_runs'))
    runs.push(run);
  return runs;
}

export async function checksOf(api: GitHubApi, commit: string): Promise<HostCheck[]> {
  // These come first: once they have ended, all of their check runs exist.
  const workflows = await workflowRunsOf(api, commit);
  const checks: (HostCheck & { id: number })[] = [];
  for await (const run of api.items(`commits/${commit}/check-runs`, { filter: 'all' }, CHECK_RUN, 'check_runs')) {
    const [result, group] = [resultOf(run), String(run.check_suite?.id)];
    if (result) checks.push({ id: run.id, name: run.name, group, result, url: run.html_url ?? undefined });
  }
  checks.sort((a, b) => a.id - b.id);
  for (const run of workflows) {
    const [result, group] = [resultOf(run), String(run.check_suite_id)];
    // A workflow that cannot start has no check run to fail.
    const isUntold = isBad(result) && !checks.some((each) => each.group === group && isBad(each.result));
    if (result && (result === 'pending' || isUntold))
      checks.push({ id: run.id, name: run.name ?? 'workflow', group, result, url: run.html_url ?? undefined });
  }
  const statuses: HostCheck[] = [];
  for await (const { context: name, state, target_url: url } of api.items(
    `commits/${commit}/status`,
    {},
    STATUS,
    'statuses',
  ))
    statuses.push({
      name,
      result: state === 'success' ? 'passed' : state === 'pending' ? state : 'failed',
      url: url ?? undefined,
    });
  return [...checks, ...statuses];
}

export async function rerunFailed(api: GitHubApi, commit: string): Promise<boolean> {
  let hasStarted = false;
  for (const { id } of (await workflowRunsOf(api, commit)).filter((run) => isBad(resultOf(run)))) {
    const rerun = api.call({
      method: 'POST',
      path: `actions/runs/${id}/rerun-failed-jobs`,
      body: {},
      schema: v.unknown(),
    });
    if (await api.ifAllowed(rerun, 'the failed checks cannot be run again')) hasStarted = true;
  }
  return hasStarted;
}
