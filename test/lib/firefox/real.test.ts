import fs from 'node:fs';
import { directoryWith, read, write } from '../../support/files.js';
import { FIREFOX_CONFIG, forkWith } from '../../support/forks.js';
import { describeWith, FORGE, run } from '../../support/programs.js';
import { engineFiles, INSTALLED, installedVersion, OFFLINE } from '../../support/real-firefox.js';

/** It tells what it sees when the window closes, which is after the picture. */
const PROBE = `var Probe = {
  init() {
    dump("SEEN init Probe\\n");
    this.elements = ["moz-own", "moz-button"].map(tag => document.createElementNS("http://www.w3.org/1999/xhtml", tag));
    document.getElementById("navigator-toolbox").append(...this.elements);
    setInterval(() => {
      const [own, button] = this.elements;
      this.facts = [document.getElementById("mine")?.localName, own.shadowRoot?.querySelector("span")?.textContent, getComputedStyle(button).marginLeft];
    }, 20);
  },
  stop() {
    dump("SEEN destroy Probe: " + [Services.prefs.getCharPref("x.new"), ...this.facts].join(" ") + "\\n");
  },
};
`;
const SECOND = 'const Second = { say: what => dump(`SEEN ${what} Second\\n`) };';

// Not even its version is asked of Firefox outside the namespace.
(process.env.CI || fs.existsSync(INSTALLED) ? describeWith('unshare', 'ip', 'unzip') : describe.skip)(
  "on Debian's Firefox",
  () => {
    let fork;
    beforeAll(() => {
      const config = { ...FIREFOX_CONFIG, firefox: { version: installedVersion(), product: 'firefox-esr' } };
      fork = forkWith(engineFiles(directoryWith()), {}, { 'forge.json': JSON.stringify(config) });
    });

    test('every stock widget, forked and touched, validates', async () => {
      const { root, json, ok } = fork.copy();
      const { widgets } = await json('furnace', 'scan');
      for (const { tag } of widgets) await ok('furnace', 'override', tag, '--type', 'full');
      expect([widgets.length > 20, widgets.filter(({ registered }) => registered).length > 20]).toEqual([true, true]);
      expect((await json('furnace', 'validate')).findings).toEqual([]);
      // An unchanged file is not even parsed.
      const files = fs
        .readdirSync(`${root}/components`, { recursive: true })
        .filter((name) => /\.(mjs|css)$/.test(name));
      for (const name of files)
        write(`${root}/components`, { [name]: `/* Mine. */\n${read(root, 'components', name)}` });
      expect((await json('furnace', 'validate')).findings).toEqual([]);
    });

    test('hooks run in order, a preference holds, a localized element renders, a button is restyled, and there is a picture', async () => {
      const { root, engine, ok } = fork;
      const [content, preferences, styles] = [
        'browser/base/content',
        'browser/app/profile/firefox.js',
        'components/overrides/moz-button/moz-button.css',
      ];
      write(engine, {
        [`${content}/probe.js`]: PROBE,
        [`${content}/second.js`]: SECOND,
        [`${content}/mine.inc`]: '<popupset id="mine"/>\n',
        [preferences]: `${read(engine, preferences)}pref("x.new", "holds");\n`,
      });
      await ok('wire', 'probe', '--init', 'Probe.init()', '--destroy', 'Probe.stop()', '--dom', `${content}/mine.inc`);
      await ok('wire', 'second', '--init', 'Second.say("init")', '--destroy', 'Second.say("destroy")');
      await ok('furnace', 'create', 'moz-own', '--localized');
      await ok('furnace', 'override', 'moz-button', '--type', 'css-only');
      write(root, { [styles]: `${read(root, styles)}:host { margin-left: 7px; }\n` });
      const [program, ...args] = [
        ...OFFLINE,
        process.execPath,
        FORGE,
        'run',
        '--installed',
        INSTALLED,
        '--headless',
        '--screenshot',
        'window.png',
        'about:blank',
      ];
      const { stdout, stderr, exitCode } = run(program, args, {
        cwd: root,
        timeout: 100_000,
        env: { HOME: directoryWith() },
      });
      expect([stdout.match(/(?<=^SEEN ).*/gm), exitCode]).toEqual([
        ['init Probe', 'init Second', 'destroy Second', 'destroy Probe: holds popupset MozOwn 7px'],
        0,
      ]);
      expect(stdout + stderr).not.toMatch(/Missing chrome or resource URL.*(probe|second|moz-own)|not carried/);
      const picture = fs.readFileSync(`${root}/window.png`);
      expect([picture.toString('latin1', 1, 4), picture.readUInt32BE(16) > 500]).toEqual(['PNG', true]);
    });
  },
);
