// A run of the bot with nothing to do, against asking each upstream in turn and starting forge once.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { compare, printTable } from './measure.mjs';

const LIBRARIES = 100;

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' }).trim();

/** Every other one follows tags. */
const manifestOf = (index, commit) => `schema: 1
origin:
  name: lib${index}
  description: A library
  url: https://example.org/lib${index}
  release: the first
  revision: ${index % 2 ? 'v1.0' : commit}
  license: MIT
vendoring:
  url: https://example.org/lib${index}
  source-hosting: git
  tracking: ${index % 2 ? 'tag' : 'commit'}
updatebot:
  maintainer-phab: keeper
  maintainer-bz: keeper@example.org
  tasks:
    - type: vendoring
`;

function writeRepositories(upstreams, tree) {
  for (let index = 0; index < LIBRARIES; index++) {
    const upstream = path.join(upstreams, `lib${index}`);
    git('.', 'init', '-q', upstream);
    git(upstream, 'commit', '-q', '--allow-empty', '-m', `Library ${index}`);
    git(upstream, 'tag', 'v1.0');
    fs.mkdirSync(path.join(tree, `lib${index}`), { recursive: true });
    fs.writeFileSync(path.join(tree, `lib${index}/moz.yaml`), manifestOf(index, git(upstream, 'rev-parse', 'HEAD')));
  }
  git(tree, 'init', '-q');
  git(tree, 'add', '--all');
  git(tree, 'commit', '-q', '-m', 'First');
}

async function freePort() {
  const server = net.createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function updatebot(bench) {
  const [upstreams, cwd, port] = [bench.at('bot', 'upstreams'), bench.at('bot', 'tree'), await freePort()];
  writeRepositories(upstreams, cwd);
  const serving = ['daemon', '--listen=127.0.0.1', `--port=${port}`, '--export-all', `--base-path=${upstreams}`];
  const daemon = spawn('git', serving, { stdio: 'ignore', detached: true });
  await sleep(500);
  const loop = `i=0; while [ $i -lt ${LIBRARIES} ]; do git ls-remote https://example.org/lib$i || exit; i=$((i + 1)); done; exec "$@"`;
  const measure = (title, base) => {
    const config = {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: `url.${base}/.insteadOf`,
      GIT_CONFIG_VALUE_0: 'https://example.org/',
    };
    const forge = [process.execPath, bench.forge];
    const subjects = [
      { name: 'git ls-remote, forge --version', cwd, argv: ['sh', '-c', loop, 'sh', ...forge, '--version'] },
      { name: 'forge updatebot run', cwd, argv: [...forge, 'updatebot', 'run'], expected: `${LIBRARIES} current` },
    ];
    const results = compare(subjects, { ...bench, env: { ...bench.env, ...config }, rounds: 11 });
    printTable(`${LIBRARIES} libraries that are up to date, ${title}`, results);
    return results[1];
  };
  try {
    const served = measure('behind git daemon', `git://127.0.0.1:${port}`);
    // With no server to wait for, both only start programs, so this is only reported.
    const results = [served, measure('as directories', pathToFileURL(upstreams))];
    return {
      'the bot, idle, in no more than a loop of git ls-remote and a start': served.ratio <= 1,
      'the bot, idle, in at most 200 MB': results.every(({ megabytes }) => megabytes <= 200),
    };
  } finally {
    process.kill(-daemon.pid);
  }
}
