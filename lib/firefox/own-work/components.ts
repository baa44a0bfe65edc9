// What Furnace has put in the engine, as furnace.json, components/ and its checksums tell.
import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../../files/stamps.js';
import { readText } from '../../files/user-files.js';
import { type Component, componentsOf, readFurnace } from '../furnace/config.js';
import { isSource, placeInEngine } from '../furnace/places.js';
import { checksumOf, readFurnaceState, stateKeyOf } from '../furnace/state.js';
import { isPackaged, type JarPlace, widgetFile } from '../register/rules.js';
import { unlessFaulty } from './faults.js';

export class ComponentWork {
  #components: Component[] | undefined;
  #checksums: Record<string, string> | undefined;

  constructor(private readonly root: string) {}

  private get components(): Component[] {
    return (this.#components ??= this.readComponents());
  }

  private get checksums(): Record<string, string> {
    return (this.#checksums ??= unlessFaulty(() => readFurnaceState(this.root))?.appliedChecksums ?? {});
  }

  get registeredTags(): string[] {
    return this.components.flatMap((each) => (each.kind === 'custom' && each.register ? each.tag : []));
  }

  get entries(): JarPlace[] {
    return this.components.flatMap((each) => this.entriesOf(each));
  }

  /** For the files that it has, and those that it had when it was last applied. */
  entriesOf(component: Component): JarPlace[] {
    const [directory, start] = [path.join(this.root, component.workspace), stateKeyOf(component, '')];
    return [
      ...(statOf(directory)?.isDirectory() ? fs.readdirSync(directory) : []),
      ...Object.keys(this.checksums).flatMap((key) => (key.startsWith(start) ? key.slice(start.length) : [])),
    ]
      .filter((name) => isSource(name) && isPackaged(name) && !name.endsWith('.ftl'))
      .flatMap((name) => placeInEngine(component, name) ?? [])
      .map(widgetFile);
  }

  /** Those that would put a file of this name in this place. */
  candidatesFor(file: string): Component[] {
    const name = path.posix.basename(file);
    return isSource(name) ? this.components.filter((each) => placeInEngine(each, name) === file) : [];
  }

  /** The one that has given the file this text. */
  authorOf(file: string, text: string): Component | undefined {
    const name = path.posix.basename(file);
    return this.candidatesFor(file).find(
      (each) =>
        this.checksums[stateKeyOf(each, name)] === checksumOf(text) ||
        readText(path.join(this.root, each.workspace, name))?.replaceAll('\r\n', '\n') === text,
    );
  }

  private readComponents(): Component[] {
    const furnace = unlessFaulty(() => readFurnace(this.root));
    return furnace ? componentsOf(furnace) : [];
  }
}
