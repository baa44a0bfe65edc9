import fs from 'node:fs';
import { Command, CommandArgument, CommandProvider } from 'mach-forge';
import { mergeQueueFile } from '../../lib/queue/sharing/merge-file.js';

@CommandProvider
export class MergeDriver {
  @Command('merge-driver', {
    category: 'patch',
    description: 'Merge two versions of a patch, a manifest or a series. git runs it.',
    details: 'It writes the result over OURS. If it is not sure, it writes nothing and exits 1.',
    examples: [['forge merge-driver base ours theirs patches/series', 'As git calls it.']],
    hidden: true,
    noAutoLog: true,
  })
  @CommandArgument('base', { type: 'path', help: 'The version that both started from. It is empty if there is none.' })
  @CommandArgument('ours', { type: 'path', help: 'Our version.' })
  @CommandArgument('theirs', { type: 'path', help: 'Their version.' })
  @CommandArgument('name', { help: "The file's path in the repository." })
  merge(args: Record<'base' | 'ours' | 'theirs' | 'name', string>): number {
    const [base, ours, theirs] = [args.base, args.ours, args.theirs].map((file) => fs.readFileSync(file));
    const merged = mergeQueueFile(args.name, {
      base: base!.length > 0 ? base : undefined,
      ours: ours!,
      theirs: theirs!,
    });
    if (merged) fs.writeFileSync(args.ours, merged);
    return merged ? 0 : 1;
  }
}
