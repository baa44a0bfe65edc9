// Which files of the engine differ from HEAD, and whether the patches account for that.
import fs from 'node:fs';
import { type CommandContext, UserError } from 'mach-forge';
import { fromLines } from '../../diff/model.js';
import { DiskTree } from '../../files/disk-tree.js';
import { fingerprint, LARGEST_CONTENT, MODES, sizeOf } from '../../files/file-state.js';
import { MarkedFile } from '../../files/git-markers.js';
import { editsAmong } from '../../project/engine/edits.js';
import { type Engine, openEngine } from '../../project/engine/engine.js';
import { readChanges, UNTRACKED } from '../../project/engine/git-status.js';
import { readBase } from '../../project/engine/pristine-files.js';
import type { Tooling } from '../../project/upstream.js';
import type { Patch, PatchFailure, QueueEntry } from '../store/patch-file.js';
import { loadPatch, patchFileOf, queueByNames, readQueue } from '../store/read.js';
import { type AppliedRecord, isExactlyOf, readRecord } from './applied-record.js';
import { Memory } from './memory.js';
import { Stack } from './stack.js';

export interface FileStatus {
  file: string;
  /** git's two letters. */
  code: string;
  /** It is what HEAD and all of the patches give. */
  isPatchBacked: boolean;
  /** A patch touches it, or did when it was imported. */
  isPatched: boolean;
  /** It holds nothing that exists nowhere else. */
  isOurs: boolean;
  /** But for what a tool has written in it, it is as upstream or the patches have it. */
  isToolWork: boolean;
}

export interface Status {
  head: string;
  record: AppliedRecord | undefined;
  /** Sorted. */
  files: FileStatus[];
  /** The files that an import would bring up to date, and that hold no edits. */
  behind: string[];
  failures: PatchFailure[];
  repositories: string[];
}

/** What the patches say about each file that they touch. */
type Verdicts = Map<
  string,
  Pick<FileStatus, 'isPatchBacked' | 'isPatched' | 'isOurs'> & { isBehind: boolean; isIgnoredWork: boolean }
>;

function entriesOf({ root, log }: CommandContext): QueueEntry[] {
  try {
    return readQueue(root);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    log.warn(
      'queue_unreadable',
      { reason: [error.message, error instanceof MarkedFile && error.hint].filter(Boolean).join(' ') },
      'warning: the patches are taken in the order of their names. {reason}',
    );
    return queueByNames(root);
  }
}

function isRecordCurrent(root: string, record: AppliedRecord, entries: readonly QueueEntry[]): boolean {
  try {
    return isExactlyOf(
      record,
      entries.map((entry) => ({ ...entry, bytes: fs.readFileSync(patchFileOf(root, entry)) })),
    );
  } catch {
    // The slow way says what is wrong with the file.
    return false;
  }
}

/** Without searching the engine. False if all of the patches, as they are now, were written, and no file is pristine again. */
export async function mayBeBehind(context: CommandContext): Promise<boolean> {
  const [record, entries, engine] = [readRecord(context.root), entriesOf(context), openEngine(context)];
  if (!record) return entries.length > 0;
  const verdicts = isRecordCurrent(context.root, record, entries) && verdictsByRecord(engine, record);
  if (!verdicts) return true;
  const edited = [...verdicts].flatMap(([path, { isOurs }]) => (isOurs ? [] : path));
  return edited.length > 0 && (await editsAmong(engine, edited)).length < edited.length;
}

/** Without applying a patch. Nothing if a file differs from the record only in ways that git might not count. */
function verdictsByRecord(engine: Engine, { files }: AppliedRecord): Verdicts | undefined {
  const disk = new DiskTree(engine.directory);
  const verdicts: Verdicts = new Map();
  for (const [path, written] of files) {
    const state = disk.refer(path);
    const isWritten = fingerprint(state) === written;
    if (!isWritten && state && sizeOf(state) <= LARGEST_CONTENT) {
      const text = state.content.toString('latin1');
      const forms = [text, text.replaceAll('\r\n', '\n'), text.replace(/\r?\n/g, '\r\n')];
      const idOf = (form: string): string =>
        fingerprint({ mode: MODES.file, content: fromLines([form]) })!.slice(MODES.file.length);
      if (forms.some((form) => written?.endsWith(idOf(form)))) return undefined;
    }
    verdicts.set(path, {
      isPatchBacked: isWritten,
      isPatched: true,
      isOurs: isWritten,
      isBehind: false,
      isIgnoredWork: state !== undefined && isWritten,
    });
  }
  return verdicts;
}

