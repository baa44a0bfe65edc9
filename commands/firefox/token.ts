import {
  Command,
  CommandArgument,
  type CommandContext,
  CommandProvider,
  formatTable,
  SubCommand,
  UserError,
} from 'mach-forge';
import { addedLines } from '../../lib/diff/added-lines.js';
import { MODES as FILE_MODES } from '../../lib/files/file-state.js';
import { readFirefoxConfig } from '../../lib/firefox/config.js';
import { readTokenRules } from '../../lib/firefox/furnace/config.js';
import { checkValue, fullName, MODES, type Token, tokensFileOf, withToken } from '../../lib/firefox/tokens/add.js';
import { type Coverage, coverageOf, totalOf } from '../../lib/firefox/tokens/coverage.js';
import { TOKENS_DOCUMENT, withRows } from '../../lib/firefox/tokens/document.js';
import { badArgument } from '../../lib/process/exit-codes.js';
import { readEdits } from '../../lib/project/engine/edits.js';
import { ENGINE, inEngine, openEngine } from '../../lib/project/engine/engine.js';
import { parseStyles, type Uses, usesIn } from '../../lib/syntax/css.js';
import { toJson } from '../../lib/text/wording.js';
import { TOP } from '../../lib/transaction/plan.js';
import { TextDraft, textOf } from '../../lib/transaction/text-draft.js';
import { transact } from '../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs, showPlan } from '../shared/plan.js';

@CommandProvider
export class Tokens {
  constructor(private readonly context: CommandContext) {}

  @Command('token', {
    category: 'firefox',
    description: "Keep the fork's design tokens.",
    examples: [['forge token coverage', 'How much of your CSS uses them.']],
  })
  token(): Promise<number> {
    return this.context.dispatch('help', ['token']);
  }

  @SubCommand('token', 'add', {
    description: 'Declare a token in browser/themes/shared/<binaryName>-tokens.css.',
    details: 'A name that starts with -- must follow a lone --.',
    examples: [
      ['forge token add accent "#0a84ff" --category Colors --mode static', 'It gets the tokenPrefix of furnace.json.'],
    ],
  })
  @CommandArgument('name', { help: 'With or without the prefix.' })
  @CommandArgument('value', { help: 'As in CSS.' })
  @CommandArgument('--category', '-c', { required: true, help: 'A heading of the file, written /* = Name = */.' })
  @CommandArgument('--mode', {
    required: true,
    metavar: MODES.join('|'),
    help: 'How it follows the dark theme: by itself, not at all, or by --dark-value.',
    complete: (): string[] => [...MODES],
  })
  @CommandArgument('--description', '-d', { help: 'A comment above it.' })
  @CommandArgument('--dark-value', { metavar: 'VALUE', help: 'For the mode override.' })
  @CommandArgument(...DRY_RUN_FLAG)
  @CommandArgument(...JSON_FLAG)
  async add(args: PlanArgs & Omit<Token, 'mode'> & { mode: string }): Promise<void> {
    const { context } = this;
    const { dryRun, darkValue } = args;
    const { root } = context;
    const file = tokensFileOf(readFirefoxConfig(root).binaryName);
    openEngine(context);
    const mode = MODES.find((each) => each === args.mode) ?? badArgument(`The mode is one of ${MODES.join(', ')}.`);
    if ((mode === 'override') !== (darkValue !== undefined))
      badArgument('The mode override needs --dark-value, and no other takes it.');
    const name = fullName(args.name, readTokenRules(root).tokenPrefix);
    const token = {
      ...args,
      name,
      mode,
      value: checkValue(args.value),
      darkValue: darkValue === undefined ? undefined : checkValue(darkValue),
    };
    const { plan, isAdded } = await transact(context, args, () => {
      const [engine, project] = [new TextDraft(root, ENGINE), new TextDraft(root, TOP)];
      const isNew = engine.edit(file, (text, label) => withToken(text, label, token));
      if (isNew && project.read(TOKENS_DOCUMENT)) project.edit(TOKENS_DOCUMENT, (text) => withRows(text, token));
      return { isAdded: isNew, plan: { command: 'token add', changes: [...engine.changes, ...project.changes] } };
    });
    showPlan(context, args, plan, { name, added: isAdded });
    context.log.info(
      'token_done',
      { name, file: inEngine(file), added: isAdded, dryRun },
      isAdded ? `${dryRun ? 'Would add' : 'Added'} {name} to {file}.` : 'Skipped: {name} is declared already.',
    );
  }

  @SubCommand('token', 'coverage', {
    description: 'Tell how much of the changed style sheets uses tokens.',
    examples: [['forge token coverage --threshold 90', 'Fail if less of the added lines does.']],
  })
  @CommandArgument('--threshold', { type: 'int', metavar: 'PERCENT', help: 'Exit 1 if the added lines are below it.' })
  @CommandArgument(...JSON_FLAG)
  async coverage({ threshold = 0, json }: { threshold?: number; json: boolean }): Promise<number> {
    const { context } = this;
    const [own, rules] = [tokensFileOf(readFirefoxConfig(context.root).binaryName), readTokenRules(context.root)];
    const edits = await readEdits(openEngine(context), (file) => file.endsWith('.css') && file !== own);
    const declared = new Set<string>();
    parseStyles(new TextDraft(context.root, ENGINE).text(own) ?? '', inEngine(own)).walkDecls(
      ({ prop }) => void declared.add(prop),
    );
    const files = edits.flatMap(({ path, before, after }) => {
      if (!after || after.mode === FILE_MODES.symlink) return [];
      const text = textOf(after, inEngine(path));
      const [uses, added] = [this.usesIn(text, path), addedLines(before && textOf(before, path), text)];
      return {
        file: path,
        whole: coverageOf(uses, rules, declared, () => true),
        added: coverageOf(uses, rules, declared, ({ line }) => added.has(line)),
      };
    });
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

  private usesIn(text: string, file: string): Uses {
    try {
      return usesIn(text, inEngine(file));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.context.log.warn('token_sheet_skipped', { message: error.message }, 'warning: not counted: {message}');
      return { colours: [], variables: [] };
    }
  }
}
