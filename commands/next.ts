import fs from 'node:fs';
import path from 'node:path';
import { Command, CommandArgument, type CommandContext, CommandProvider, formatTable, UserError } from 'mach-forge';
import { JSON_FLAG } from './_shared.js';
import { enclosingRepository, gitFields, gitIn } from './common/git.js';
import { isHalfDone } from './common/transaction/recovery.js';
import { count, toJson } from './common/wording.js';
import { isRebasing } from './patch/rebase/session.js';
import { mayBeBehind } from './patch/status.js';
import { readBases } from './project/bases.js';
import { configNameIn, readConfig, versionOf } from './project/config.js';
import { hasEngine } from './project/engine.js';

interface Advice {
  /** How things stand. */
  situation: string;
  steps: (readonly [command: string, purpose: string])[];
}

const advice = (situation: string, ...steps: Advice['steps']): Advice => ({ situation, steps });

/** It must be quick, so it does not search the engine. */
async function forFork(context: CommandContext): Promise<Advice> {
  const { root } = context;
  const wanted = versionOf(readConfig(root));
  if (!hasEngine(root)) return advice('This fork has no engine yet.', ['forge download', `Fetch upstream ${wanted}.`]);
  if (isRebasing(root))
    return advice(
      'A rebase has stopped at a conflict.',
      ['forge rebase --continue', 'Go on, once the markers in engine/ are settled.'],
      ['forge rebase --abort', 'Put everything back.'],
    );
  const { bases, rebaseFrom } = readBases(root);
  const downloaded = bases.at(-1)?.upstream ?? wanted;
  if (downloaded !== wanted)
    return advice(`The config asks for ${wanted}, and the engine has ${downloaded}.`, [
      'forge download --force',
      'Move the engine.',
    ]);
  if (await mayBeBehind(context))
    return rebaseFrom
      ? advice(`The engine has moved to ${wanted}.`, ['forge rebase', 'Carry the patches over.'])
      : advice('The engine may lack some of the patches.', ['forge import', 'Apply them.']);
  return advice(
    `The engine has upstream ${wanted} and the patches. Edit it, and then:`,
    ['forge status', 'See which edits are in no patch.'],
    ['forge re-export --all', 'Put edits into the patches that own those lines.'],
    ['forge export PATH', 'Make a new patch.'],
  );
}

async function countManifests(context: CommandContext, top: string): Promise<number> {
  return (await gitFields(gitIn(context, top), ['ls-files', '-z', '--', ':(glob)**/moz.yaml'])).length;
}

async function adviceFor(context: CommandContext): Promise<Advice> {
  const { root, cwd } = context;
  const top = enclosingRepository(cwd);
  if (isHalfDone(root) || (top && isHalfDone(top)))
    return advice('A command is changing files, or was cut short while it did.', [
      'forge undo',
      'Take back what it left.',
    ]);
  if (configNameIn(root)) return forFork(context);
  const manifests = top ? await countManifests(context, top) : 0;
  if (manifests > 0)
    return advice(
      `This repository has ${count(manifests, 'vendored library', 'vendored libraries')}.`,
      ['forge vendor outdated', 'See which are behind.'],
      ['forge vendor check', 'See whether all edits to them are in patches.'],
    );
  if (fs.existsSync(path.join(cwd, 'moz.build')))
    return advice('This is a moz.build tree.', ['forge build faster', 'Build its front end.']);
  return advice(
    'There is no fork here, and no vendored library.',
    ['forge new-command NAME', 'Write a command of your own.'],
    top ? ['forge vendor add URL DIR', "Keep a copy of somebody else's library."] : ['forge setup', 'Start a fork.'],
    ['forge demo', 'Watch it work on a sample.'],
  );
}

@CommandProvider
export class Next {
  @Command('next', {
    category: 'devenv',
    description: 'Say what to do next in this directory.',
    details: '`forge` alone prints this below the list of commands.',
    examples: [['forge next', 'After a break.']],
    noAutoLog: true,
  })
  @CommandArgument(...JSON_FLAG)
  async next({ json }: { json: boolean }, context: CommandContext): Promise<void> {
    const { situation, steps } = await adviceFor(context).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      return configNameIn(context.root)
        ? advice(error.message, ['forge doctor', 'Check the project.'])
        : advice(error.message);
    });
    context.stdout.write(
      json
        ? toJson({ situation, steps: steps.map(([command, purpose]) => ({ command, purpose })) })
        : `${situation}\n${formatTable(steps, { indent: 2 })}`,
    );
  }
}
