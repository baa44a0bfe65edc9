import { overlay } from '../../base/environment.js';
import { isFoundByCmd } from '../../core/context/windows-programs.js';
import { directoryWith } from '../support/files.js';

test('on Windows alone, a variable is replaced whatever its letter case', () => {
  expect(overlay({ Path: 'old' }, { PATH: 'new' }, 'win32')).toEqual({ Path: 'new' });
  expect(overlay({ Path: 'old' }, { PATH: 'new' }, 'linux')).toEqual({ Path: 'old', PATH: 'new' });
});

test('a .cmd shim on the Path counts as a program', () => {
  const cwd = directoryWith({ 'my tools/npm.cmd': '' });
  const env = { Path: `absent;"${cwd}/my tools"`, PATHEXT: '.exe;.cmd' };
  expect(['npm', 'npm.cmd', 'yarn'].map((file) => isFoundByCmd(file, cwd, env))).toEqual([true, true, false]);
});
