import { type CommandContext, UserError } from 'mach-forge';
import type { Generator } from '../../mozbuild/backend/contents.js';
import type { Site } from '../../mozbuild/backend/site.js';

/** One run of a generator. The paths are absolute. */
export interface Job {
  context: CommandContext;
  site: Site;
  generator: Generator;
  /** The first. A script writes the others itself. */
  output: string;
  inputs: readonly string[];
  /** Its directory among the objects. */
  cwd: string;
}

/** Writes the output if it differs, and gives the further files on which it depends. */
export type Runner = (job: Job) => Iterable<string> | Promise<Iterable<string>>;

/** The error leaves out the command line, which may name hundreds of inputs. */
export async function runProgram(
  { context, cwd }: Job,
  file: string,
  args: readonly string[],
  input?: string,
): Promise<void> {
  const { exitCode } = await context.run(file, args, { cwd, input, check: false });
  if (exitCode !== 0) throw new UserError(`It ended with exit code ${exitCode}.`);
}
