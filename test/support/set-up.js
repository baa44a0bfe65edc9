// Gives the whole test run one scratch directory, and keeps the developer's own settings and git configuration out.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** A version manager's shim takes four times as long as Python to start. */
function bypassPythonShim(directory) {
  const { status, stdout } = spawnSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' });
  if (status !== 0 || process.platform === 'win32') return;
  fs.mkdirSync(directory);
  fs.symlinkSync(stdout.trim(), path.join(directory, 'python3'));
  process.env.PATH = directory + path.delimiter + process.env.PATH;
}

module.exports = () => {
  // For jest's workers. Each lives for one file, so V8's optimiser and helper threads cost more than they save.
  process.execArgv.push('--no-opt', '--single-threaded-gc', '--v8-pool-size=1', '--max-semi-space-size=2');
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'forge-tests-')));
  fs.chmodSync(scratch, 0o755);
  bypassPythonShim(path.join(scratch, 'bin'));
  for (const name of [
    'XDG_CACHE_HOME',
    'XDG_CONFIG_HOME',
    'XDG_STATE_HOME',
    'MOZBUILD_STATE_PATH',
    'GIT_CONFIG_GLOBAL',
  ]) {
    process.env[name] = path.join(scratch, name);
  }
  for (const name of Object.keys(process.env).filter((each) =>
    /^(MACHRC|FORCE_COLOR|NO_COLOR|MOZ_AUTOMATION|GIT_(DIR|INDEX_FILE|WORK_TREE))$/.test(each),
  )) {
    delete process.env[name];
  }
  // Only npm needs extra certificates, and reading them doubles the start of every other process.
  Object.assign(process.env, {
    SCRATCH: scratch,
    NPM_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS ?? '',
    GIT_CONFIG_NOSYSTEM: '1',
    // With fewer of glibc's heaps to copy, Node starts a program a tenth faster.
    MALLOC_ARENA_MAX: '1',
  });
  delete process.env.NODE_EXTRA_CA_CERTS;
  fs.writeFileSync(
    process.env.GIT_CONFIG_GLOBAL,
    '[user]\nname = Test\nemail = test@example.invalid\n[init]\ndefaultBranch = main\n' +
      // The sample hooks are most of a small repository's files.
      'templateDir =\n' +
      // Each would start two more programs after every commit, fetch and push.
      '[maintenance]\nauto = false\n[receive]\nautogc = false\n',
  );
};
