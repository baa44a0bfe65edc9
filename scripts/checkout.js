// Keeps a checkout ready to run. `./forge` comes through here every time, so the check only stats files.
const fs = require('node:fs');
const path = require('node:path');

const root = path.dirname(__dirname);
const SOURCES = ['base', 'settings', 'logging', 'core', 'driver', 'commands', 'scripts'];
const SOURCE_FILES = ['index.ts', 'testing.ts', 'package.json', 'package-lock.json', 'tsconfig.json'];
const LOCK = path.join(root, '.build-lock');

/** Changes when a source is edited, added, removed or renamed. */
function sourceStamp() {
  let count = 0;
  let sum = 0;
  const visit = (file) => {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats) return;
    if (stats.isDirectory()) return fs.readdirSync(file).forEach((name) => name[0] === '.' || visit(`${file}/${name}`));
    count++;
    sum += (stats.ctimeMs % 1e9) + stats.size;
  };
  for (const name of [...SOURCES, ...SOURCE_FILES]) visit(`${root}/${name}`);
  return `${count} ${sum}`;
}

function readOrEmpty(file) {
  return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
}

function isBuilt() {
  return fs.existsSync(`${root}/node_modules/esbuild`) && readOrEmpty(`${root}/dist/.stamp`) === sourceStamp();
}

/** npm lists what it has installed in a lock file of its own. */
function isInstalled() {
  const installed = JSON.parse(readOrEmpty(`${root}/node_modules/.package-lock.json`) || '{"packages":{}}').packages;
  const wanted = Object.entries(JSON.parse(readOrEmpty(`${root}/package-lock.json`)).packages);
  return wanted.every(
    ([name, { version, optional }]) => name === '' || optional || installed[name]?.version === version,
  );
}

/** Output goes to standard error, since standard output belongs to the command. */
function step(message, file, args) {
  process.stderr.write(`forge: ${message}\n`);
  // On Windows npm is a batch file, which only a shell can start. The arguments are all constants.
  const shell = process.platform === 'win32' && file === 'npm';
  const { status, error } = require('node:child_process').spawnSync(file, args, {
    cwd: root,
    stdio: ['ignore', 2, 2],
    shell,
  });
  if (status !== 0) process.stderr.write(`forge: that failed${error ? `: ${error.message}` : '.'}\n`);
  return status === 0;
}

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

/** Two runs that both find the checkout stale take turns. */
function takeLock() {
  for (;;) {
    try {
      return fs.writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    const owner = Number(readOrEmpty(LOCK));
    if (!owner || !isAlive(owner)) fs.rmSync(LOCK, { force: true });
  }
}

/** Installs and builds what is missing or stale, and tells whether all is well. */
function makeReady() {
  if (isBuilt()) return true;
  takeLock();
  try {
    const install = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    if (!isInstalled() && !step('installing dependencies', 'npm', install)) return false;
    return isBuilt() || step('building', process.execPath, ['scripts/build.mjs', '--no-types']);
  } finally {
    fs.rmSync(LOCK, { force: true });
  }
}

module.exports = { makeReady, sourceStamp };
