// From the fork's changes to the files that an installed Firefox must have in place of its own.
import path from 'node:path';
import { addedLines } from '../../diff/added-lines.js';
import { DiskTree } from '../../files/disk-tree.js';
import { MODES } from '../../files/file-state.js';
import { isWithin, parentOf, pathFault } from '../../files/tree-paths.js';
import type { Registration } from '../../mozbuild/backend/contents.js';
import type { Site } from '../../mozbuild/backend/site.js';
import type { EngineEdit } from '../../project/engine/edits.js';
import { textOf } from '../../transaction/text-draft.js';
import type { PrivateCopy } from './copy.js';
import type { Indexed } from './index-of-tree.js';
import { spliced, type Texts, withDirectives, withPreferences } from './splice.js';
import { fromBin, type Target, Targets } from './targets.js';

export const MANIFEST = /(^|\/)moz\.build$|\.mn$|\.mozbuild$/;
const COMPILED =
  /\.(c|cc|cpp|h|m|mm|rs|idl|webidl|ipdlh?|conf|configure|py|sh)$|(^|\/)(Cargo\.\w+|StaticPrefList\.yaml)$/;
const PREFERENCES = /^greprefs\.js$|(^|\/)defaults\/pref(erences)?\/[^/]+\.js$/;
const COMPONENTS = /(?<=^|\/)components\/[^/]+\.manifest$/;
/** A line of a manifest that says nothing by itself. */
const FILLER =
  /^\s*(#(?!\s*(?:if|el|endif|include|define)).*|\]|(EXTRA_JS_MODULES|MOZ_SRC_FILES|FINAL_TARGET_FILES|DIRS)\S* \+= \[|(\[.*\] )?\S+\.jar:)?\s*$/;

export interface Carried {
  /** By their paths in dist/bin. */
  overlay: Map<string, Buffer>;
  carried: string[];
  skipped: { file: string; reason: string }[];
  /** Carried over, though the installation's version is not upstream's. */
  differing: string[];
}

/** Nothing if the change has no place in the packaged file. */
function merged(destination: string, texts: Texts, isNew: boolean): string | undefined {
  if (COMPONENTS.test(destination)) return withDirectives(texts);
  if (PREFERENCES.test(destination)) return withPreferences(texts);
  return isNew ? texts.after : spliced(texts);
}

export class Carrier {
  readonly targets: Targets;
  private readonly overlay = new Map<string, Buffer>();
  private readonly differing = new Set<string>();
  private readonly edits: ReadonlyMap<string, EngineEdit>;
  /** For each changed file that has been looked at, why it is not carried over, or nothing. */
  private readonly outcomes = new Map<string, string | undefined>();

  constructor(
    private readonly site: Site,
    private readonly index: readonly Indexed[],
    edits: readonly EngineEdit[],
    private readonly copy: Pick<PrivateCopy, 'original' | 'hasRoomFor'>,
  ) {
    this.targets = new Targets(
      site,
      index.flatMap(({ contents }) => contents ?? []),
    );
    this.edits = new Map(edits.map((each) => [each.path, each]));
  }

  carry(): Carried {
    const present = [...this.edits.values()].filter(({ after }) => after);
    const files = present.filter((each) => !MANIFEST.test(each.path));
    const manifests = present.filter((each) => MANIFEST.test(each.path));
    const newPlaces = new Set(
      manifests.flatMap((each) => [...this.linesAddedBy(each)].map((line) => `${each.path}:${line}`)),
    );
    const direct = files.flatMap((each) => this.targets.of(each.path));
    const included = new Set(
      files
        .map((each) => each.path)
        .filter((each) => !COMPILED.test(each) && !direct.some(({ source }) => source === each)),
    );
    const including =
      included.size > 0
        ? this.targets.all.filter(
            (each) => each.defines && this.targets.preprocess(each).files.some((file) => included.has(file)),
          )
        : [];
    const declared = this.targets.all.filter(({ place }) => newPlaces.has(place!));
    const honoured = new Set<string | undefined>();
    for (const target of new Set([...direct, ...including, ...declared]))
      if (this.carryTo(target, newPlaces.has(target.place!))) honoured.add(target.place);
    for (const each of this.index.flatMap(({ contents }) => contents?.registrations ?? []))
      if (newPlaces.has(each.place) && !each.line.startsWith('manifest ') && this.register(each))
        honoured.add(each.place);
    for (const each of manifests) this.outcomes.set(each.path, this.whyNotWhole(each, honoured));

    const reasons = [...this.edits.values()].map((each) => ({
      file: each.path,
      reason: this.outcomes.has(each.path) ? this.outcomes.get(each.path) : this.whyNotAtAll(each),
    }));
    return {
      overlay: this.overlay,
      differing: [...this.differing],
      carried: reasons.filter(({ reason }) => reason === undefined).map(({ file }) => file),
      skipped: reasons.flatMap(({ file, reason }) => (reason === undefined ? [] : { file, reason })),
    };
  }

  private linesAddedBy({ path: file, before, after }: EngineEdit): Set<number> {
    return addedLines(before && textOf(before, file), textOf(after!, file));
  }

  private whyNotWhole(edit: EngineEdit, honoured: ReadonlySet<string | undefined>): string | undefined {
    const { path: file, before, after } = edit;
    const fault = this.index.find(({ directory }) => directory === parentOf(file))?.fault;
    if (fault) return `its directory is left out: ${fault.split('\n')[0]}`;
    const lines = textOf(after!, file).split('\n');
    const oldLines = before ? textOf(before, file).split('\n') : [];
    const entersDirectory = (line: string): boolean =>
      this.index.some(
        ({ directory }) => directory === path.posix.join(parentOf(file), /^\s*"(.*)",\s*$/.exec(line)?.[1] ?? '\0'),
      );
    const other = [...this.linesAddedBy(edit)].find(
      (line) =>
        !honoured.has(`${file}:${line}`) && !FILLER.test(lines[line - 1]!) && !entersDirectory(lines[line - 1]!),
    );
    if (other !== undefined) return `line ${other} packages no file of the front end`;
    return oldLines.some((line) => !FILLER.test(line) && !lines.includes(line))
      ? 'what it no longer lists stays in the copy'
      : undefined;
  }

  private whyNotAtAll({ path: file, after }: EngineEdit): string {
    if (!after) return 'it is deleted, and stays in the copy';
    const { directory, fault } =
      this.index.findLast((each) => each.fault && each.directory !== '' && isWithin(file, each.directory)) ?? {};
    if (fault && !COMPILED.test(file)) return `${directory} is left out: ${fault.split('\n')[0]}`;
    return COMPILED.test(file) ? 'it takes a real build' : 'nothing packages it as it is, on this platform';
  }

  /** A fault for one target stays, whatever becomes of the others. */
  private note(files: readonly string[], reason: string | undefined): boolean {
    for (const file of files) if (this.outcomes.get(file) === undefined) this.outcomes.set(file, reason);
    return reason === undefined;
  }

  /** @param isNewEntry The fork has added its declaration. */
  private carryTo(target: Target, isNewEntry: boolean): boolean {
    const { source, destination, defines } = target;
    if (pathFault(destination) || !this.copy.hasRoomFor(destination))
      return this.note([source], `it cannot land at ${destination}`);
    if (defines !== undefined || PREFERENCES.test(destination) || COMPONENTS.test(destination))
      return this.splice(target, isNewEntry);
    const [edit, packaged] = [this.edits.get(source), this.copy.original(destination)];
    const state = edit ? edit.after : new DiskTree(this.site.tops.source).read(source);
    if (!state || state.mode === MODES.symlink) return this.note([source], 'it is a symlink');
    if (!packaged && edit?.before && !isNewEntry) return this.note([source], 'the installation does not have it');
    if (packaged && edit?.before && /\.(m?js|css)$/.test(source) && !packaged.equals(edit.before.content))
      this.differing.add(source);
    this.overlay.set(destination, state.content);
    return this.note([source], undefined);
  }

  private splice(target: Target, isNewEntry: boolean): boolean {
    const { text: after, fault, files, doubtAbout } = this.targets.preprocess(target);
    const changed = files.filter((each) => this.edits.has(each));
    if (after === undefined) return this.note(changed, `it cannot be preprocessed: ${fault!.split('\n')[0]}`);
    const isComponents = COMPONENTS.test(target.destination);
    const destination = target.destination.replace(COMPONENTS, 'components/components.manifest');
    const packaged = (this.overlay.get(destination) ?? this.copy.original(destination))?.toString();
    const isNew =
      (isNewEntry && (isComponents || packaged === undefined)) ||
      (this.edits.has(target.source) && !this.edits.get(target.source)!.before);
    if (packaged === undefined && !isNew) return this.note(changed, 'the installation does not have it');
    const upstream = new Map(
      [...this.edits.values()]
        .filter(({ path: file, after: state }) => changed.includes(file) || !state)
        .map(({ path: file, before }) => [file, before ? before.content.toString() : '']),
    );
    const before = isNew ? '' : (this.targets.preprocess(target, upstream).text ?? '');
    if (before === after)
      return this.note(changed, 'its change is in a comment, or under a condition that may not hold here');
    const result = merged(destination, { before, after, packaged: packaged ?? '' }, isNew);
    if (result === undefined) {
      const name = path.posix.basename(destination);
      return this.note(changed, `it is preprocessed, and the installation's ${name} differs where it changes`);
    }
    this.overlay.set(destination, Buffer.from(result));
    for (const file of changed) {
      const edit = this.edits.get(file)!;
      if (!edit.after) continue;
      const lines = textOf(edit.after, file).split('\n');
      const doubts = [...this.linesAddedBy(edit)].map((line) => doubtAbout(file, line, lines[line - 1]!));
      this.note([file], doubts.find(Boolean));
    }
    return this.note(changed, undefined);
  }

  /** Into a manifest beside its own, so that its paths hold. */
  private register({ base, manifest, line }: Registration): boolean {
    const top = fromBin(base, 'chrome.manifest');
    const own = path.posix.join(path.posix.dirname(manifest), 'forge.manifest');
    const append = (name: string, added: string): void => {
      const lines = (this.overlay.get(name) ?? this.copy.original(name))?.toString().split('\n').filter(Boolean) ?? [];
      this.overlay.set(name, Buffer.from(`${[...new Set([...lines, added])].join('\n')}\n`));
    };
    if (pathFault(top) || pathFault(fromBin(base, own)) || !this.copy.original(top)) return false;
    append(top, `manifest ${own}`);
    append(fromBin(base, own), line);
    return true;
  }
}
