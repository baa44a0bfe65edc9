// Linting a queue, beside importing it, and an edit's way into a running Firefox, beside Firefox's own start.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { engineFiles, INSTALLED, installedVersion, OFFLINE } from '../support/real-firefox.js';
import { git } from './forks.mjs';
import { compare, median, printTable } from './measure.mjs';
import { usualFork } from './queue.mjs';

const [ROUNDS, FILES] = [7, 40_000];
const WINDOW = 'chrome/browser/content/browser';

const configFor = (version, more) =>
  JSON.stringify({
    name: 'Bench',
    vendor: 'V',
    appId: 'org.x.bench',
    binaryName: 'bench',
    firefox: { version, product: 'firefox-esr' },
    ...more,
  });

export function lint(bench) {
  const { root, restore } = usualFork(bench);
  const file = path.join(root, 'forge.json');
  const usual = fs.readFileSync(file);
  // Every rule runs, and none ends the run with an error.
  const rules = ['missing-license-header', 'relative-import', 'raw-color-value', 'syntax-error', 'forward-import'];
  fs.writeFileSync(file, configFor('140.0esr', { lint: Object.fromEntries(rules.map((rule) => [rule, 'warning'])) }));
  const subject = (args, expected) => ({
    name: `forge ${args.join(' ')}`,
    argv: [process.execPath, bench.forge, ...args],
    cwd: root,
    before: restore,
    expected,
  });
  const results = compare([subject(['import'], 'Applied'), subject(['lint', '--per-patch'], '0 errors')], {
    ...bench,
    rounds: 11,
  });
  fs.writeFileSync(file, usual);
  printTable("200 patches, under Firefox's rules", results);
  return { 'lint of 200 patches in at most 3 times their import': results[1].ratio <= 3 };
}

const probe = (word) =>
  `\nwindow.addEventListener("load", () => window.delayedStartupPromise.then(() => dump("RUNS ${word}\\n")));\n`;

/** In a process group of its own, and with no network. */
function launch(argv, cwd, env) {
  const child = spawn(OFFLINE[0], [...OFFLINE.slice(1), ...argv], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [lines, closed] = [createInterface({ input: child.stdout })[Symbol.asyncIterator](), once(child, 'close')];
  return {
    until: async (word) => {
      for (let line; (line = await lines.next()).value !== `RUNS ${word}`;)
        if (line.done) throw new Error(`${argv.join(' ')} has ended.`);
    },
    stop: () => (process.kill(-child.pid, 'SIGTERM'), closed),
  };
}

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function writeFork(root, files) {
  const padding = Array.from({ length: FILES }, (_, index) => [`padding/${Math.floor(index / 15)}/${index}`, '']);
  for (const [name, content] of [...Object.entries(files), ...padding]) {
    fs.mkdirSync(path.dirname(path.join(root, 'engine', name)), { recursive: true });
    fs.writeFileSync(path.join(root, 'engine', name), content);
  }
  fs.writeFileSync(path.join(root, 'forge.json'), configFor(installedVersion()));
  for (const args of [['init'], ['config', 'feature.manyFiles', 'true'], ['add', '.'], ['commit', '-m', 'Base']])
    git(path.join(root, 'engine'), args);
}

export async function installed(bench) {
  if (!fs.existsSync(INSTALLED) || spawnSync(OFFLINE[0], [...OFFLINE.slice(1), 'true']).status !== 0)
    return (console.log("\nSkipped: run --installed needs Debian's firefox-esr, unshare and ip."), {});
  const [root, own, unpacked, env] = [
    bench.at('browser'),
    bench.at('firefox'),
    bench.at('unpacked'),
    { ...bench.env, HOME: bench.at('home') },
  ];
  const [files, main] = [engineFiles(unpacked), 'browser/base/content/browser-main.js'];
  writeFork(root, files);
  // The peer is the installation as it is, packed, but for the line that tells when it runs.
  execFileSync('cp', ['-aL', INSTALLED, own]);
  fs.appendFileSync(path.join(unpacked, WINDOW, 'browser-main.js'), probe('own'));
  execFileSync('zip', ['-0q', path.join(own, 'browser/omni.ja'), `${WINDOW}/browser-main.js`], { cwd: unpacked });

  const start = async (argv, word) => {
    let browser;
    const time = await timed(() => (browser = launch(argv, root, env)).until(word));
    await browser.stop();
    return time;
  };
  const peer = () => {
    const profile = fs.mkdtempSync(bench.at('profile-'));
    fs.writeFileSync(path.join(profile, 'user.js'), 'user_pref("browser.dom.window.dump.enabled", true);');
    return start(
      [path.join(own, 'firefox-esr'), '--headless', '--no-remote', '--profile', profile, 'about:blank'],
      'own',
    );
  };
  const save = (word) => fs.writeFileSync(path.join(root, 'engine', main), files[main] + probe(word));
  const forge = [process.execPath, bench.forge, 'run', '--installed', INSTALLED, '--headless', 'about:blank'];
  const watching = async () => {
    const browser = launch([...forge, '--watch'], root, env);
    await browser.until('once');
    // As long as a person would look, and Firefox is busy.
    await sleep(3000);
    const time = await timed(() => (save('again'), browser.until('again')));
    await browser.stop();
    return time;
  };
  const round = async () => [await peer(), (save('once'), await start(forge, 'once')), await watching()];

  const rounds = [];
  for (let index = 0; index <= ROUNDS; index++) rounds.push(await round());
  const results = ["Firefox's own start", 'forge run --installed', 'from a save, under --watch'].map((name, index) => ({
    name,
    milliseconds: median(rounds.slice(1).map((times) => times[index])),
    ratio: median(rounds.slice(1).map((times) => times[index] / times[0])),
  }));
  printTable('From a saved edit to a window that runs it', results);
  return { "an edit runs in at most 1.5 times Firefox's own start": results.every(({ ratio }) => ratio <= 1.5) };
}
