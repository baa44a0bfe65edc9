// What every command for a Firefox fork starts from.
import fs from 'node:fs';
import path from 'node:path';
import { type CommandContext, UserError } from 'mach-forge';
import { Exit } from '../process/exit-codes.js';
import { type FirefoxConfig, isFirefox, readConfig } from '../project/config.js';
import { ENGINE, enginePath } from '../project/engine/engine.js';

export function readFirefoxConfig(root: string): FirefoxConfig {
  const config = readConfig(root);
  if (isFirefox(config)) return config;
  throw new UserError('This is for a fork of Firefox, and the config names another upstream.', {
    exitCode: Exit.config,
  });
}

/** As `enginePath`, but `\` counts as `/`, and the path may start with `engine/` wherever the user is. */
export function pathInEngine(context: CommandContext, given: string): string {
  const slashed = given.replaceAll('\\', '/');
  const isFromRoot = slashed.startsWith(`${ENGINE}/`) && !fs.existsSync(path.join(context.root, ENGINE, slashed));
  const found = enginePath(context, isFromRoot ? path.join(context.root, slashed) : slashed);
  return found.replace(/\/+$/, '');
}
