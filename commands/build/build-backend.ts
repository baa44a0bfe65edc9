import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { inTurn, runBackend } from '../../lib/build/backend.js';
import { requestFor } from '../../lib/build/request.js';
import { shownPath } from '../../lib/files/machine-paths.js';
import { Stamps } from '../../lib/files/stamps.js';
import { FASTER } from '../../lib/mozbuild/backend/folders.js';
import { openSite } from '../../lib/mozbuild/open.js';
import { count, toJson } from '../../lib/text/wording.js';
import { JSON_FLAG, type PlanArgs } from '../shared/flags.js';
import { CONFIG_FLAG, LISTING_DRY_RUN_FLAG } from './shared/flags.js';

@CommandProvider
export class BuildBackend {
  constructor(private readonly context: CommandContext) {}

  @Command('build-backend', {
    category: 'build',
    description: 'Write the install manifests that the moz.build files ask for.',
    details: 'They go into faster/ in the object directory. It runs no generator, and installs nothing.',
    examples: [['forge build-backend --config obj-x86_64', 'For that build.']],
    noAutoLog: true,
  })
  @CommandArgument(...CONFIG_FLAG)
  @CommandArgument(...LISTING_DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async backend({ config, dryRun, json }: PlanArgs & { config?: string }): Promise<void> {
    const { context } = this;
    const request = requestFor(this.context, config, false);
    const site = openSite(context, request.config, new Stamps());
    const { directories, read, manifests } = await inTurn(context, site, dryRun, () =>
      runBackend(site, { key: request.key, dryRun, readsAll: true }),
    );
    const tallies = Object.entries(manifests).map(([outcome, names]) => `${names.length} ${outcome}`);
    const [objects, mozBuilds] = [site.tops.objects, directories.length];
    context.stdout.write(
      json
        ? toJson({ dryRun, objects, read: read.size, mozBuilds, ...manifests })
        : `Read ${count(read.size, 'file')}, of which ${mozBuilds} moz.build.\n` +
            `Manifests in ${shownPath(context.cwd, path.join(objects, FASTER))}${dryRun ? ' (dry run)' : ''}: ${tallies.join(', ')}.\n`,
    );
  }
}
