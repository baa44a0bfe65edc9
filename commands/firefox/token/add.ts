import { CommandArgument, type CommandContext, CommandProvider, SubCommand } from 'mach-forge';
import { readFirefoxConfig } from '../../../lib/firefox/config.js';
import { readTokenRules } from '../../../lib/firefox/furnace/config.js';
import { checkValue, fullName, MODES, type Token, tokensFileOf, withToken } from '../../../lib/firefox/tokens/add.js';
import { TOKENS_DOCUMENT, withRows } from '../../../lib/firefox/tokens/document.js';
import { badArgument } from '../../../lib/process/exit-codes.js';
import { ENGINE, inEngine, openEngine } from '../../../lib/project/engine/engine.js';
import { TOP } from '../../../lib/transaction/plan.js';
import { TextDraft } from '../../../lib/transaction/text-draft.js';
import { transact } from '../../../lib/transaction/transaction.js';
import { DRY_RUN_FLAG, JSON_FLAG, type PlanArgs } from '../../shared/flags.js';
import { showPlan } from '../../shared/plan.js';

@CommandProvider
export class TokenAdd {
  constructor(private readonly context: CommandContext) {}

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
}
