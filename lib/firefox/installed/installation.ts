// A Firefox that is installed on this machine. Nothing here writes to it.
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'ini';
import { type CommandContext, UserError } from 'mach-forge';
import { statOf } from '../../files/stamps.js';
import { readText } from '../../files/user-files.js';
import { badArgument, Exit } from '../../process/exit-codes.js';
import { findOnPath } from '../../process/programs.js';
import { listed } from '../../text/wording.js';

const PROGRAMS = ['firefox', 'firefox-esr', 'firefox.exe', 'Contents/MacOS/firefox'];
const USUAL = [
  '/usr/lib/firefox-esr',
  '/usr/lib/firefox',
  '/usr/lib64/firefox',
  '/opt/firefox',
  '/snap/firefox/current/usr/lib/firefox',
  '/Applications/Firefox.app',
];

export interface Installation {
  directory: string;
  /** Both are paths inside it. */
  program: string;
  resources: string;
  version: string;
}

function versionIn(file: string): string | undefined {
  const keys = parse(readText(file) ?? '');
  const { Version: version } = (keys.App ?? keys) as { Version?: unknown };
  return typeof version === 'string' ? version : undefined;
}

/** @param given Its directory, or its program. */
function installationAt(given: string): Installation | undefined {
  if (!fs.existsSync(given)) return undefined;
  const real = fs.realpathSync(given);
  const directory = (statOf(real)?.isFile() ? path.dirname(real) : real).replace(/\/Contents\/(MacOS|Resources)$/, '');
  const resources = ['.', 'Contents/Resources'].find((each) =>
    ['omni.ja', 'browser/omni.ja'].every((name) => fs.existsSync(path.join(directory, each, name))),
  );
  const program = [path.relative(directory, real), ...PROGRAMS].find((each) =>
    statOf(path.join(directory, each))?.isFile(),
  );
  const version = resources && versionIn(path.join(directory, resources, 'application.ini'));
  return resources && program && version ? { directory, program, resources, version } : undefined;
}

/** application.ini says neither esr nor which beta. */
const numberOf = (version: string): string => version.replace(/esr$|b\d+$/, '').replace(/(\.0)+$/, '');

export function findInstallation(context: CommandContext, given: string | undefined, version: string): Installation {
  // An MSYS shell, such as MozillaBuild's, has it in capitals.
  const programs = context.env.ProgramFiles ?? context.env.PROGRAMFILES;
  const places =
    given === undefined
      ? [
          findOnPath(context, 'firefox'),
          findOnPath(context, 'firefox-esr'),
          ...USUAL,
          programs && path.join(programs, 'Mozilla Firefox'),
        ]
      : [given];
  const found = places.flatMap((each) => (each ? (installationAt(each) ?? []) : []));
  if (given !== undefined && found.length === 0)
    badArgument(
      `There is no Firefox at ${given}.`,
      'Name its program, or the directory that has omni.ja and application.ini.',
    );
  const fitting = found.find((each) => numberOf(each.version) === numberOf(version));
  if (fitting) return fitting;
  const others = [...new Set(found.map((each) => `${each.version} in ${each.directory}`))];
  throw new UserError(
    `The fork is of Firefox ${version}, and ${others.length > 0 ? `this is what is installed:${listed(others)}` : 'none is installed.'}`,
    {
      hint: 'Unpack that version anywhere, and pass its directory to --installed.',
      exitCode: others.length > 0 ? 1 : Exit.missingTool,
    },
  );
}
