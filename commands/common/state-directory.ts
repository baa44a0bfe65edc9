import fs from 'node:fs';
import path from 'node:path';
import { literal, type LiteralSchema } from 'valibot';

/** forge's own state, in the project's root. */
export const STATE_DIRECTORY = '.forge';

/** Every file there carries the version of its format. */
export function formatVersion<const Version extends number>(version: Version): LiteralSchema<Version, string> {
  return literal(version, `is not ${version}, so another version of forge wrote this file`);
}

export function createStateDirectory(project: string): string {
  const directory = path.join(project, STATE_DIRECTORY);
  const ignoreFile = path.join(directory, '.gitignore');
  fs.mkdirSync(directory, { recursive: true });
  // It is empty if a run was killed between creating and filling it.
  if (!fs.statSync(ignoreFile, { throwIfNoEntry: false })?.size) fs.writeFileSync(ignoreFile, '*\n');
  return directory;
}

export function hasStateDirectory(project: string): boolean {
  return fs.existsSync(path.join(project, STATE_DIRECTORY));
}
