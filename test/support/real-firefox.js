// Debian's Firefox, and an engine made of files out of its archives. The manifests are ours, since it has none.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const INSTALLED = process.env.FIREFOX_DIRECTORY ?? '/usr/lib/firefox-esr';

/** Firefox contacts Mozilla as it starts, so these words go before it: a network namespace with only loopback. */
const OFFLINE = ['unshare', '--map-root-user', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

const installedVersion = () =>
  `${/^Version=(.*)/m.exec(fs.readFileSync(`${INSTALLED}/application.ini`, 'utf8'))[1]}esr`;

/** The content of each file, by its path in the engine. */
function engineFiles(scratch) {
  const unpack = (archive, ...names) =>
    execFileSync('unzip', ['-qo', `${INSTALLED}/${archive}`, ...names, '-d', scratch]);
  const [window, global] = ['chrome/browser/content/browser', 'chrome/toolkit/content/global'];
  const scripts = ['browser-main.js', 'browser-init.js', 'browser.xhtml'];
  unpack('browser/omni.ja', ...scripts.map((name) => `${window}/${name}`), 'defaults/preferences/firefox.js');
  unpack('omni.ja', `${global}/customElements.js`, `${global}/elements/*`);
  const take = (name) => fs.readFileSync(path.join(scratch, name));
  const elements = fs
    .readdirSync(path.join(scratch, global, 'elements'))
    .filter((name) => /^(moz-|panel-list).*\.(mjs|css)$/.test(name));
  const widgets = elements.map((name) => [name, `widgets/${name.split('.')[0]}/${name}`]);
  return {
    ...Object.fromEntries(scripts.map((name) => [`browser/base/content/${name}`, take(`${window}/${name}`)])),
    ...Object.fromEntries(
      widgets.map(([name, source]) => [`toolkit/content/${source}`, take(`${global}/elements/${name}`)]),
    ),
    'browser/app/profile/firefox.js': take('defaults/preferences/firefox.js'),
    'toolkit/content/customElements.js': take(`${global}/customElements.js`),
    'browser/base/jar.mn': `browser.jar:\n${scripts.map((name) => `${name.endsWith('.js') ? ' ' : '*'} content/browser/${name} (content/${name})\n`).join('')}`,
    'toolkit/content/jar.mn': `toolkit.jar:\n  content/global/customElements.js\n${widgets.map(([name, source]) => `  content/global/elements/${name} (${source})\n`).join('')}`,
  };
}

module.exports = { INSTALLED, OFFLINE, installedVersion, engineFiles };
