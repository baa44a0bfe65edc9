// The lines that hold the fork's name.
import type { FirefoxConfig } from '../config.js';

export type Brand = Pick<FirefoxConfig, 'name' | 'vendor' | 'appId'>;

export const BRANDINGS = 'browser/branding';
export const BRANDING_MODEL = `${BRANDINGS}/unofficial`;
export const CONFIGURE = 'browser/moz.configure';

export const brandingOf = ({ binaryName }: FirefoxConfig): string => `${BRANDINGS}/${binaryName}`;

// Within a directory of branding.
export const BRAND_SCRIPT = 'configure.sh';
const [PROPERTIES, FLUENT] = ['locales/en-US/brand.properties', 'locales/en-US/brand.ftl'];
export const BRAND_LOCALES = [PROPERTIES, FLUENT];

/** The vendor's value in moz.configure, for those who cannot wait for a parser. */
export const VENDOR =
  /(?<=^[ \t]*imply_option\(\s*["']MOZ_APP_VENDOR["']\s*,\s*)(?=\S)(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\([^()]*\)|[^,()"'])+?(?=\s*[,)])/gm;

const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
const forShell = (text: string): string => `"${oneLine(text).replace(/[\\"$`]/g, '\\$&')}"`;
const forProperties = (text: string): string => oneLine(text).replaceAll('\\', '\\\\');
const forFluent = (text: string): string => oneLine(text).replace(/[{}]/g, '{ "$&" }') || '{ "" }';

function valuesFor(file: string, { name, vendor, appId }: Brand): Record<string, string> {
  const all = (keys: readonly string[], value: string): Record<string, string> =>
    Object.fromEntries(keys.map((key) => [key, value]));
  if (file === BRAND_SCRIPT) return { MOZ_APP_DISPLAYNAME: forShell(name), MOZ_MACBUNDLE_ID: forShell(appId) };
  if (file === PROPERTIES) return all(['brandShorterName', 'brandShortName', 'brandFullName'], forProperties(name));
  if (file !== FLUENT) return {};
  const terms = ['shorter', 'short', 'shortcut', 'full', 'product'].map((each) => `-brand-${each}-name`);
  return { ...all(terms, forFluent(name)), '-vendor-short-name': forFluent(vendor), trademarkInfo: '{ " " }' };
}

/** A key's line, with the indented ones that continue it. */
const patternOf = (file: string, key: string): RegExp =>
  new RegExp(`^${key}[ \\t]*=.*${file === FLUENT ? '(?:\\n +[^\\s.].*)*' : ''}`, 'gm');

/** Replaces each key's line, or adds one. */
export function withBrand(file: string, text: string, brand: Brand): string {
  return Object.entries(valuesFor(file, brand)).reduce((rest, [key, value]) => {
    const [pattern, line] = [patternOf(file, key), key + (file === FLUENT ? ' = ' : '=') + value];
    return pattern.test(rest) ? rest.replace(pattern, () => line) : `${rest.replace(/(?<=[^\n])$/, '\n')}${line}\n`;
  }, text);
}

/** What `withBrand` would replace. */
export const brandLinesIn = (file: string, text: string, brand: Brand): string[] =>
  Object.keys(valuesFor(file, brand)).flatMap((key) => text.match(patternOf(file, key)) ?? []);
