// Lists a new file in the manifest that packages it.
import path from 'node:path';
import { UserError } from 'mach-forge';
import { joinPaths, parentOf } from '../../files/tree-paths.js';
import { headerFor } from '../../project/licence-notice.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import type { FirefoxConfig } from '../config.js';
import { addToJar, isInJar } from './jar.js';
import { addToList, isInList } from './list.js';
import { type Registration, registrationFor } from './rules.js';

function isRegistered(engine: TextDraft, place: Registration): boolean {
  const text = engine.text(place.manifest) ?? '';
  return place.kind === 'jar' ? isInJar(text, place) : isInList(text, place);
}

/** Tells whether anything had to be added. */
export function register(engine: TextDraft, config: FirefoxConfig, place: Registration, after?: string): boolean {
  if (place.kind === 'jar') return !isRegistered(engine, place) && addToJar(engine, place, after);
  if (place.opening === undefined) return addToList(engine, place);
  // The fork's own directory, which the build must also be sent into.
  const directory = parentOf(place.manifest);
  const above = {
    ...place,
    manifest: joinPaths(parentOf(directory), 'moz.build'),
    variables: ['DIRS'],
    item: path.posix.basename(directory),
    opening: 'DIRS',
  };
  const isNew = engine.text(place.manifest) === undefined;
  if (isNew) engine.setText(place.manifest, headerFor(config.license, place.manifest));
  return [
    addToList(engine, place),
    (isNew || engine.read(above.manifest) !== undefined) && addToList(engine, above),
  ].includes(true);
}

/** Those that `register` could list, and that its manifest lacks. */
export function unregisteredAmong(engine: TextDraft, binaryName: string, files: readonly string[]): string[] {
  return files.filter((file) => {
    const place = registrationFor(file, binaryName);
    try {
      return place && !isRegistered(engine, place);
    } catch (error) {
      // A manifest that is being edited may not be readable, and that is not this file's fault.
      if (error instanceof UserError) return false;
      throw error;
    }
  });
}
