// What a new project is: from the flags, and by asking for the rest.
import os from 'node:os';
import type { CommandContext } from 'mach-forge';
import { checkJson } from '../../files/user-files.js';
import { badArgument } from '../../process/exit-codes.js';
import { APP_ID, type Config, FIREFOX_VERSION, LICENCES, PRODUCTS, STRICT_SCHEMA } from '../config.js';

const LONGEST_NAME = 50;
const KINDS = ['Firefox', 'A git repository', 'An archive'] as const;

export type Answers = Partial<Record<keyof typeof QUESTIONS | 'product' | 'license' | 'sha256', string>>;

const notBlank = (text: string): string | undefined => (text.trim() === '' ? 'It must not be blank.' : undefined);
const matching =
  (pattern: RegExp, advice: string) =>
  (text: string): string | undefined =>
    pattern.test(text) ? undefined : advice;

const QUESTIONS = {
  name: [
    '--name',
    "The product's name",
    (text: string) => (text.length > LONGEST_NAME ? `It may have ${LONGEST_NAME} characters.` : notBlank(text)),
  ],
  vendor: ['--vendor', 'Who makes it', notBlank],
  binaryName: [
    '--binary-name',
    'The name of its executable',
    matching(/^[a-z][a-z0-9-]*$/, 'It must be a lower-case letter, then such letters, digits or hyphens.'),
  ],
  appId: ['--app-id', 'Its application id', matching(APP_ID, 'It must look like org.example.browser.')],
  firefoxVersion: [
    '--firefox-version',
    'The Firefox version',
    matching(FIREFOX_VERSION, 'It must look like 146.0, 140.9.0esr or 147.0b1.'),
  ],
  git: ['--git', "The repository's URL", notBlank],
  ref: ['--ref', 'The tag, branch or commit', notBlank],
  url: ['--url', "The archive's URL, with {version} where that goes", notBlank],
  upstreamVersion: ['--upstream-version', 'The version', notBlank],
} as const;

const NEEDED = {
  Firefox: ['name', 'vendor', 'binaryName', 'appId', 'firefoxVersion'],
  'A git repository': ['git', 'ref'],
  'An archive': ['url', 'upstreamVersion'],
} as const;

function suggestion(key: keyof typeof QUESTIONS, { name = '', binaryName }: Answers): string | undefined {
  const letters = name
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '')
    .replace(/^\d+/, '');
  return {
    binaryName: letters || undefined,
    appId: `org.${(binaryName ?? letters).replaceAll('-', '')}.browser`,
    firefoxVersion: '140.0esr',
  }[key as string];
}

async function kindOf(context: CommandContext, given: Answers, mayAsk: boolean): Promise<(typeof KINDS)[number]> {
  const signs = [
    given.firefoxVersion ?? given.product,
    given.git ?? given.ref,
    given.url ?? given.upstreamVersion ?? given.sha256,
  ];
  const kinds = KINDS.filter((_, index) => signs[index] !== undefined);
  if (kinds.length > 1)
    badArgument(
      'These flags describe more than one upstream.',
      'Give --firefox-version, or --git and --ref, or --url and --upstream-version.',
    );
  return kinds[0] ?? (mayAsk ? context.choose('What is the upstream?', KINDS) : 'Firefox');
}

/** @param mayAsk Otherwise a missing answer is an error. */
export async function gatherConfig(context: CommandContext, given: Answers, mayAsk: boolean): Promise<Config> {
  const kind = await kindOf(context, given, mayAsk);
  const answers = { ...given };
  for (const [key, [flag, , check]] of Object.entries(QUESTIONS)) {
    const text = given[key as keyof Answers];
    if (text !== undefined && check(text)) badArgument(`${flag} cannot be ${JSON.stringify(text)}. ${check(text)}`);
  }
  const missing = NEEDED[kind].filter((key) => given[key] === undefined);
  if (missing.length > 0 && !mayAsk) {
    const hint =
      kind === 'Firefox'
        ? 'For another upstream than Firefox, give --git and --ref, --url and --upstream-version, or --adopt.'
        : undefined;
    badArgument(`There is nobody to ask, so give ${missing.map((key) => QUESTIONS[key][0]).join(', ')}.`, hint);
  }
  for (const key of missing)
    answers[key] = await context.ask(QUESTIONS[key][1], {
      default: suggestion(key, answers),
      validate: QUESTIONS[key][2],
    });
  if (kind === 'Firefox')
    answers.license ??=
      missing.length > 0
        ? await context.choose('The licence of your own files', LICENCES, { default: LICENCES[0] })
        : LICENCES[0];

  const {
    name,
    vendor,
    appId,
    binaryName,
    license,
    firefoxVersion: version = '',
    git,
    ref,
    url,
    upstreamVersion,
    sha256,
  } = answers;
  const product = answers.product ?? Object.entries(PRODUCTS).find(([, pattern]) => pattern.test(version))?.[0];
  const upstream =
    kind === 'Firefox'
      ? { firefox: { version, product } }
      : { upstream: { git, ref, url, version: upstreamVersion, sha256 } };
  const build = kind === 'Firefox' ? { jobs: os.availableParallelism() } : undefined;
  const result = checkJson(
    JSON.stringify({ name, vendor, appId, binaryName, ...upstream, license, build }),
    STRICT_SCHEMA,
  );
  return result.fault ? badArgument(result.fault.problem) : (result.value as Config);
}
