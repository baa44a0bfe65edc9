// What comes before the tree's own tool: a look at the patches, and whatever the upstream's kind writes.
import type { CommandContext } from 'mach-forge';
import { areCurrent, type StampList, Stamps } from '../../files/stamps.js';
import { configFilesIn } from '../../project/config.js';
import { openUpstream } from '../../project/kinds.js';
import { warnIfBehind } from '../checks/warnings.js';

export async function prepareEngine(context: CommandContext, job: string): Promise<void> {
  const upstream = await openUpstream(context.root);
  await warnIfBehind(context, upstream);
  await upstream.prepare(context, job);
}

/** For a watcher, most of whose rounds are about other files. */
export class Preparation {
  stamps: StampList = [];
  private isDone = false;

  constructor(private readonly context: CommandContext) {}

  async update(): Promise<void> {
    if (this.isDone && areCurrent(this.stamps)) return;
    this.isDone = false;
    const [{ root }, stamps] = [this.context, new Stamps()];
    // A config that cannot be read must be watched too.
    this.stamps = stamps.of(configFilesIn(root));
    this.stamps = [...this.stamps, ...(await openUpstream(root)).stampInputs(root, stamps)];
    await prepareEngine(this.context, 'build');
    this.isDone = true;
  }
}
