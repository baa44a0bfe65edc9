import fs from 'node:fs';
import { directoryWith, read, write } from '../../support/files.js';
import { FIREFOX_CONFIG, forkWith } from '../../support/forks.js';
import { describeWith, FORGE, run } from '../../support/programs.js';
import { engineFiles, INSTALLED, installedVersion, OFFLINE } from '../../support/real-firefox.js';

const PROBE = `var Probe = {
  init() {
    dump("SEEN init Probe\\n");
    this.look().finally(() => window.delayedStartupPromise.then(() => Services.env.get("STAY") || Services.startup.quit(Ci.nsIAppStartup.eAttemptQuit)));
  },
  async look() {
    const [own, button] = ["moz-own", "moz-button"].map(tag => document.createElementNS("http://www.w3.org/1999/xhtml", tag));
    document.getElementById("navigator-toolbox").append(own, button);
    const facts = () => [own.shadowRoot?.querySelector("span")?.textContent, button.shadowRoot && getComputedStyle(button).marginLeft];
    for (let tries = 0; tries < 100 && String(facts()) != "MozOwn,7px"; tries++) await new Promise(resolve => setTimeout(resolve, 50));
    dump("SEEN " + [Services.prefs.getCharPref("x.new"), document.getElementById("mine")?.localName, ...facts()].join(" ") + "\\n");
  },
  stop() {
    dump("SEEN destroy Probe\\n");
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
      const [program, ...words] = [...OFFLINE, process.execPath, FORGE, 'run', '--installed', INSTALLED, '--headless'];
      const start = (args, env) =>
        run(program, [...words, ...args, 'about:blank'], {
          cwd: root,
          timeout: 60_000,
          env: { HOME: directoryWith(), ...env },
        });

      const { stdout, stderr, exitCode } = start([]);
      expect([stdout.match(/(?<=^SEEN ).*/gm), exitCode]).toEqual([
        ['init Probe', 'init Second', 'holds popupset MozOwn 7px', 'destroy Second', 'destroy Probe'],
        0,
      ]);
      expect(stdout + stderr).not.toMatch(/Missing chrome or resource URL.*(probe|second|moz-own)|not carried/);
      expect(start(['--screenshot', 'window.png'], { STAY: '1' }).exitCode).toBe(0);
      const picture = fs.readFileSync(`${root}/window.png`);
      expect([picture.toString('latin1', 1, 4), picture.readUInt32BE(16) > 500]).toEqual(['PNG', true]);
    }, 150_000);
  },
);
