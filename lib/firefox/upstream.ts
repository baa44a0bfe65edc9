// Firefox as a kind of upstream. Every command in such a fork loads this, so all that is large is loaded on demand.
import type { CommandContext } from 'mach-forge';
import { gitLine } from '../git/git.js';
import { FIREFORGE_DIRECTORY } from '../project/engine/downloaded-bases.js';
import { ENGINE, openEngine } from '../project/engine/engine.js';
import type { UpstreamKind } from '../project/upstream.js';
import { listed } from '../text/wording.js';
import { TextDraft } from '../transaction/text-draft.js';
import { FIREFOX_FORK, type FirefoxConfig } from './config.js';
import { toolingOf } from './own-work/tooling.js';
import { stampComponents } from './prepare/inputs.js';
import { registrationFor } from './register/rules.js';
import { MOZCONFIGS } from './setup/mozconfigs.js';
import { archiveOf, warnOfOtherVersion } from './source.js';
import { toolFilesOf } from './tool-files.js';

/** It is never fetched, but the tree's own `mach bootstrap` wants a remote. */
const ORIGIN = 'https://github.com/mozilla-firefox/firefox';

async function beforeBootstrap(context: CommandContext): Promise<string[]> {
  const { git } = openEngine(context);
  if (!(await gitLine(git, ['config', 'remote.origin.url'], { accept: [0, 1] })))
    await git(['remote', 'add', 'origin', ORIGIN]);
  return ['--application-choice', 'browser'];
}

async function warnOfUnregistered(
  { root, log }: CommandContext,
  binaryName: string,
  added: readonly string[],
): Promise<void> {
  const known = added.filter((file) => registrationFor(file, binaryName));
  if (known.length === 0) return;
  const { unregisteredAmong } = await import('./register/register.js');
  const files = unregisteredAmong(new TextDraft(root, ENGINE), binaryName, known);
  const format = 'warning: nothing packages these new files. `forge register` lists one:{list}';
  if (files.length > 0) log.warn('files_unregistered', { files, list: listed(files) }, format);
}

export const FIREFOX: UpstreamKind<FirefoxConfig> = {
  schema: FIREFOX_FORK,
  lendRules: async (config) => (await import('./lint/rules.js')).firefoxRules(config),
  describe: (config) => ({
    ...toolingOf(config),
    source: (root) => archiveOf(root, config.firefox),
    branch: 'firefox',
    origin: ORIGIN,
    afterDownload: (context) => warnOfOtherVersion(context, config.firefox.version),
    newFiles: MOZCONFIGS,
    ignored: [`${FIREFORGE_DIRECTORY}/`],
    toolFiles: (root) => toolFilesOf(root, config),
    repairToolFiles: async (...args) => (await import('./doctor.js')).repairFurnace(...args),
    reviewNewFiles: (context, files) => warnOfUnregistered(context, config.binaryName, files),
    lintRules: async (root) => (await import('./lint/rules.js')).firefoxRules(config, root),
    importsByName: true,
    offersNotices: true,
    checks: async (context) => (await import('./doctor.js')).firefoxChecks(context),
    // FireForge's rule.
    needsBranch: true,
    hasMach: true,
    beforeBootstrap,
    prepare: async (context, job) =>
      (await import('./prepare/prepare.js')).prepare(context, job === 'watch' ? ['mozconfig'] : undefined),
    stampInputs: stampComponents,
    runInstalled: async (context, options) =>
      new (await import('./installed/run.js')).InstalledRun(context, options).run(),
  }),
};