async function verdictsByStack(
  engine: Engine,
  queue: readonly Patch[],
  memory: Memory,
): Promise<[Verdicts, PatchFailure[]]> {
  const stack = await Stack.of(engine, queue, { paths: await memory.pathsBeside(queue) });
  const standings = await memory.standingsOf(stack);
  const verdicts = stack.paths.map((path) => {
    const top = stack.versionAt(path);
    const isCurrent = standings.shows(path, top);
    const isOurs = isCurrent || standings.isOurs(path);
    const isIgnoredWork = stack.onDisk(path) !== undefined && !stack.versionAt(path, 0).state;
    return [
      path,
      {
        isPatchBacked: isCurrent && top.level > 0,
        isPatched: top.level > 0 || standings.written.has(path),
        isOurs,
        isBehind: isOurs && !isCurrent,
        isIgnoredWork,
      },
    ] as const;
  });
  return [new Map(verdicts), stack.failures];
}

/** Without applying a patch. */
async function toolWorkAmong(
  engine: Engine,
  { tools, record }: Memory,
  changed: readonly string[],
): Promise<Set<string>> {
  const [paths, disk, written] = [
    changed.filter(tools.mayHave),
    new DiskTree(engine.directory),
    new Map(record?.files),
  ];
  const base = paths.length > 0 ? await readBase(engine, paths) : undefined;
  return new Set(
    paths.filter((path) => {
      const [onDisk, pristine] = [disk.refer(path), base!.files.get(path)];
      if (!onDisk || sizeOf(onDisk) > LARGEST_CONTENT) return false;
      const own = tools.without(path, onDisk, [pristine]);
      return own !== onDisk && fingerprint(own) === (written.has(path) ? written.get(path) : fingerprint(pristine));
    }),
  );
}

export interface StatusOptions {
  /** The patch files are not yet those of this base, so only the record counts. */
  isRebasing?: boolean;
  refreshesIndex?: boolean;
}

export async function readStatus(
  context: CommandContext,
  engine: Engine,
  tooling: Tooling,
  { isRebasing, refreshesIndex }: StatusOptions = {},
): Promise<Status> {
  const { root } = context;
  let verdicts: Verdicts = new Map();
  let failures: PatchFailure[] = [];
  let entries: QueueEntry[] = [];
  let memory!: Memory;
  let byRecord: Verdicts | undefined;
  const judgeByStack = async (): Promise<Verdicts> => {
    [verdicts, failures] = await verdictsByStack(
      engine,
      entries.map((entry) => loadPatch(root, entry)),
      memory,
    );
    return verdicts;
  };
  const judge = async (): Promise<Verdicts> => {
    [memory, entries] = [await Memory.open(context, engine, tooling), entriesOf(context)];
    const { record } = memory;
    byRecord =
      record && (isRebasing || isRecordCurrent(root, record, entries)) ? verdictsByRecord(engine, record) : undefined;
    return byRecord ? (verdicts = byRecord) : judgeByStack();
  };
  const { head, files, repositories } = await readChanges(engine, { known: judge, refreshesIndex });
  // The record cannot tell a patched file that is pristine again from an edited one that git ignores.
  const isUnexplained = [...(byRecord ?? [])].some(([path, { isOurs }]) => !isOurs && !files.has(path));
  if (byRecord && !isRebasing && (memory.record!.base !== head || isUnexplained)) await judgeByStack();

  for (const [path, { isIgnoredWork }] of verdicts) if (isIgnoredWork && !files.has(path)) files.set(path, UNTRACKED);
  const toolWork = await toolWorkAmong(engine, memory, [...files.keys()]);
  const describe = (file: string): FileStatus => {
    const { isPatchBacked = false, isPatched = false, isOurs = false } = verdicts.get(file) ?? {};
    const isToolWork = toolWork.has(file);
    return {
      ...{ file, code: files.get(file)!, isPatched, isToolWork },
      isPatchBacked: isPatchBacked || (isToolWork && isPatched && !isOurs),
      isOurs: isOurs || isToolWork,
    };
  };
  const behind = [...verdicts].flatMap(([path, { isBehind }]) => (isBehind ? path : []));
  return { head, record: memory.record, files: [...files.keys()].sort().map(describe), behind, failures, repositories };
}
