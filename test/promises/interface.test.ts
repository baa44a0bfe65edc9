import { CHECKOUT } from '../support/files.js';
import { run } from '../support/programs.js';

test('all that was promised is still offered, and the reference and the schemas are current', () => {
  expect(run(process.execPath, ['scripts/generate.mjs', '--check'], { cwd: CHECKOUT })).toMatchObject({
    exitCode: 0,
    stderr: '',
  });
});
