// What `doctor` looks at.
import type { CommandContext } from 'mach-forge';
import { startProgram } from '../../process/programs.js';
import { type Check, examine, fail, type Verdict } from '../../project/check.js';
import { lastDownload, readFireForgeState } from '../../project/engine/downloaded-bases.js';
import { noCommitIn, openEngine } from '../../project/engine/engine.js';
import { openUpstream } from '../../project/kinds.js';
import type { Upstream } from '../../project/upstream.js';
import { count } from '../../text/wording.js';
import { type Head, readHead } from '../../transaction/head.js';
import { HALF_DONE, isHalfDone } from '../../transaction/recovery.js';
import { isRebasing, refuseDuringRebase } from '../rebase/session.js';
import { CONVERTED, CONVERTED_HINT, mayBeConverted } from '../sharing/line-ends.js';
import { type BaseFault, findBaseFault } from '../stack/base-check.js';
import { Stack } from '../stack/stack.js';
import { readStatus } from '../stack/status.js';
import { readable } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { refuseIdle, warnOfUnusedFiles } from './unused.js';
import { warnOfSharedNumbers, warnOfStaleRows } from './warnings.js';

const OLDEST_GIT = [2, 30] as const;

async function gitVersion(context: CommandContext): Promise<string> {
  const program = startProgram(context, 'git', ['--version']);
  const [output] = await Promise.all([program.child.stdout.toArray(), program.ended]);
  const [version = '', major, minor] = /(\d+)\.(\d+)\S*/.exec(output.join('')) ?? [];
  const isRecent = Number(major) > OLDEST_GIT[0] || (Number(major) === OLDEST_GIT[0] && Number(minor) >= OLDEST_GIT[1]);
  return isRecent ? version : fail(`git ${version} is too old.`, `Install ${OLDEST_GIT.join('.')} or later.`);
}

function judgeHead(
  context: CommandContext,
  head: Head,
  upstream: Upstream | undefined,
  fault: BaseFault | undefined,
): Verdict {
  if (fault && fault.base !== head.commit) throw fault;
  const place = `at commit ${head.commit.slice(0, 10)}`;
  // A checkout that was adopted may be on any branch.
  if (!upstream?.needsBranch || head.branch === `refs/heads/${upstream.branch}` || !lastDownload(context, head.commit))
    return fault ? { warning: `${fault.message} ${fault.hint}` } : place;
  return head.branch
    ? fail(
        `The engine is on ${head.branch}, and not on the branch ${upstream.branch}.`,
        `Run there: git switch ${upstream.branch}`,
      )
    : { warning: `detached ${place}` };
}

function stateOf(context: CommandContext): string {
  if (isHalfDone(context.root)) fail(HALF_DONE, '`forge undo` takes back what it left.');
  refuseDuringRebase(context.root);
  const pending = readFireForgeState(context)?.pendingResolution;
  return pending
    ? fail(`${pending.patchFilename} waits to be resolved.`, 'Run `forge resolve`.')
    : 'no command is half done';
}

export async function checkUp(context: CommandContext): Promise<Check[]> {
  const { root } = context;
  const checks: Check[] = [];
  const passes = async (...args: Parameters<typeof examine>): Promise<boolean> => {
    checks.push(await examine(...args));
    return checks.at(-1)!.ok;
  };

  let upstream: Upstream | undefined;
  await passes('config', async () => `for upstream ${(upstream = await openUpstream(root)).version}`);
  let offBase: BaseFault | undefined;
  const hasEngine = await passes('engine', async () => {
    const engine = openEngine(context);
    const head = await readHead(engine.git);
    if (!head) throw noCommitIn(engine);
    offBase = upstream && (await findBaseFault(context, engine, head.commit, upstream));
    return judgeHead(context, head, upstream, offBase);
  });
  const isOnBase = hasEngine && upstream !== undefined && !offBase;
  const hasQueue = await passes('patches', async () => {
    const patches = loadQueue(root).map(readable);
    await refuseIdle(root, patches);
    warnOfUnusedFiles(context, patches);
    warnOfSharedNumbers(context, patches);
    if (upstream) warnOfStaleRows(context.log, patches, upstream.version);
    return `${count(patches.length, 'patch', 'patches')} read`;
  });
  await passes('state', () => stateOf(context));
  if ((await passes('git', () => gitVersion(context))) && (await mayBeConverted(context)))
    checks.push({ check: 'attributes', ok: true, warning: true, message: CONVERTED, hint: CONVERTED_HINT });
  if (isOnBase && hasQueue && !isRebasing(root)) {
    await passes('stack', async () => {
      const [failure] = (await Stack.of(openEngine(context), loadQueue(root))).failures;
      return failure
        ? fail(failure.message, 'After an upgrade, run `forge rebase`. Otherwise run `forge sync`.')
        : 'every patch applies';
    });
    await passes('edits', async () => {
      const edited = (await readStatus(context, openEngine(context), upstream!)).files.filter(({ isOurs }) => !isOurs);
      return edited.length > 0
        ? { warning: `${count(edited.length, 'file has', 'files have')} edits that are in no patch` }
        : 'all are in patches';
    });
  }
  return [...checks, ...((await upstream?.checks(context)) ?? [])];
}
