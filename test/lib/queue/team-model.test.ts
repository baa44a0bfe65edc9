// Three people share a fork, and do all that people do, in an order drawn from a seed. Every line that they type is
// unique, so each can be followed. TEAM_MINUTES=30 goes on with new seeds for so long, from TEAM_SEED.
import fs from 'node:fs';
import { directoryWith, read, snapshot, write } from '../../support/files.js';
import { numbered, sabotaged, withLines } from '../../support/forks.js';
import { git, rounds, run } from '../../support/programs.js';
import { cloneAt, cloneOf } from '../../support/teams.js';

const FILES = ['a', 'b', 'c'];
const [VERSIONS, STEPS] = [4, 110];
const MINUTES = Number(process.env.TEAM_MINUTES ?? 0);
const FIRST_SEED = Number(process.env.TEAM_SEED ?? 1);
const TYPED = /typed\d+\./g;

const typedIn = (text: string) => new Set(text.match(TYPED));
const without = (set, ...others) => [...set].filter((each) => !others.some((other) => other.has(each)));
const textsBelow = (directory: string) =>
  fs.existsSync(directory) ? Object.values(snapshot(directory)).join('\n') : '';

/** The typed lines that some patches leave in the engine. */
function netOf(patches: string) {
  const counts = new Map<string, number>();
  for (const [, sign, line] of patches.matchAll(/^([-+])(typed\d+\.)$/gm))
    counts.set(line, (counts.get(line) ?? 0) + (sign === '+' ? 1 : -1));
  return new Set([...counts].flatMap(([line, count]) => (count > 0 ? line : [])));
}

class Member {
  /** The lines that this person has typed, or has chosen to have again; and those that they have chosen to lose. */
  readonly wanted = new Set<string>();
  readonly unwanted = new Set<string>();

  constructor(
    readonly team,
    readonly clone,
  ) {}

  get patches() {
    return this.clone
      .names()
      .map((name) => this.clone.read(`patches/${name}`))
      .join('');
  }

  get isHalfDone() {
    return fs.existsSync(`${this.clone.root}/.git/forge/pending`);
  }

  netAt = (commit) => netOf(this.clone.tryGit('grep', '-h', '^[-+]typed', commit, '--', 'patches').stdout);

  /** No command changes what the patches make of the typed lines, unless this person has asked for that. */
  async forge(...args) {
    const [before, wasWhole] = [netOf(this.patches), !this.isHalfDone && !/^(<{7}|Unsettled)/m.test(this.patches)];
    const result = await this.clone.run(...args);
    this.team.note(`forge ${args.join(' ')}`, result.exitCode, result.stderr);
    expect(result.stderr).not.toMatch(/bug in|\n +at /);
    const after = netOf(this.patches);
    if (wasWhole && !/^(undo|rebase --skip)/.test(args.join(' '))) {
      const [lost, gained] = [without(before, after, this.unwanted), without(after, before, this.wanted)];
      expect({ lost, gained }).toEqual({ lost: [], gained: [] });
    }
    return result;
  }

  git(...args) {
    const { exitCode, stdout, stderr } = this.clone.tryGit(...args);
    this.team.note(`git ${args.join(' ')}`, exitCode, stdout + stderr);
    return exitCode === 0;
  }

  /** Keeps both sides of every conflict in the engine. */
  keepBoth() {
    for (const file of FILES.filter((each) => fs.existsSync(`${this.clone.engine}/${each}`))) {
      const text = read(this.clone.engine, file).replace(/^<{7} [^]*?^>{7} .*\n/gm, (conflict) => {
        const kept = conflict.replace(/^\|{7} [^]*?^={7}\n/gm, '').replace(/^([<|=>])\1{6}.*\n/gm, '');
        for (const line of typedIn(kept)) this.wanted.add(line);
        for (const line of without(typedIn(conflict), typedIn(kept))) this.unwanted.add(line);
        return kept;
      });
      if (text !== read(this.clone.engine, file)) write(this.clone.engine, { [file]: text });
    }
  }

  async rebase() {
    await this.forge('download', '-f', '-y');
    let { stderr } = await this.forge('rebase', '-y');
    for (let tries = 0; tries < 20 && stderr.includes('has conflicts'); tries++) {
      if (tries % 2 === 0) this.git('clean', '-Xdfq');
      this.keepBoth();
      ({ stderr } = await this.forge('rebase', '--continue', '-y'));
    }
  }

  /** Follows the hints. */
  async sync() {
    let result = await this.forge('sync', '-y');
    if (result.stderr.includes('--repair-patches-manifest')) {
      await this.forge('doctor', '--repair-patches-manifest');
      result = await this.forge('sync', '-y');
    }
    if (result.stderr.includes('`forge rebase`')) {
      await this.rebase();
      result = await this.forge('sync', '-y');
    }
    for (let tries = 0; tries < 6 && result.stderr.includes('`forge resolve`'); tries++) {
      this.keepBoth();
      result = await this.forge('resolve', '-y');
    }
    this.keepBoth();
    return result.exitCode === 0 || result.stderr.includes('Your edits conflict');
  }

