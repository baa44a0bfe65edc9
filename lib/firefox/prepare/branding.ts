// The fork's name, in the files where Firefox has its own.
import { UserError } from 'mach-forge';
import { parsePython, stringOf } from '../../mozbuild/python.js';
import { Exit } from '../../process/exit-codes.js';
import { applySplices } from '../../text/splice.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import type { FirefoxConfig } from '../config.js';

export const BRANDING_MODEL = 'browser/branding/unofficial';
const CONFIGURE = 'browser/moz.configure';

const oneLine = (text: string): string => text.replace(/\s+/g, ' ').trim();
const forShell = (text: string): string => `"${oneLine(text).replace(/[\\"$`]/g, '\\$&')}"`;
const forProperties = (text: string): string => oneLine(text).replaceAll('\\', '\\\\');
const forFluent = (text: string): string => oneLine(text).replace(/[{}]/g, '{ "$&" }') || '{ "" }';

/** Replaces each key's line, with the indented ones that continue it, or adds one. */
function withValues(text: string, separator: string, values: Record<string, string>): string {
  return Object.entries(values).reduce((rest, [key, value]) => {
    const pattern = new RegExp(`^${key}[ \\t]*=.*${separator === '=' ? '' : '(?:\\n +[^\\s.].*)*'}`, 'gm');
    const line = key + separator + value;
    return pattern.test(rest) ? rest.replace(pattern, () => line) : `${rest.replace(/(?<=[^\n])$/, '\n')}${line}\n`;
  }, text);
}

function withVendor(text: string, label: string, vendor: string): string {
  const file = parsePython(text, label);
  const values = file.nodes().flatMap((node) => {
    const isOption = node.nodeType === 'Call' && node.func.nodeType === 'Name' && node.func.id === 'imply_option';
    return isOption && stringOf(node.args[0]) === 'MOZ_APP_VENDOR' ? (node.args[1] ?? []) : [];
  });
  if (values.length === 0)
    throw new UserError(`${label} has no imply_option("MOZ_APP_VENDOR", …).`, { exitCode: Exit.patch });
  return applySplices(
    text,
    values
      .filter((each) => stringOf(each) !== vendor)
      .map((each) => ({ ...file.spanOf(each), text: JSON.stringify(vendor) })),
  );
}

/** Gives the locale files that are missing. The directory is copied only once, so the fork's own icons stay. */
export function applyBranding(engine: TextDraft, { name, vendor, appId, binaryName }: FirefoxConfig): string[] {
  const directory = `browser/branding/${binaryName}`;
  if (!engine.read(`${directory}/moz.build`) && !engine.read(`${directory}/configure.sh`)) {
    if (!engine.disk.isDirectory(BRANDING_MODEL))
      throw new UserError(`There is no ${engine.label(BRANDING_MODEL)} to start the branding from.`, {
        exitCode: Exit.patch,
      });
    for (const file of engine.disk.filesBelow(BRANDING_MODEL))
      if (!engine.read(directory + file.slice(BRANDING_MODEL.length)))
        engine.write(directory + file.slice(BRANDING_MODEL.length), engine.read(file));
  }
  const script = `${directory}/configure.sh`;
  engine.setText(
    script,
    withValues(engine.text(script) ?? '', '=', {
      MOZ_APP_DISPLAYNAME: forShell(name),
      MOZ_MACBUNDLE_ID: forShell(appId),
    }),
  );
  engine.edit(CONFIGURE, (text, label) => withVendor(text, label, vendor), Exit.patch);

  const all = (keys: readonly string[], value: string): Record<string, string> =>
    Object.fromEntries(keys.map((key) => [key, value]));
  const terms = ['shorter', 'short', 'shortcut', 'full', 'product'].map((each) => `-brand-${each}-name`);
  const locales = {
    'brand.properties': (text: string) =>
      withValues(text, '=', all(['brandShorterName', 'brandShortName', 'brandFullName'], forProperties(name))),
    'brand.ftl': (text: string) =>
      withValues(text, ' = ', {
        ...all(terms, forFluent(name)),
        '-vendor-short-name': forFluent(vendor),
        trademarkInfo: '{ " " }',
      }),
  };
  return Object.entries(locales).flatMap(([each, edit]) => {
    const file = `${directory}/locales/en-US/${each}`;
    if (!engine.read(file)) return engine.label(file);
    engine.edit(file, edit);
    return [];
  });
}
