import fc from 'fast-check';
import { directoryWith, read, SAVED_AS, snapshot, write } from '../../support/files.js';
import { changing, CONFIG, creating, failing, forkWith, numbered, withLines } from '../../support/forks.js';
import { git, output, rounds } from '../../support/programs.js';

const BRANCH = 'forge-patches';
const MAIL = `From ${'1'.repeat(40)} Mon Sep 17 00:00:00 2001\nFrom: =?UTF-8?q?Zo=C3=AB?= <z@example.org>\nDate: Mon, 2 Jan 2006 03:04:05 +0530\n`;

/** A fork with its branch, and a work tree on that. */
async function branched(fork) {
  await fork.ok('patch', 'to-branch');
  const work = directoryWith();
  git(fork.engine, 'worktree', 'add', '-q', work, BRANCH);
  const base = git(fork.engine, 'rev-parse', 'HEAD').trim();
  return {
    ...fork,
    work,
    base,
    patches: () => snapshot(`${fork.root}/patches`),
    back: (...more: string[]) => fork.json('patch', 'from-branch', ...more),
    log: (format: string) =>
      git(fork.engine, 'log', '--reverse', `--format=${format}`, `${base}..${BRANCH}`).trimEnd().split('\n'),
    /** Runs `git rebase -i` with the lines that `todo` makes of the commits' ids, and a command at each `edit`. */
    rebase(todo: (ids: string[]) => string[], stops: string[] = []) {
      const list = directoryWith({ todo: `${todo(this.log('%H')).join('\n')}\n` });
      const options = { cwd: work, env: { GIT_SEQUENCE_EDITOR: `cp "${list}/todo"`, GIT_EDITOR: 'true' } };
      output('git', ['rebase', '-q', '-i', base], options);
      for (const command of stops) output('sh', ['-c', `${command} && git rebase --continue`], options);
    },
    commit(files, message: string) {
      git(write(work, files), 'add', '--all');
      git(work, 'commit', '-q', '--allow-empty', '-m', message);
    },
  };
}

const amend = (flags: string) => `exec git commit -q --amend --allow-empty --no-edit ${flags}`;
const picks = (ids: string[]) => ids.map((id) => `pick ${id}`);
const editing = (file: string, from: string, to: string) =>
  `exec sed 's/^${from}$/${to}/' ${file} >new && cat new >${file} && rm new && git add ${file} && ${amend('').slice(5)}`;

const simple = () =>
  forkWith(
    { a: '0\n', b: '0\n', c: '0\n' },
    {
      series: '# Ours\na.patch\nb.patch # why\nc.patch\n',
      ...Object.fromEntries(
        ['a', 'b', 'c'].map((name) => [
          `${name}.patch`,
          `Description: Change ${name}\nForwarded: no\n${changing(name, '0', '1')}`,
        ]),
      ),
    },
  );

