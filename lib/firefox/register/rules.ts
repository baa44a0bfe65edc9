// Which manifest a new file belongs in.
import path from 'node:path';

export interface JarPlace {
  kind: 'jar';
  manifest: string;
  destination: string;
  source: string;
  /** The white space before the destination, and after it. */
  spacing: readonly [indent: number, gap: number];
  needsOrder?: boolean;
}

export interface ListPlace {
  kind: 'list';
  manifest: string;
  /** It counts as listed in any of them, and joins the first that has a list. */
  variables: readonly string[];
  item: string;
  /** How a list is started where there is none. Without this, there must be one. */
  opening?: string;
}

export type Registration = JarPlace | ListPlace;

export const PATTERNS = [
  'browser/themes/shared/**/*.css',
  'browser/base/content/**/*.js or .mjs, but not in test/',
  'browser/base/content/test/*/browser.toml',
  'browser/modules/<binaryName>/*.sys.mjs',
  'toolkit/content/widgets/*/*.mjs or .css',
];

export const WINDOW = 'browser/base/content/browser.xhtml';
export const WINDOW_JAR = 'browser/base/jar.mn';

/** A script of the window, wherever its source is. */
export const windowScript = (name: string, file: string): JarPlace => ({
  kind: 'jar',
  manifest: WINDOW_JAR,
  spacing: [8, 4],
  destination: `content/browser/${name}`,
  source: path.posix.relative('/browser/base', `/${file}`),
});

/** Tests and stories go into the tree, and not into the browser. */
export const isPackaged = (name: string): boolean => !/\.(stories|test|spec)\./.test(name);

export const WIDGET_JAR = 'toolkit/content/jar.mn';

export const widgetFile = (file: string): JarPlace => ({
  kind: 'jar',
  manifest: WIDGET_JAR,
  spacing: [3, 2],
  needsOrder: true,
  destination: `content/global/elements/${path.posix.basename(file)}`,
  source: path.posix.relative('/toolkit/content', `/${file}`),
});

export function registrationFor(file: string, binaryName: string): Registration | undefined {
  const below = (directory: string, rest: RegExp): string | undefined =>
    file.startsWith(`${directory}/`) ? rest.exec(file.slice(directory.length + 1))?.[0] : undefined;
  const style = below('browser/themes/shared', /^.+\.css$/);
  if (style)
    return {
      kind: 'jar',
      manifest: 'browser/themes/shared/jar.inc.mn',
      destination: `skin/classic/browser/${style}`,
      source: `../shared/${style}`,
      spacing: [2, 4],
    };
  const script = below('browser/base/content', /^(?!test\/).+\.m?js$/);
  if (script) return windowScript(script, file);
  const tests = below('browser/base', /^content\/test\/.+\/browser\.toml$/);
  if (tests)
    return { kind: 'list', manifest: 'browser/base/moz.build', variables: ['BROWSER_CHROME_MANIFESTS'], item: tests };
  const module = below(`browser/modules/${binaryName}`, /^[^/]+\.sys\.mjs$/);
  const opening = `EXTRA_JS_MODULES${/^[a-z_]\w*$/i.test(binaryName) ? `.${binaryName}` : `[${JSON.stringify(binaryName)}]`}`;
  if (module)
    return {
      kind: 'list',
      manifest: `browser/modules/${binaryName}/moz.build`,
      variables: ['EXTRA_JS_MODULES', 'MOZ_SRC_FILES'],
      item: module,
      opening,
    };
  const widget = below('toolkit/content/widgets', /^[^/]+\/[^/]+\.(mjs|css)$/);
  return widget && isPackaged(path.posix.basename(widget)) ? widgetFile(file) : undefined;
}
