// Firefox's rules. Parsing is slow, so each first looks whether the text can have its fault at all.
import type { Program } from 'acorn';
import type { LintFile, LintProblem } from 'mach-forge';
import { once } from '../../collections/once.js';
import type { Config } from '../../project/config.js';
import { hasAnyHeader, hasHeader, takesHeader } from '../../project/licence-notice.js';
import type { UpstreamRules } from '../../project/upstream.js';
import { type Uses, usesIn } from '../../syntax/css.js';
import { chromeImports, isRelative, staticImports } from '../../syntax/imports.js';
import { callsOf, isScript, lineOf, stringIn } from '../../syntax/javascript.js';
import { isToken, readTokenRules } from '../furnace/config.js';
import { tokensFileOf } from '../tokens/add.js';

const LONGEST_FILE = 650;
/** The topic is the second argument of each, and a third is data. */
const OBSERVERS = ['addObserver', 'removeObserver', 'notifyObservers'];

const [knownLines, knownUses] = [new WeakMap<LintFile, string[]>(), new WeakMap<LintFile, Uses>()];

const linesOf = (file: LintFile): string[] => once(knownLines, file, () => file.text.split('\n'));

/** Throws if it is not valid CSS. */
const usesOf = (file: LintFile): Uses => once(knownUses, file, () => usesIn(file.text, file.path));

const adds = (file: LintFile, pattern: RegExp): boolean =>
  pattern.test(file.text) && [...file.addedLines].some((line) => pattern.test(linesOf(file)[line - 1]!));

const isStyles = ({ path }: LintFile): boolean => path.endsWith('.css');
const when = (holds: boolean, line: number, message: string): LintProblem[] => (holds ? [{ line, message }] : []);

function undocumentedExports({ syntaxTree, text }: LintFile): LintProblem[] {
  return (syntaxTree as Program).body.flatMap((node) =>
    when(
      node.type === 'ExportNamedDeclaration' &&
        Boolean(node.declaration) &&
        !text.slice(0, node.start).trimEnd().endsWith('*/'),
      lineOf(node),
      'this export has no doc comment',
    ),
  );
}

function misnamedTopics(file: LintFile, name: string): LintProblem[] {
  const topics = callsOf(file.syntaxTree as Program, ...OBSERVERS).flatMap(
    (call) => call.arguments.slice(0, 2).findLast((each) => stringIn(each) !== undefined) ?? [],
  );
  return topics.flatMap((node) => {
    const topic = stringIn(node)!;
    return when(
      topic.toLowerCase().includes(name.toLowerCase()) && !/^\w+-[a-z]+-[a-z]+/.test(topic),
      lineOf(node),
      `name the topic ${name}-<noun>-<verb>, and not ${topic}`,
    );
  });
}

/** @param root The project, where it may have tokens. */
export function firefoxRules({ license = 'MPL-2.0', binaryName = 'fork' }: Config, root?: string): UpstreamRules {
  const tokens = root === undefined ? {} : readTokenRules(root);
  const marker = `// ${binaryName}:`;
  const mentions = (text: string, word: string): boolean => text.toLowerCase().includes(word.toLowerCase());
  return {
    'missing-license-header': {
      severity: 'error',
      description: "A new script, style sheet or Fluent file starts with the project's licence notice.",
      check: (file) =>
        when(
          file.isNew && takesHeader(file.path) && !hasHeader(file.text, file.path, license),
          1,
          `it does not start with the notice of ${license}. \`forge lint --fix\` adds it`,
        ),
    },
    'relative-import': {
      severity: 'error',
      description: 'A script imports by URL, and not by a relative path.',
      isOnceAFile: true,
      check: (file) =>
        isScript(file.path) && /["'`]\.\.?\//.test(file.text)
          ? [...staticImports(file.syntaxTree as Program), ...chromeImports(file.syntaxTree as Program)]
              .filter(isRelative)
              .map(({ text, line }) => ({ line, message: `import ${text} by its chrome: or resource: URL` }))
          : [],
    },
    'token-prefix-violation': {
      severity: 'error',
      description: "A style sheet uses only the fork's tokens, and those that are allowed.",
      check: (file) =>
        isStyles(file) && tokens.tokenPrefix && mentions(file.text, 'var(')
          ? usesOf(file)
              .variables.filter(({ text }) => !isToken(tokens, text))
              .map(({ text, line }) => ({
                line,
                message: `${text} neither starts with ${tokens.tokenPrefix} nor is in tokenAllowlist`,
              }))
          : [],
    },
    'raw-color-value': {
      severity: 'error',
      description: 'Added styles take their colours from tokens.',
      isOnceAFile: true,
      check: (file) =>
        isStyles(file) && file.path !== tokensFileOf(binaryName) && adds(file, /#[\da-f]{3}|(rgb|hsl)a?\(/i)
          ? usesOf(file)
              .colours.filter(({ line }) => file.addedLines.has(line))
              .map(({ text, line }) => ({ line, message: `use a token in place of ${text}` }))
          : [],
    },
    'missing-modification-comment': {
      severity: 'warning',
      description: "A change to one of upstream's scripts is marked.",
      check: (file) => {
        const added = isScript(file.path) && !file.isNew ? [...file.addedLines] : [];
        return when(
          added.length > 0 && !added.some((line) => mentions(linesOf(file)[line - 1]!, marker)),
          added[0]!,
          `mark the change with a comment that starts ${marker}`,
        );
      },
    },
    'file-too-large': {
      severity: 'warning',
      description: `A new script has at most ${LONGEST_FILE} lines.`,
      check: (file) =>
        file.isNew && isScript(file.path)
          ? when(
              linesOf(file).length > LONGEST_FILE,
              1,
              `it has ${linesOf(file).length} lines, which is over ${LONGEST_FILE}`,
            )
          : [],
    },
    'missing-jsdoc': {
      severity: 'warning',
      description: 'Each export of a new system module has a doc comment.',
      check: (file) => (file.isNew && file.path.endsWith('.sys.mjs') ? undocumentedExports(file) : []),
    },
    'observer-topic-naming': {
      severity: 'warning',
      description: "The fork's observer topics are named <binaryName>-<noun>-<verb>.",
      check: (file) =>
        isScript(file.path) && file.text.includes('Observer') && mentions(file.text, binaryName)
          ? misnamedTopics(file, binaryName)
          : [],
    },
    'modified-file-missing-header': {
      severity: 'warning',
      description: 'A changed file has a licence notice.',
      check: (file) =>
        when(
          !file.isNew && takesHeader(file.path) && !hasAnyHeader(file.text, file.path),
          1,
          'it has no licence notice that forge knows',
        ),
    },
  };
}