describe('every dialect', () => {
  const NEW = `-m 'New subject' -m 'New body.' --author 'Ann Other <o@example.org>'`;
  const WHO = 'Ann Other <o@example.org>';
  /** The header, what its commit says, and the header once that is changed. */
  const HEADERS = {
    mail: [
      `${MAIL}Subject: [PATCH 1/2] Long\n subject\n\nBody.\n\nForwarded: no\n---\n mail | 2 +-\n\n`,
      'Zoë|2006-01-02 03:04:05 +0530|Long subject|Body.',
      `${MAIL.replace(/From: .*/, `From: ${WHO}`)}Subject: [PATCH 1/2] New subject\n\nNew body.\n\nForwarded: no\n---\n mail | 2 +-\n\n`,
    ],
    electron: [
      `${MAIL}Subject: Short\n\n\n`,
      'Zoë|2006-01-02 03:04:05 +0530|Short|',
      `${MAIL.replace(/From: .*/, `From: ${WHO}`)}Subject: New subject\n\nNew body.\n\n`,
    ],
    dep3: [
      'Description: Short\n Long\n .\n text\nAuthor: "Doe, J." <j@example.org>\nBug: https://example.org/1\nLast-Update: 2020-02-03\n',
      'Doe, J|2020-02-03 00:00:00 +0000|Short|Long  text',
      `Description: New subject\n New body.\nAuthor: ${WHO}\nBug: https://example.org/1\nLast-Update: 2020-02-03\n`,
    ],
    hg: [
      '# HG changeset patch\n# User H <h@example.org>\n# Date 1136171045 25200\n# Parent  12\nBug 1 - Short\n\n',
      'H|2006-01-01 20:04:05 -0700|Bug 1 - Short|',
      `# HG changeset patch\n# User ${WHO}\n# Date 1136171045 25200\n# Parent  12\nNew subject\n\nNew body.\n\n`,
    ],
    show: [
      'commit 1234567\nAuthor: s@example.org (S)\nDate:   Mon Jan 2 03:04:05 2006 -0100\n\n    Short\n\n',
      'S|2006-01-02 03:04:05 -0100|Short|',
      `commit 1234567\nAuthor: ${WHO}\nDate:   Mon Jan 2 03:04:05 2006 -0100\n\n    New subject\n\n    New body.\n\n`,
    ],
    text: [
      '# DP: Short\n\n',
      'forge|BASE|Short|',
      `# DP: Author: ${WHO}\n# DP:\n# DP: New subject\n# DP:\n# DP: New body.\n\n`,
    ],
  };
  const saved = Object.entries(SAVED_AS).slice(0, 4);
  const names = [
    ...Object.keys(HEADERS),
    ...saved.map((_, index) => `saved${index}`),
    'bare',
    'p0',
    'R',
    'mbox',
    'fire',
  ];
  const patchesWith = (column: number) => ({
    ...Object.fromEntries(Object.entries(HEADERS).map(([name, row]) => [name, row[column] + changing(name, '0', '1')])),
    ...Object.fromEntries(
      saved.map(([, save], index) => [
        `saved${index}`,
        save(HEADERS.dep3[column] + changing(`saved${index}`, '0', '1')),
      ]),
    ),
  });
  const start = () =>
    branched(
      forkWith(Object.fromEntries(names.map((name) => [name, '0\n'])), {
        series: `${names.join('\n').replace('p0', 'p0 -p0').replace('R', 'R -R')}\nempty\nodd\n`,
        ...patchesWith(0),
        bare: changing('bare', '0', '1'),
        p0: changing('p0', '0', '1').replace(/ [ab]\//g, ' '),
        R: changing('R', '1', '0'),
        mbox: `${MAIL}Subject: One\n\n${changing('mbox', '0', '1')}-- \n2.0\n\n${MAIL}Subject: Two\n\n${changing('mbox', '1', '2')}`,
        fire: 'i:/fire\n-0\n+1\n',
        empty: '',
        odd:
          creating('é "x"/run', 'x', '100755').replace(/([ab])\/é "x"\/run/g, '"$1/\\303\\251 \\"x\\"/run"') +
          creating('link', 'bare', '120000'),
      }),
    );

  test('gives a commit, and comes back byte for byte, also from commits that were made anew', async () => {
    const fork = await start();
    const [patches, ids] = [fork.patches(), fork.log('%H')];
    const undated = git(fork.engine, 'log', '-1', '--format=%ci').trim();
    const said = git(fork.work, 'log', '--reverse', '-z', '--format=%an|%ai|%s|%b').split('\0').slice(1);
    expect(said.slice(0, 6).map((each) => each.trim().replaceAll('\n', ' ').replace(undated, 'BASE'))).toEqual(
      Object.values(HEADERS).map((row) => row[1]),
    );
    expect([ids.length, git(fork.engine, 'status', '--short')]).toEqual([names.length + 2, '']);
    expect((await fork.json('patch', 'to-branch', 'again', '-n')).commits.map(({ commit }) => commit)).toEqual(ids);
    expect((await fork.back()).files).toEqual([]);
    git(fork.work, 'rebase', '-q', '--force-rebase', fork.base);
    expect([(await fork.back()).files, fork.patches()]).toEqual([[], patches]);
    await fork.ok('import');
    expect(snapshot(fork.engine)).toEqual(snapshot(fork.work));
  });

  test('is reworded in its own form', async () => {
    const fork = await start();
    const before = fork.patches();
    fork.rebase((ids) => picks(ids).flatMap((pick) => [pick, amend(NEW)]));
    const { stderr } = await fork.ok('patch', 'from-branch');
    expect(stderr.match(/\w+(?= has no room)/g)).toEqual(['fire', 'empty']);
    const after = fork.patches();
    expect(after).toMatchObject({
      ...snapshot(directoryWith(patchesWith(2))),
      series: before.series,
      fire: before.fire,
    });
    for (const name of ['bare', 'p0', 'R'])
      expect(after[name]).toMatch(
        new RegExp(`^- From 0+ .*\nFrom: ${WHO}\n.*\nSubject: New subject\n\nNew body.\n\n--- `),
      );
    expect(after.mbox.split('-- \n')[1]).toBe(before.mbox.split('-- \n')[1]);
    expect((await fork.back()).files).toEqual([]);
  });
});

test('a manifest has its rows changed, one undo takes it all back, and the engine follows with its edits', async () => {
  const plain = forkWith({ a: numbered('a'), b: numbered('b') });
  for (const [name, file, line] of [
    ['one', 'a', 'a2'],
    ['two', 'a', 'a20'],
    ['three', 'b', 'b2'],
  ]) {
    plain.edit(file, { [line]: name });
    await plain.exportAs(name, '-d', `About ${name}`);
  }
  plain.edit('a', { a10: 'mine' });
  const fork = await branched(plain);
  const [before, one] = [fork.patches(), fork.patch(0)];
  expect(git(fork.work, 'format-patch', '-1', '--stdout')).toMatch(/Subject: \[PATCH\] About three\n\n---\n/);
  fork.rebase(([a, b]) => [
    `pick ${b}`,
    editing('a', 'two', 'deux'),
    amend('--reset-author -m Deux'),
    `pick ${a}`,
    amend('-m Un -m Why'),
  ]);
  fork.commit({ c: '1\n' }, 'Add c: at last');
  expect(await fork.run('patch', 'from-branch')).toMatchObject(failing(8, /deleted:\n {2}patches\/003-ui-three.patch/));
  expect((await fork.ok('patch', 'from-branch', '-n')).stdout).toContain('+++ /dev/null');
  expect(fork.patches()).toEqual(before);
  await fork.back('-y');
  await fork.ok('undo');
  expect(fork.patches()).toEqual(before);

  await fork.back('-y');
  expect(fork.rows().map(({ filename, description }) => [filename.slice(4), description])).toEqual([
    ['ui-two.patch', 'Deux'],
    ['ui-one.patch', 'Un\n\nWhy'],
    ['infra-add-c-at-last.patch', 'Add c: at last'],
  ]);
  expect([fork.patch(1), (await fork.json('patch', 'list')).patches[0].author]).toEqual([
    one,
    'Test <test@example.invalid>',
  ]);
  await fork.ok('verify');
  await fork.ok('sync');
  expect(snapshot(fork.engine)).toEqual({
    ...snapshot(fork.work),
    a: `- ${withLines(read(fork.work, 'a'), { a10: 'mine' })}`,
  });
});

test('what the queue has gained meanwhile stays, and a patch that both have changed is refused', async () => {
  const fork = await branched(simple());
  const theirs = {
    series: 'n.patch\na.patch\nb.patch\n',
    'n.patch': creating('n', '1'),
    'a.patch': read(fork.root, 'patches/a.patch').replace('\n+1', '\n+theirs'),
  };
  write(`${fork.root}/patches`, { ...theirs, 'c.patch': null });
  fork.rebase(([a, b, c]) => [`pick ${a}`, amend('-m New'), `pick ${b}`, editing('b', '1', 'ours'), `pick ${c}`]);
  expect(await fork.back()).toMatchObject({
    patches: ['n.patch', 'a.patch', 'b.patch'],
    changed: ['a.patch', 'b.patch'],
  });
  expect(read(fork.root, 'patches/a.patch')).toBe(theirs['a.patch'].replace('Change a', 'New'));
  expect((await fork.back()).files).toEqual([]);

  const patches = fork.patches();
  fork.rebase(([a, b, c]) => [
    `pick ${a}`,
    editing('a', '1', 'ours'),
    `pick ${b}`,
    `pick ${c}`,
    editing('c', '1', 'ours'),
  ]);
  expect(await fork.run('patch', 'from-branch', '-y')).toMatchObject(
    failing(6, /a.patch: changed on both sides\n.*c.patch: removed from/),
  );
  fork.rebase(([, b]) => [`pick ${b}`]);
  expect(await fork.run('patch', 'from-branch', '-y')).toMatchObject(
    failing(6, /a.patch: changed in the queue, and dropped/),
  );
  expect(fork.patches()).toEqual(patches);
});

test('a copy of an older branch does not bring old patches back unasked', async () => {
  const fork = simple();
  await fork.ok('patch', 'to-branch');
  git(fork.engine, 'branch', 'old', BRANCH);
  write(fork.root, { 'patches/a.patch': changing('a', '0', '2') });
  await fork.ok('patch', 'to-branch');
  expect(await fork.run('patch', 'from-branch', 'old')).toMatchObject(
    failing(8, /older versions.*\n {2}patches\/a.patch\n/),
  );
});

test('a branch is not overwritten while it has work, or is in use', async () => {
  const fork = await branched(simple());
  const again = () => fork.run('patch', 'to-branch');
  expect(await again()).toMatchObject({ exitCode: 0 });
  fork.commit({ d: '1\n' }, 'Mine');
  expect(await again()).toMatchObject(failing(8, /exist nowhere else:\n {2}\w+ Mine\n/));
  fork.rebase((ids) => ['break', ...picks(ids)]);
  expect(await fork.run('patch', 'from-branch')).toMatchObject(failing(8, /middle of rebasing/));
  git(fork.work, 'rebase', '--continue');
  await fork.back();
  expect(await again()).toMatchObject(failing(8, /is checked out in/));
  git(fork.work, 'switch', '-q', '--detach');
  expect(await again()).toMatchObject({ exitCode: 0 });
  expect(await fork.run('patch', 'to-branch', 'main')).toMatchObject(failing(8, /is checked out in/));
  expect(await fork.run('patch', 'to-branch', 'a b')).toMatchObject(failing(8, /no branch to be called/));
});

test('a branch that is checked out in the engine is taken back, and sync returns to the base', async () => {
  const fork = simple();
  await fork.ok('import');
  await fork.ok('patch', 'to-branch');
  git(fork.engine, 'checkout', '-q', '-f', BRANCH);
  git(write(fork.engine, { c: '2\n' }), 'commit', '-q', '-a', '--amend', '--no-edit');
  write(fork.engine, { a: 'mine\n' });
  expect((await fork.ok('patch', 'from-branch')).stderr).toMatch(/changed patches\/c.patch\n.*back to its base/);
  await fork.ok('sync', '-y');
  expect([git(fork.engine, 'show', 'HEAD:c'), snapshot(fork.engine)]).toEqual([
    '0\n',
    { '.keep': '- ', a: '- mine\n', b: '- 1\n', c: '- 2\n' },
  ]);
  expect(git(fork.engine, 'show', `${BRANCH}:c`)).toBe('2\n');
});

test("other people's commits join the end, or get a clear answer", async () => {
  const fork = await branched(
    forkWith({ a: numbered('a'), b: '0\n' }, { series: 'x\n', x: '--- a/a\n+++ b/a\n@@ -1,2 +1,2 @@\n-a1\n+x\n a2\n' }),
  );
  const refusal = (range: string) => fork.run('patch', 'from-branch', range, '-y');
  git(fork.work, 'switch', '-q', '-c', 'theirs', fork.base);
  fork.commit({ a: null, moved: withLines(numbered('a'), { a9: 'fix' }) }, 'Fix\n\nText\n---\ndiff -u');
  fork.commit({}, 'Nothing');
  fork.commit({ b: Buffer.from([0, 1]) }, 'Fix');
  expect(await fork.back('theirs')).toMatchObject({
    patches: ['x', 'fix.patch', 'fix-2.patch'],
    passedOver: [expect.any(String)],
  });
  await fork.ok('import');
  expect(read(fork.engine, 'moved')).toBe(withLines(numbered('a'), { a1: 'x', a9: 'fix' }));
  expect((await refusal('theirs^!')).stderr).toContain('has its changes already');

  fork.commit({ moved: numbered('a').replace('a1', 'y') }, 'Clash');
  expect(await refusal('theirs~..theirs')).toMatchObject(
    failing(6, /\(Clash\) does not fit.*\n {2}engine\/moved: both sides/),
  );
  git(fork.work, 'update-index', '--add', '--cacheinfo', `160000,${fork.base},sub`);
  git(fork.work, 'commit', '-q', '-m', 'Link');
  expect(await refusal('theirs^!')).toMatchObject(failing(8, /engine\/sub, which is a submodule/));
  git(fork.work, 'merge', '-q', '-s', 'ours', '-m', 'Join', BRANCH);
  expect(await refusal('theirs')).toMatchObject(failing(8, /\(Join\) is a merge/));
  expect(await refusal('main^!')).toMatchObject(failing(8, /has no parent/));
  expect(await refusal('main')).toMatchObject(failing(8, /has no commits/));
  expect(await refusal('nothing..main')).toMatchObject(failing(8, /git knows no/));
});

test('random rebases come back as the same commits, and leave the other patches alone', async () => {
  const step = fc.record({
    action: fc.constantFrom('pick', 'pick', 'reword', 'edit', 'disguise', 'drop', 'fixup', 'add', 'split'),
    rank: fc.nat(9),
  });
  const round = fc.array(step, { minLength: 12, maxLength: 12 });
  const games = fc.sample(fc.tuple(round, round), { seed: 7, numRuns: rounds(2) });
  for (const [number, game] of games.entries()) {
    const plain = forkWith({ f: numbered('f', 60), g: numbered('g', 60) }, number % 2 ? { series: '' } : {});
    for (let index = 0; index < 5; index++) {
      for (const file of index % 2 ? ['f'] : ['f', 'g'])
        plain.edit(file, { [`${file}${10 * index + 5}`]: `p${index}\nmore${index}` });
      await plain.exportAs(`p${index}`, '-d', `About p${index}`);
    }
    const fork = await branched(plain);
    const listing = async () => (await fork.json('patch', 'list')).patches.map(({ filename }) => filename);
    const stem = (name: string) => name.replace(/^\d+-/, '');

    for (const [turn, steps] of game.entries()) {
      const [names, before] = [await listing(), fork.patches()];
      const order = [...names.keys()].sort((a, b) => steps[a].rank - steps[b].rank);
      /** For each patch to be: the one that it was, and whether it must keep its bytes. */
      const expected: { name?: string; isSame?: boolean }[] = [];
      const stops: string[] = [];
      const lineFor = (id: string, index: number) => {
        const [action, tag] = [expected.length > 0 ? steps[index].action : 'pick', `t${turn}-${index}`];
        if (action === 'fixup') expected.at(-1).isSame = false;
        if (action === 'drop' || action === 'fixup') return `${action} ${id}`;
        expected.push({ name: names[index], isSame: action === 'pick' || action === 'add' });
        if (action === 'add' || action === 'split') expected.push({});
        if (action === 'pick') return `pick ${id}`;
        const add = `echo ${tag} >${tag} && git add ${tag} && git commit -q`;
        stops.push(
          {
            reword: `git commit -q --amend -m 'Now ${tag}' -m Because`,
            edit: `${add} --amend --no-edit`,
            disguise: `git revert -n HEAD && ${add} --amend --reset-author -m 'Now ${tag}'`,
            add: `${add} -m 'New ${tag}'`,
            split: `git reset -q HEAD~ && git add -A && git commit -q -C ORIG_HEAD && ${add} -m 'Rest ${tag}'`,
          }[action],
        );
        return `edit ${id}`;
      };
      fork.rebase((ids) => order.map((index) => lineFor(ids[index], index)), stops);
      await fork.back(BRANCH, '-y');
      const [now, after] = [await listing(), fork.patches()];
      expect(now.map((name, index) => expected[index]?.name && stem(name))).toEqual(
        expected.map(({ name }) => name && stem(name)),
      );
      for (const [index, { name, isSame }] of expected.entries())
        if (isSame) expect(after[now[index]]).toBe(before[name]);
      await fork.ok('patch', 'to-branch', 'check');
      const commitsOf = (branch: string) => git(fork.engine, 'log', '--format=%T %B', branch);
      expect(commitsOf('check')).toBe(commitsOf(BRANCH));
    }
    await fork.ok('import');
    expect(snapshot(fork.engine)).toEqual(snapshot(fork.work));
  }
});

const laidOut = (patches, files) =>
  forkWith({ a: '0\n', b: '0\n', c: '0\n' }, files, {
    'forge.json': JSON.stringify({ ...JSON.parse(CONFIG), patches }),
  });

test('a patch for another variant has no commit, and stays', async () => {
  const sets = ['patches/all', { path: 'patches/other', only: 'other' }, 'patches/late'];
  const files = {
    'all/1-a.patch': changing('a', '0', '1'),
    'all/2-b.patch': changing('b', '0', '1'),
    'other/c.patch': changing('c', '0', '2'),
    'late/c.patch': changing('c', '0', '1'),
  };
  const fork = await branched(laidOut(sets, files));
  expect(fork.log('%s')).toEqual(['a', 'b', 'c']);
  fork.rebase(([a, b, c]) => picks([b, a, c]));
  expect((await fork.back()).patches).toEqual(['all/2-b.patch', 'all/3-a.patch', 'other/c.patch', 'late/c.patch']);
  expect(read(fork.root, 'patches/other/c.patch')).toBe(files['other/c.patch']);
  fork.rebase(([b, a, c]) => picks([c, b, a]));
  expect(await fork.run('patch', 'from-branch')).toMatchObject(failing(8, /its own folder/));
});

test('patches for one file each take edits, and nothing that would break their rule', async () => {
  const files = { 'a.patch': changing('a', '0', '1'), 'b.patch': changing('b', '0', '1') };
  const fork = await branched(laidOut({ path: 'patches', perFile: true }, files));
  fork.rebase(([a, b]) => [...picks([b, a]), editing('a', '1', '2')]);
  expect(await fork.back()).toMatchObject({ patches: ['a.patch', 'b.patch'], changed: ['a.patch'] });
  fork.commit({ c: '1\n' }, 'More');
  expect(await fork.run('patch', 'from-branch')).toMatchObject(failing(8, /would be a new patch/));
  fork.rebase(([b, a, c]) => [...picks([b, a]), `fixup ${c}`]);
  expect(await fork.run('patch', 'from-branch')).toMatchObject(failing(8, /another file/));
});