  async commit() {
    this.git('add', '-A');
    if (!this.git('commit', '-qm', 'Change') || (await this.forge('verify')).exitCode !== 0) return;
    const fresh = cloneOf(this.clone.root);
    for (const command of ['download', 'import']) await fresh.ok(command);
    expect(fresh.byGit()).toEqual(snapshot(fresh.engine));
    this.team.note('a fresh clone', 0);
    fs.rmSync(fresh.root, { recursive: true });
  }

  /** What the other side has added arrives, and what it has removed goes, unless this person settles it otherwise. */
  async merge(other) {
    const [base, secondBase] = this.clone.tryGit('merge-base', '--all', 'HEAD', other).stdout.split('\n');
    if (!base || this.isHalfDone || this.clone.git('status', '--porcelain') !== '') return;
    const [former, ours, theirs] = [base, 'HEAD', other].map(this.netAt);
    const isClean = this.git('merge', '-q', '--no-edit', other);
    const isSettled =
      isClean || (!/^(?!UU p|AA p)(U.|.U|AA|DD)/m.test(this.clone.git('status', '--porcelain')) && (await this.sync()));
    if (!isSettled) return void this.git('reset', '-q', '--hard', 'HEAD');
    if (!isClean) await this.commit();
    const now = netOf(this.patches);
    const missing = [...without(theirs, former, now, this.unwanted), ...without(ours, former, now, this.unwanted)];
    const back = without(former, theirs, this.wanted).filter((line) => now.has(line));
    if (!secondBase) expect({ missing, back }).toEqual({ missing: [], back: [] });
  }

  /** In the engine, the patches, a commit of either, or what `undo --list` names. */
  async expectReachable(lines) {
    const { root, engine } = this.clone;
    const sources = [
      () => textsBelow(engine) + this.patches,
      () => textsBelow(`${root}/.git/forge/pending`),
      () => [root, engine].map((each) => git(each, 'log', '--all', '-p', '-m')).join(''),
      async () =>
        (await this.clone.json('undo', '--list')).kept
          .map(({ copy }) => run('grep', ['-rh', 'typed', copy]).stdout)
          .join(''),
    ];
    for (const source of sources) if (lines.length > 0) lines = without(lines, typedIn(await source()));
    expect({ unreachable: lines }).toEqual({ unreachable: [] });
  }
}

