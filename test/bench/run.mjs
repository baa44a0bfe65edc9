// `npm run bench -- [SUITE…] [--repository PATH] [--months N]`. It exits 1 when a target is missed.
// docs/performance.md has the method and the current figures.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { dispatch } from './dispatch.mjs';
import { drift } from './drift.mjs';
import { faster } from './faster.mjs';
import { fileInfo } from './file-info.mjs';
import { installed, lint } from './firefox.mjs';
import { writeHistory } from './forks.mjs';
import { queue, scale } from './queue.mjs';
import { sizes } from './sizes.mjs';
import { unpack } from './unpack.mjs';
import { updatebot } from './updatebot.mjs';
import { vendor } from './vendor.mjs';

const SUITES = {
  dispatch,
  queue,
  scale,
  sizes,
  unpack,
  drift,
  vendor,
  updatebot,
  'file-info': fileInfo,
  faster,
  lint,
  installed,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { repository: { type: 'string' }, months: { type: 'string', default: '6' } },
});
const unknown = positionals.find((name) => !(name in SUITES));
if (unknown) throw new Error(`There is no suite ${unknown}. The suites are ${Object.keys(SUITES).join(', ')}.`);

const root = path.resolve(import.meta.dirname, '..', '..');
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'forge-bench-'));
const at = (...parts) => path.join(scratch, ...parts);
for (const name of ['XDG_CACHE_HOME', 'XDG_CONFIG_HOME', 'XDG_STATE_HOME', 'MOZBUILD_STATE_PATH', 'GIT_CONFIG_GLOBAL'])
  process.env[name] = at(name);
fs.writeFileSync(at('GIT_CONFIG_GLOBAL'), '[user]\nname = Bench\nemail = bench@example.invalid\n[gc]\nauto = 0\n');
// Reading extra certificates doubles Node's start, and would flatter every ratio.
delete process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_OPTIONS;

let history = values.repository && path.resolve(process.env.INIT_CWD ?? '.', values.repository);
const bench = {
  root,
  scratch,
  at,
  env: process.env,
  forge: path.join(root, 'dist', 'forge.js'),
  months: Number(values.months),
  repository: () => (history ??= writeHistory(at('history'))),
};

try {
  console.log(`Node ${process.version}, ${os.cpus().length} x ${os.cpus()[0].model}, ${os.platform()}`);
  const targets = {};
  for (const name of positionals.length > 0 ? positionals : Object.keys(SUITES))
    Object.assign(targets, await SUITES[name](bench));
  console.log();
  for (const [target, isMet] of Object.entries(targets)) console.log(`${isMet ? 'met   ' : 'MISSED'} ${target}`);
  process.exitCode = Object.values(targets).every(Boolean) ? 0 : 1;
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
