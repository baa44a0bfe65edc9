// How `setup` makes the config of one sort of upstream from answers.
import type { CommandContext } from 'mach-forge';
import { APP_ID } from '../config.js';
import { debianAnswers } from './debian.js';

const LONGEST_NAME = 50;

/** By the names of the arguments of `setup`. */
export type Answers = Partial<Record<string, string>>;

export interface Question {
  flag: string;
  text: string;
  /** What is wrong with an answer, if anything. */
  check: (answer: string) => string | undefined;
  suggest?: (earlier: Answers) => string | undefined;
}

export interface Recipe {
  /** Those that need an answer, in the order in which they are asked. */
  questions: Readonly<Record<string, Question>>;
  /** For a run that lacks answers, and has nobody to ask. */
  hint?: string;
  /** What files in the project's directory, or in the checkout to adopt, tell of such an upstream. */
  recognise?: (directory: string, checkout: string | undefined, given: Answers) => Answers;
  /**
   * The config's keys, but for the product's names.
   *
   * @param asked Is there if the user has been asked, and may be asked more.
   */
  keysOf: (answers: Answers, asked: CommandContext | undefined) => object | Promise<object>;
}

const notBlank = (text: string): string | undefined => (text.trim() === '' ? 'It must not be blank.' : undefined);
export const matching =
  (pattern: RegExp, advice: string) =>
  (text: string): string | undefined =>
    pattern.test(text) ? undefined : advice;

const lettersOf = (name: string = ''): string =>
  name
    .toLowerCase()
    .replace(/[^a-z0-9]/g, '')
    .replace(/^\d+/, '');

/** The product's names. Any fork may have them. */
export const NAMING: Recipe['questions'] = {
  name: {
    flag: '--name',
    text: "The product's name",
    check: (text) => (text.length > LONGEST_NAME ? `It may have ${LONGEST_NAME} characters.` : notBlank(text)),
  },
  vendor: { flag: '--vendor', text: 'Who makes it', check: notBlank },
  binaryName: {
    flag: '--binary-name',
    text: 'The name of its executable',
    check: matching(/^[a-z][a-z0-9-]*$/, 'It must be a lower-case letter, then such letters, digits or hyphens.'),
    suggest: ({ name }) => lettersOf(name) || undefined,
  },
  appId: {
    flag: '--app-id',
    text: 'Its application id',
    check: matching(APP_ID, 'It must look like org.example.browser.'),
    suggest: ({ name, binaryName = lettersOf(name) }) => `org.${binaryName.replaceAll('-', '')}.browser`,
  },
};

export const GIT_RECIPE: Recipe = {
  questions: {
    git: { flag: '--git', text: "The repository's URL", check: notBlank },
    ref: { flag: '--ref', text: 'The tag, branch or commit', check: notBlank },
  },
  keysOf: ({ git, ref, license }) => ({ upstream: { git, ref }, license }),
};

export const ARCHIVE_RECIPE: Recipe = {
  questions: {
    url: { flag: '--url', text: "The archive's URL, with {version} where that goes", check: notBlank },
    upstreamVersion: { flag: '--upstream-version', text: 'The version', check: notBlank },
  },
  recognise: (directory, checkout, { firefoxVersion, ref }) =>
    (checkout ?? firefoxVersion ?? ref) === undefined ? debianAnswers(directory) : {},
  keysOf: ({ url, upstreamVersion: version, sha256, license, sources }) => ({
    upstream: { url, version, sha256 },
    sources: sources && (JSON.parse(sources) as object),
    license,
  }),
};
