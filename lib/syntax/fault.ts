import { UserError } from 'mach-forge';

/** A script or a style sheet that cannot be parsed. A check turns it into a finding. */
export class SyntaxFault extends UserError {
  constructor(
    file: string,
    readonly line: number,
    readonly problem: string,
    exitCode?: number,
  ) {
    super(`${file}:${line}: ${problem}.`, { exitCode });
  }
}
