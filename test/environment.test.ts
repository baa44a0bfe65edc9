import { CHECKOUT, directoryWith } from './support/files.js';
import { output } from './support/programs.js';

test("the tests see none of the developer's variables or home, and npm keeps what it needs", () => {
  const HOME = directoryWith({ '.gitconfig': '[user]\nname = Home\n' });
  const own = {
    GIT_AUTHOR_NAME: 'x',
    GIT_CONFIG_PARAMETERS: "'user.email=x@example.invalid'",
    GITHUB_TOKEN: 'x',
    MOZ_BUILD_DATE: '20200101000000',
    MAKEFLAGS: '-j3',
    LANG: 'tr_TR.UTF-8',
    UNHEARD_OF: 'x',
    https_proxy: 'http://127.0.0.1:1',
  };
  const script = `require('./test/support/jest/set-up.js')();
    const author = require('node:child_process').execFileSync('git', ['var', 'GIT_AUTHOR_IDENT'], { cwd: process.env.SCRATCH });
    console.log(JSON.stringify([process.env, String(author)]));`;
  const env = { ...own, HOME, TZ: 'Asia/Kathmandu', TMPDIR: directoryWith() };
  const [seen, author] = JSON.parse(output(process.execPath, ['-e', script], { cwd: CHECKOUT, env }));
  expect(Object.keys(own).filter((name) => name in seen)).toEqual([]);
  expect([seen.HOME === HOME, author]).toEqual([
    false,
    expect.stringMatching(/^Test <test@example.invalid> \d+ \+0000/),
  ]);
  expect(JSON.parse(seen.NPM_ENVIRONMENT)).toMatchObject({ HOME, https_proxy: own.https_proxy });
});
