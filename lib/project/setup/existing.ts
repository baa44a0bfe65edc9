// What a new project can learn from what is already there.
import fs from 'node:fs';
import path from 'node:path';
import type { CommandContext } from 'mach-forge';
import * as v from 'valibot';
import { readJson, readText } from '../../files/user-files.js';
import { findCommit, gitIn, gitLine } from '../../git/git.js';
import { withoutCredentials } from '../../net/http.js';
import { badArgument } from '../../process/exit-codes.js';
import { FIREFOX_VERSION } from '../config.js';
import type { Answers } from './answers.js';

const text = v.optional(v.string());
const SURFER = v.object({
  name: text,
  vendor: text,
  appId: text,
  binaryName: text,
  version: v.optional(v.object({ product: text, version: text })),
});

const namesUpstream = ({ firefoxVersion, git, url }: Answers): boolean => (firefoxVersion ?? git ?? url) !== undefined;

export function answersFromSurfer(directory: string, given: Answers): Answers {
  const surfer =
    (given.git ?? given.url) === undefined ? readJson(path.join(directory, 'surfer.json'), SURFER) : undefined;
  if (!surfer) return {};
  const { name, vendor, appId, binaryName, version } = surfer;
  // Surfer's appId is one word, which it makes a part of an id.
  return {
    name,
    vendor,
    binaryName,
    appId: appId === undefined || appId.includes('.') ? appId : `org.${appId}.browser`,
    firefoxVersion: version?.version,
  };
}

/** A Firefox tree counts as one when the fork has a name for its executable, and as any other repository otherwise. */
export async function answersFromCheckout(context: CommandContext, checkout: string, given: Answers): Promise<Answers> {
  const git = fs.existsSync(path.join(checkout, '.git')) ? gitIn(context, checkout) : undefined;
  const commit = git && (await findCommit(git, 'HEAD'));
  if (!git || !commit)
    badArgument(
      `${checkout} is not a git checkout with a commit.`,
      'For a plain tree, set the project up and run `forge download --from` on it.',
    );
  if (namesUpstream(given) && given.git === undefined) return {};
  const firefoxVersion = readText(path.join(checkout, 'browser', 'config', 'version_display.txt'))?.trim();
  if (!namesUpstream(given) && given.binaryName !== undefined && FIREFOX_VERSION.test(firefoxVersion ?? ''))
    return { firefoxVersion };
  const ask = (...args: string[]): Promise<string> => gitLine(git, args, { accept: [0, 1, 128] });
  const [origin, tag] = await Promise.all([
    ask('config', 'remote.origin.url'),
    ask('describe', '--tags', '--exact-match'),
  ]);
  return { git: (origin.startsWith('http') ? withoutCredentials(origin) : origin) || checkout, ref: tag || commit };
}
