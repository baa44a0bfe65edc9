import { createRequire } from 'node:module';
import path from 'node:path';

/** The directory of the package that is running. */
export const findInstallation = (): string =>
  path.dirname(createRequire(__filename).resolve('mach-forge/package.json'));
