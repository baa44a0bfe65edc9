import { CommandArgument, type CommandContext, CommandProvider, formatTable, SubCommand } from 'mach-forge';
import { type Coverage, totalOf } from '../../../lib/firefox/tokens/coverage.js';
import { measureCoverage } from '../../../lib/firefox/tokens/measure.js';
import { toJson } from '../../../lib/text/wording.js';
import { JSON_FLAG } from '../../shared/flags.js';

@CommandProvider
export class TokenCoverage {
  constructor(private readonly context: CommandContext) {}

  @SubCommand('token', 'coverage', {
    description: 'Tell how much of the changed style sheets uses tokens.',
    examples: [['forge token coverage --threshold 90', 'Fail if less of the added lines does.']],
  })
  @CommandArgument('--threshold', { type: 'int', metavar: 'PERCENT', help: 'Exit 1 if the added lines are below it.' })
  @CommandArgument(...JSON_FLAG)
  async coverage({ threshold = 0, json }: { threshold?: number; json: boolean }): Promise<number> {
    const { context } = this;
    const files = await measureCoverage(context);
    const total = { whole: totalOf(files.map(({ whole }) => whole)), added: totalOf(files.map(({ added }) => added)) };
    const row = (name: string, { whole, added }: Record<'whole' | 'added', Coverage>): string[] =>
      [name, whole.tokens, whole.allowed, whole.unknown, whole.rawColors, `${whole.percent}%`, `${added.percent}%`].map(
        String,
      );
    const rows = [
      ['File', 'Tokens', 'Allowed', 'Unknown', 'Raw colours', 'Coverage', 'Of added lines'],
      ...files.map((each) => row(each.file, each)),
      row('All', total),
    ];
    context.stdout.write(json ? toJson({ files, ...total }) : formatTable(rows, { widestCell: 80 }));
    if (total.added.percent >= threshold) return 0;
    context.log.error(
      'token_coverage_low',
      { percent: total.added.percent, threshold },
      'error: the added lines are at {percent}%, which is below {threshold}%.',
    );
    return 1;
  }
}
