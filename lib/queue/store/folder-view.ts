// The files in which a stack lies: on disk, or in a commit.
import fs from 'node:fs';
import path from 'node:path';
import { namesBelow } from '../../files/disk-tree.js';
import { statOf } from '../../files/stamps.js';
import { readText } from '../../files/user-files.js';

export interface FolderView {
  isFile: (name: string) => boolean;
  /** From that folder. None if it is absent. */
  filesIn: (folder: string) => string[];
  /** The same, at any depth. */
  filesBelow: (folder: string) => string[];
  text: (name: string) => string;
  /** For messages. */
  label: (name: string) => string;
}

/** @param texts Stand for what some files hold. */
export function viewOfDisk(directory: string, texts?: ReadonlyMap<string, string>): FolderView {
  const label = (name: string): string => path.join(directory, name);
  const isFile = (name: string): boolean => statOf(label(name))?.isFile() === true;
  return {
    isFile,
    filesIn: (folder) =>
      statOf(label(folder))?.isDirectory()
        ? fs
            .readdirSync(label(folder), { withFileTypes: true })
            .flatMap((each) => (each.isDirectory() ? [] : each.name))
        : [],
    filesBelow: (folder) => namesBelow(label(folder)).filter((name) => isFile(path.join(folder, name))),
    text: (name) => texts?.get(name) ?? readText(label(name))!,
    label,
  };
}