async function play(seed: number, tally: Map<string, number>) {
  let state = seed * 2654435761;
  const below = (limit: number) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const pick = (list) => list[below(list.length)];
  const log: string[] = [];
  const team = {
    note(what, exitCode, output = '') {
      log.push(`  ${what}: ${exitCode} ${output.trim().replaceAll('\n', '\n      ')}`);
      const reason = /^error: (.{0,50})/m.exec(output)?.[1].replace(/\S*[\d/]\S*/g, '…') ?? 'stopped';
      const key = `${/^\w+ (patch \w+|[\w-]+)/.exec(what)[0]} ${exitCode === 0 ? 'done' : reason}`;
      tally.set(key, (tally.get(key) ?? 0) + 1);
    },
  };

  const [upstream, remote] = [directoryWith(), directoryWith()];
  for (let version = 1; version <= VERSIONS; version++)
    for (const file of FILES)
      write(upstream, {
        [`${version}/${file}`]: withLines(numbered(file, 50), { [`${file}${11 * version}`]: `${file} of ${version}` }),
      });
  git(remote, 'init', '-q', '--bare', '-b', 'main');
  const founder = cloneAt(directoryWith());
  founder.git('init', '-q', '-b', 'main');
  await founder.ok('setup', '--url', `${upstream}/{version}`, '--upstream-version', '1');
  founder.commit();
  founder.git('push', '-q', remote, 'main');
  const members = [0, 1, 2].map(() => new Member(team, cloneOf(remote)));
  for (const member of members) await member.sync();

  const typists = new Map<string, Member>();
  let serial = 0;
  function edit(member) {
    const file = pick(FILES);
    if (member.isHalfDone && !fs.existsSync(`${member.clone.engine}/${file}`)) return;
    const lines = read(member.clone.engine, file).split(/(?<=\n)/);
    const typed = [...lines.keys()].filter((index) => lines[index].startsWith('typed'));
    const line = `typed${++serial}.`;
    const at = typed.length > 0 && below(2) ? pick(typed) + pick([0, 0, 1, 2]) : below(lines.length);
    for (const old of typedIn(lines.splice(at, below(2), `${line}\n`).join(''))) {
      member.unwanted.add(old);
      typists.delete(old);
    }
    write(member.clone.engine, { [file]: lines.join('') });
    member.wanted.add(line);
    typists.set(line, member);
    log.push(`  types ${line} at ${file}:${at + 1}`);
  }
  const exporting = () => ['export-all', '-n', `p${++serial}`, '-c', 'ui'];
  const anyPatch = (member) => pick(member.clone.names()) ?? '1';

  const ACTIONS: Record<string, [weight: number, act: (member: Member) => unknown]> = {
    edit: [6, edit],
    export: [3, (member) => (edit(member), member.forge(...exporting()))],
    amend: [4, (member) => (edit(member), member.forge('re-export', '--all'))],
    'export alone': [1, (member) => member.forge(...pick([exporting(), ['re-export', '--all']]))],
    reorder: [1, (member) => member.forge('patch', 'reorder', anyPatch(member), '--before', anyPatch(member), '-y')],
    renumber: [1, (member) => member.forge('patch', 'renumber')],
    delete: [
      1,
      (member) => {
        const name = anyPatch(member);
        // Its lines stay in the engine, and those that it replaced come back.
        for (const line of name === '1' ? [] : typedIn(member.clone.read(`patches/${name}`)))
          for (const set of [member.wanted, member.unwanted]) set.add(line);
        return member.forge('patch', 'delete', name, '-y');
      },
    ],
    commit: [3, (member) => member.commit()],
    pull: [3, (member) => member.git('fetch', '-q') && member.merge('origin/main')],
    share: [
      5,
      async (member) => {
        await member.commit();
        if (member.git('fetch', '-q')) await member.merge('origin/main');
        if (below(3) > 0 && (await member.sync())) await member.commit();
        member.git('push', '-q', 'origin', 'HEAD:main');
      },
    ],
    sync: [3, (member) => member.sync()],
    import: [1, (member) => member.forge(...pick([['import'], ['import', '-f'], ['reset', '-y'], ['undo']]))],
    switch: [2, (member) => member.git('switch', '-q', ...pick([['main'], ['topic'], ['-c', 'topic']]))],
    merge: [1, (member) => member.merge(pick(['main', 'topic']))],
    revert: [1, (member) => below(3) === 0 && member.git('reset', '-q', '--hard')],
    clean: [2, (member) => member.git('clean', '-xdfq')],
    'commit in the engine': [1, (member) => run('git', ['commit', '-qam', 'Work'], { cwd: member.clone.engine })],
    upgrade: [
      1,
      async (member) => {
        const version = Number(JSON.parse(member.clone.tryGit('show', 'HEAD:forge.json').stdout).upstream.version) + 1;
        if (version > VERSIONS || !(await member.sync())) return;
        await member.forge('config', 'upstream.version', String(version));
        await member.rebase();
      },
    ],
    kill: [
      2,
      async (member) => {
        const args = pick([
          ['sync', '-y'],
          ['re-export', '--all'],
          exporting(),
          ['reset', '-y'],
          ['patch', 'renumber'],
        ]);
        team.note(`kill ${args.join(' ')}`, sabotaged(member.clone.root, 'kill', 5 + below(30), args).signal ? 0 : 1);
        if (below(2)) member.git('clean', '-xdfq');
        if (below(4) > 0) await member.sync();
      },
    ],
  };
  const choices = Object.entries(ACTIONS).flatMap(([name, [weight]]) => Array(weight).fill(name));

  try {
    for (let step = 0; step < STEPS; step++) {
      const [member, name] = [pick(members), pick(choices)];
      log.push(`${members.indexOf(member)}: ${name}`);
      await ACTIONS[name][1](member);
      await member.expectReachable([...typists].flatMap(([line, typist]) => (typist === member ? line : [])));
      tally.set('steps', (tally.get('steps') ?? 0) + 1);
    }
  } catch (error) {
    throw new Error(`Seed ${seed}:\n${log.join('\n')}\n${error.message}`, { cause: error });
  }
  for (const { clone } of members) fs.rmSync(clone.root, { recursive: true });
}

test(
  'no typed line is lost, no pulled change is taken back, and what verify passes applies in a fresh clone',
  async () => {
    const [tally, end] = [new Map<string, number>(), Date.now() + MINUTES * 60_000];
    const failures: string[] = [];
    let seed = FIRST_SEED;
    while (MINUTES > 0 ? Date.now() < end : seed < FIRST_SEED + rounds(2))
      await play(seed++, tally).catch(({ message }) => failures.push(message));
    if (MINUTES > 0) console.log(`Seeds ${FIRST_SEED} to ${seed - 1}`, new Map([...tally].sort()));
    if (failures.length > 0) throw new Error(failures.join('\n\n'));
    for (const key of ['git merge', 'forge export-all', 'forge re-export', 'forge sync', 'a fresh'])
      expect([key, tally.has(`${key} done`)]).toEqual([key, true]);
  },
  (MINUTES + 4 * rounds(1)) * 60_000,
);
