// What `setup` asks for a fork of Firefox, and what it can tell by itself.
import os from 'node:os';
import path from 'node:path';
import * as v from 'valibot';
import { readJson, readText } from '../../files/user-files.js';
import { LICENCES } from '../../project/config.js';
import { type Answers, matching, NAMING, type Recipe } from '../../project/setup/recipe.js';
import { FIREFOX_VERSION, PRODUCTS } from '../config.js';

const text = v.optional(v.string());
const SURFER = v.object({
  name: text,
  vendor: text,
  appId: text,
  binaryName: text,
  version: v.optional(v.object({ product: text, version: text })),
});

function answersFromSurfer(directory: string): Answers {
  const { name, vendor, appId, binaryName, version } = readJson(path.join(directory, 'surfer.json'), SURFER) ?? {};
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
function recognise(directory: string, checkout: string | undefined, given: Answers): Answers {
  const surfer = answersFromSurfer(directory);
  const { binaryName, firefoxVersion } = { ...surfer, ...given };
  if (!checkout || binaryName === undefined || firefoxVersion !== undefined) return surfer;
  const stated = readText(path.join(checkout, 'browser', 'config', 'version_display.txt'))?.trim();
  return FIREFOX_VERSION.test(stated ?? '') ? { ...surfer, firefoxVersion: stated } : surfer;
}

export const FIREFOX_RECIPE: Recipe = {
  questions: {
    ...NAMING,
    firefoxVersion: {
      flag: '--firefox-version',
      text: 'The Firefox version',
      check: matching(FIREFOX_VERSION, 'It must look like 146.0, 140.9.0esr or 147.0b1.'),
      suggest: () => '140.0esr',
    },
  },
  hint: 'For another upstream than Firefox, give --git and --ref, --url and --upstream-version, or --adopt.',
  recognise,
  keysOf: async ({ firefoxVersion: version = '', product, license }, asked) => ({
    firefox: {
      version,
      product: product ?? Object.entries(PRODUCTS).find(([, pattern]) => pattern.test(version))?.[0],
    },
    license:
      license ??
      (await asked?.choose('The licence of your own files', LICENCES, { default: LICENCES[0] })) ??
      LICENCES[0],
    build: { jobs: os.availableParallelism() },
  }),
};
