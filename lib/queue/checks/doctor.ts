// What `doctor` looks at.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { findPython } from '../../build/tools/mach-python.js';
import { startProgram } from '../../process/programs.js';
import { type Config, isFirefox, readConfig, versionOf } from '../../project/config.js';
import { headFault, lastDownload, readFireForgeState, versionFault } from '../../project/engine/downloaded-bases.js';
import { ENGINE, type Engine, noCommitIn, openEngine } from '../../project/engine/engine.js';
import { count } from '../../text/wording.js';
import { readHead } from '../../transaction/head.js';
import { HALF_DONE, isHalfDone } from '../../transaction/recovery.js';
import { isRebasing, refuseDuringRebase } from '../rebase/session.js';
import { Stack } from '../stack/stack.js';
import { readStatus } from '../stack/status.js';
import { readable } from '../store/patch-file.js';
import { loadQueue } from '../store/read.js';
import { warnOfStaleRows, warnOfUnusedFiles } from './warnings.js';

export interface Check {
  check: string;
  ok: boolean;
  message: string;
  hint?: string;
  /** No error, and still worth knowing. */
  warning?: boolean;
}

type Outcome = string | { warning: string };

const OLDEST_GIT = [2, 30] as const;

function fail(message: string, hint?: string): never {
  throw new UserError(message, { hint });
}

async function gitVersion(context: CommandContext): Promise<string> {
  const program = startProgram(context, 'git', ['--version']);
  const [output] = await Promise.all([program.child.stdout.toArray(), program.ended]);
  const [version = '', major, minor] = /(\d+)\.(\d+)\S*/.exec(output.join('')) ?? [];
  const isRecent = Number(major) > OLDEST_GIT[0] || (Number(major) === OLDEST_GIT[0] && Number(minor) >= OLDEST_GIT[1]);
  return isRecent ? version : fail(`git ${version} is too old.`, `Install ${OLDEST_GIT.join('.')} or later.`);
}

async function engineHead(context: CommandContext, engine: Engine, config: Config | undefined): Promise<Outcome> {
  const head = await readHead(engine.git);
  if (!head) throw noCommitIn(engine);
  const fault = headFault(context, head.commit);
  if (fault) fail(fault, 'Check that commit out in engine/. If you moved HEAD on purpose, run `forge rebase`.');
  const outdated = config && versionFault(context.root, versionOf(config));
  const place = `at commit ${head.commit.slice(0, 10)}`;
  // FireForge's rule. A checkout that was adopted may be on any branch.
  if (!config || !isFirefox(config) || head.branch === 'refs/heads/firefox' || !lastDownload(context, head.commit))
    return outdated ? { warning: `${outdated} Run \`forge download --force\`.` } : place;
  return head.branch
    ? fail(`The engine is on ${head.branch}, and not on the branch firefox.`, 'Run there: git switch firefox')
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
  const examine = async (check: string, work: () => Outcome | Promise<Outcome>): Promise<boolean> => {
    try {
      const outcome = await work();
      checks.push(
        typeof outcome === 'string'
          ? { check, ok: true, message: outcome }
          : { check, ok: true, message: outcome.warning, warning: true },
      );
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      checks.push({ check, ok: false, message: error.message, hint: error.hint });
    }
    return checks.at(-1)!.ok;
  };

  let config: Config | undefined;
  await examine('config', () => `for upstream ${versionOf((config = readConfig(root)))}`);
  const hasEngine = await examine('engine', () => engineHead(context, openEngine(context), config));
  const hasQueue = await examine('patches', () => {
    const patches = loadQueue(root).map(readable);
    warnOfUnusedFiles(context, patches);
    if (config) warnOfStaleRows(context.log, patches, versionOf(config));
    return `${count(patches.length, 'patch', 'patches')} read`;
  });
  await examine('state', () => stateOf(context));
  await examine('git', () => gitVersion(context));
  if (hasEngine && hasQueue && !isRebasing(root)) {
    await examine('stack', async () => {
      const [failure] = (await Stack.of(openEngine(context), loadQueue(root))).failures;
      return failure
        ? fail(failure.message, 'After an upgrade, run `forge rebase`. Otherwise run `forge import --merge`.')
        : 'every patch applies';
    });
    await examine('edits', async () => {
      const edited = (await readStatus(context, openEngine(context))).files.filter(({ isOurs }) => !isOurs);
      return edited.length > 0
        ? { warning: `${count(edited.length, 'file has', 'files have')} edits that are in no patch` }
        : 'all are in patches';
    });
  }
  if (config && isFirefox(config)) {
    await examine('python', async () => Object.values(await findPython(context)).join(' is '));
    await examine('mach', () =>
      fs.existsSync(path.join(root, ENGINE, 'mach'))
        ? 'found'
        : fail(`There is no ${ENGINE}/mach.`, 'Run `forge download --force`.'),
    );
    await examine('configs', () =>
      fs.existsSync(path.join(root, 'configs'))
        ? 'found'
        : fail('There is no configs/.', '`forge setup --force` writes the mozconfig files.'),
    );
  }
  return checks;
}
