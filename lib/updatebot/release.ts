// The product's major version, for `frequency: release`.
import { decodeText, UserError } from 'mach-forge';
import { once } from '../collections/once.js';
import { readObjects } from '../git/objects.js';
import type { Bot } from './bot.js';

/** Firefox's and Thunderbird's, and then anybody's. */
const USUAL_FILES = ['browser/config/version.txt', 'mail/config/version.txt', 'VERSION', 'version.txt', 'package.json'];
/** Before 1.0, the second number is the one that counts. */
const MAJOR = String.raw`(0\.\d+|\d+)`;

const releases = new WeakMap<Bot, Promise<string | undefined>>();

async function readRelease({ repository, base, config }: Bot): Promise<string | undefined> {
  const files = config.versionFile ? [config.versionFile] : USUAL_FILES;
  const objects = await readObjects(
    repository.git,
    files.map((file) => `${base.commit}:${file}`),
  );
  for (const [name, { type, content }] of objects) {
    if (type !== 'blob') continue;
    const text = decodeText(content, name);
    const labelled = new RegExp(String.raw`\bversion["']?\s*[:=]\s*["']?v?${MAJOR}`, 'i');
    const major = labelled.exec(text) ?? new RegExp(String.raw`^\s*v?${MAJOR}`, 'm').exec(text);
    if (major) return major[1];
  }
  return undefined;
}

export const releaseOf = (bot: Bot): Promise<string | undefined> => once(releases, bot, () => readRelease(bot));

export async function requireRelease(bot: Bot): Promise<string> {
  const release = await releaseOf(bot);
  if (release !== undefined) return release;
  const files = bot.config.versionFile ?? `any of ${USUAL_FILES.join(', ')}`;
  throw new UserError(
    `\`frequency: release\` means once for each major version of your product, and ${bot.base.branch} has none in ${files}.`,
    {
      hint: "Set updatebot.version_file. To follow upstream's releases, use `tracking: tag` and `frequency: every`.",
    },
  );
}
