// Lists of patches in order: quilt's `series`, and Electron's `.patches`, which has names alone.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { readText } from '../common/user-files.js';

export interface SeriesEntry {
  /** From the patches directory. */
  name: string;
  strip?: number;
  reverse?: boolean;
}

const LINE = /^(.+?)((?:\s+-\S+(?:\s+\d+)?)*)$/;

function readEntry(text: string, fault: (message: string, hint: string) => UserError): SeriesEntry {
  const [, name = '', options = ''] = LINE.exec(text)!;
  const entry: SeriesEntry = { name: path.posix.normalize(name) };
  for (const option of options.replace(/-p\s+/g, '-p').split(/\s+/).filter(Boolean)) {
    if (option === '-R') entry.reverse = true;
    else if (/^-p\d+$/.test(option)) entry.strip = Number(option.slice(2));
    else throw fault(`the option ${option} is not known.`, 'A patch may have -pN and -R.');
  }
  return entry;
}

function seriesFile(directory: string): string | undefined {
  return ['series', '.patches'].map((name) => path.join(directory, name)).find((each) => fs.existsSync(each));
}

export function seriesText(directory: string): string | undefined {
  const file = seriesFile(directory);
  return file && readText(file);
}

/** Nothing when the directory has no such list. */
export function readSeries(directory: string): SeriesEntry[] | undefined {
  const file = seriesFile(directory);
  if (file === undefined) return undefined;
  const seen = new Set<string>();
  return readText(file)!
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      const fault = (message: string, hint: string): UserError =>
        new UserError(`${file}:${index + 1}: ${message}`, { hint });
      const text = line.replace(/(^|\s)#.*/, '').trim();
      if (text === '') return [];
      const entry = readEntry(text, fault);
      if (seen.has(entry.name)) throw fault(`${entry.name} is listed twice.`, 'Remove one of the lines.');
      if (!fs.existsSync(path.join(directory, entry.name)))
        throw fault(`there is no patch ${entry.name}.`, 'Restore it, or remove the line.');
      seen.add(entry.name);
      return entry;
    });
}
