// The state is a commit, with one JSON file for each task. A change is a function of the file's newest content: if the
// ref has moved meanwhile, it is read and applied again, so no run can undo another's work.
import { setTimeout as sleep } from 'node:timers/promises';
import { type CommandContext, UserError } from 'mach-forge';
import type { GenericSchema, InferOutput } from 'valibot';
import { checkJson } from '../../files/user-files.js';
import { type Git, gitFields } from '../../git/git.js';
import { readObjects } from '../../git/objects.js';
import { toJson } from '../../text/wording.js';
import { commitFile } from '../commits.js';
import { LocalRefs, readRef, type Refs } from '../refs.js';

const MOST_RACES = 50;

interface Snapshot {
  /** Where the ref is. */
  tip?: string;
  /** What was read. A remote that has no state yet starts from the local one. */
  commit?: string;
  files: Map<string, string>;
}

export class Store {
  private snapshot: Snapshot = { files: new Map() };
  private first: Snapshot | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: CommandContext,
    private readonly git: Git,
    private readonly refs: Refs,
    readonly ref: string,
  ) {}

  get names(): string[] {
    return [...this.snapshot.files.keys()];
  }

  async load(): Promise<void> {
    const { git, refs, ref } = this;
    const tip = await readRef(refs, ref);
    if (tip) await refs.fetch(tip);
    const commit = tip ?? (refs instanceof LocalRefs ? undefined : await readRef(new LocalRefs(git), ref));
    const entries = commit ? await gitFields(git, ['ls-tree', '-z', '--full-tree', commit]) : [];
    const ids = entries.map((entry) => /^\d+ \w+ (\w+)\t(.*)/s.exec(entry)!.slice(1) as [id: string, name: string]);
    const objects = await readObjects(git, [...new Set(ids.map(([id]) => id))]);
    const files = new Map(ids.map(([id, name]) => [name, objects.get(id)!.content.toString()]));
    this.snapshot = { tip, commit, files };
    this.first ??= this.snapshot;
  }

  /** Since this run began. */
  hasChanged(name: string): boolean {
    return this.snapshot.files.get(name) !== this.first?.files.get(name);
  }

  /** A copy, as it was last read or written. */
  read<Schema extends GenericSchema>(name: string, schema: Schema): InferOutput<Schema> | undefined {
    const text = this.snapshot.files.get(name);
    if (text === undefined) return undefined;
    const result = checkJson(text, schema);
    if (!result.fault) return result.value;
    throw new UserError(`${this.ref}:${name}:${result.fault.line}: ${result.fault.problem}`, {
      hint: 'Use the newest forge that has run here, or take the ref back to a commit before the damage.',
    });
  }

  /** @param next Reads what it needs, and gives the file's new content, or nothing to leave it. It may be called again. */
  change(name: string, message: string, next: () => object | undefined): Promise<void> {
    const changed = this.queue.then(() => this.commit(name, message, next));
    this.queue = changed.catch(() => undefined);
    return changed;
  }

  private async commit(name: string, message: string, next: () => object | undefined): Promise<void> {
    const { git } = this;
    for (let races = 0; races < MOST_RACES; races++) {
      const [{ tip, commit: parent, files: before }, value] = [this.snapshot, next()];
      const text = value && toJson(value);
      if (text === undefined || text === before.get(name)) return;
      const commit = await commitFile(git, parent, name, text, message);
      const files = new Map(before).set(name, text);
      if (await this.refs.swap(this.ref, tip, commit)) return void (this.snapshot = { tip: commit, commit, files });
      await sleep(Math.random() * 50 * races, undefined, { signal: this.context.signal });
      await this.load();
    }
    throw new UserError(`${this.ref} could not be written: other runs were first ${MOST_RACES} times.`);
  }
}
