// A small tree with the shapes that forge looks for in Firefox's.
import fs from 'node:fs';
import { type Files, read, snapshot, write } from './files.js';
import { FIREFOX_CONFIG, forkWith } from './forks.js';

export const NOTICE = '/* SPDX-License-Identifier: 0BSD */\n';
export const CONTENT = 'browser/base/content';

const PAIRS = `[
    ["moz-button", "chrome://global/content/elements/moz-button.mjs"],
    [
      "moz-toggle",
      "chrome://global/content/elements/moz-toggle.mjs",
    ],
  ]`;

/** The list of modules stands in the loop's head, as in 140, or in a variable, as in 153. */
export const elementsScript = (isInVariable: boolean) => `{
  for (let [tag, url] of [["old", "old.js"]]) later(tag, () => Services.scriptloader.loadSubScript(url, window));
  ${isInVariable ? `let modules = ${PAIRS};` : ''}
  whenLoaded(() => { for (let [tag, url] of ${isInVariable ? 'modules' : PAIRS}) later(tag, () => ChromeUtils.importESModule(url)); });
}
`;

export const TREE = {
  '.gitignore': '/obj-*\n/mozconfig\n',
  [`${CONTENT}/browser-main.js`]: `{
  Services.scriptloader.loadSubScript("chrome://browser/content/browser-init.js", this);
  if (isSpecial) {
    ChromeUtils.importESModule("chrome://browser/content/special.mjs");
  }
}
window.onload = start;
`,
  [`${CONTENT}/browser-init.js`]: `var other = { onLoad() {} };
var gBrowserInit = {
  early() {
    One.init();
  },
  onLoad() {
    // Upstream's own.
    first();
  },
  onUnload() {
    if (early) return;
  },
};
`,
  [`${CONTENT}/browser.xhtml`]:
    '<html>\n<html:body>\n<before/>\n#ifdef A\n#include browser-sets.inc\n#endif\n</html:body>\n</html>\n',
  'browser/base/jar.mn': `browser.jar:
%  content browser %content/browser/
        content/browser/a.json  (content/a.json)
#ifndef MOZILLA_OFFICIAL
        content/browser/dev.js  (content/dev.js)
#endif
*       content/browser/browser.xhtml  (content/browser.xhtml)
        content/browser/browser-init.js  (content/browser-init.js)
        content/browser/browser-main.js  (content/browser-main.js)
        content/browser/Zeta.js  (content/Zeta.js)
#       content/browser/a.js  (content/a.js)
`,
  'browser/base/moz.build':
    'JAR_MANIFESTS += ["jar.mn"]\nif CONFIG["A"]:\n    BROWSER_CHROME_MANIFESTS += ["content/test/if/browser.toml"]\nBROWSER_CHROME_MANIFESTS += [\n    "content/test/a/browser.toml",\n    "content/test/Z/browser.toml",\n]\n',
  'browser/modules/moz.build': 'EXTRA_JS_MODULES += ["Old.sys.mjs"]\n',
  'browser/modules/Old.sys.mjs': 'old\n',
  'browser/themes/shared/jar.inc.mn':
    '  skin/classic/browser/a.css  (../shared/a.css)\n  skin/classic/browser/b.svg  (../shared/b.svg)\n  skin/classic/browser/z.css  (../shared/z.css)\n',
  'browser/moz.configure': '# Keep.\nimply_option("MOZ_APP_VENDOR", "Mozilla")\n',
  'browser/branding/unofficial/configure.sh': 'MOZ_APP_DISPLAYNAME=Nightly\n',
  'browser/branding/unofficial/icon.png': 'icon',
  'browser/branding/unofficial/locales/en-US/brand.ftl':
    '-brand-short-name = Nightly\n-brand-full-name =\n    Nightly\n',
  'browser/branding/unofficial/locales/en-US/brand.properties': 'brandShortName=Nightly\n',
  'toolkit/content/customElements.js': elementsScript(true),
  'toolkit/content/jar.mn':
    'toolkit.jar:\n   content/global/elements/moz-button.css  (widgets/moz-button/moz-button.css)\n   content/global/elements/moz-button.mjs  (widgets/moz-button/moz-button.mjs)\n   content/global/elements/z.js  (widgets/z.js)\n',
  'toolkit/content/widgets/moz-button/moz-button.css': `a {\n  color: #fff;\n  top: var(--theirs);\n}\n${'\n/* More. */\n'.repeat(4)}b {\n  top: 0;\n}\n`,
  'toolkit/content/widgets/moz-button/moz-button.mjs': 'import "../lit.mjs";\nclass Button extends HTMLElement {}\n',
  'toolkit/content/widgets/moz-button/moz-button.stories.mjs': '',
  'toolkit/content/widgets/moz-toggle/moz-toggle.mjs': '',
  'toolkit/locales/en-US/toolkit/global/mozButton.ftl': '',
};

/** @param config Goes over the usual one, whose binaryName is x. */
export function firefoxWith(upstream: Files = {}, more: Files = {}, config: object = {}) {
  const fork = forkWith(
    { ...TREE, ...upstream },
    {},
    { 'forge.json': JSON.stringify({ ...FIREFOX_CONFIG, license: '0BSD', ...config }), ...more },
  );
  return {
    ...fork,
    text: (name: string) => read(fork.engine, name),
    put: (files: Files) => void write(fork.engine, files),
    tree: () => snapshot(fork.engine),
  };
}

/** With a mach that does nothing, so that `build` only prepares the engine. It needs python3. */
export const buildableFirefox = (upstream: Files = {}, config: object = {}) =>
  firefoxWith({ mach: '', ...upstream }, { [`configs/${process.platform}.mozconfig`]: 'A=${name}\n' }, config);

/** Whether the history keeps the last command's entry for good. */
export function isKeptForGood(root: string): boolean {
  const last = Math.max(...fs.readdirSync(`${root}/.forge/history`).map(Number).filter(Boolean));
  return JSON.parse(read(root, `.forge/history/${last}/journal.json`)).overwritesEdits === true;
}
