import type { Tooling } from '../../project/upstream.js';
import type { FirefoxConfig } from '../config.js';

export const toolingOf = (config: FirefoxConfig): Tooling => ({
  version: config.firefox.version,
  toolWork: async (root) => (await import('./tool-work.js')).toolWorkOf(root, config),
});
