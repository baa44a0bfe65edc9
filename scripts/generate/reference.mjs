// The manual's generated pages: the commands, from the output of `forge help --json`, and the log actions.

const cell = (text = '') => text.replaceAll('|', '\\|').replaceAll('\n', ' ');
const code = (text) => `\`${cell(text)}\``;
const table = (heading, rows) =>
  rows.length > 0 && [heading, heading.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

function argumentRow({ flags, key, metavar, choices, nargs, help, default: fallback }) {
  const value = choices ? `{${choices.join(',')}}` : (metavar ?? (flags.length > 0 ? undefined : key));
  const shown =
    value && ({ '?': `[${value}]`, '*': `[${value}…]`, '...': `[${value}…]`, '+': `${value}…` }[nargs] ?? value);
  const isTelling = ['string', 'number'].includes(typeof fallback);
  const meaning = [cell(help), isTelling && `Default: ${code(String(fallback))}.`].filter(Boolean).join(' ');
  return [code([flags.join(', '), shown].filter(Boolean).join(' ')), meaning];
}

const argumentTable = (all) => table(['Argument', 'Meaning'], all.filter(({ hidden }) => !hidden).map(argumentRow));

function commandSection({ name, description, details, conditions, examples = [], arguments: all }) {
  const lines = examples.map(([line, purpose]) => `# ${purpose}\n${line}`);
  return [
    `### ${name}`,
    [description, details, ...conditions.map((reason) => `When it cannot run: "${reason}"`)].filter(Boolean).join(' '),
    argumentTable(all),
    `\`\`\`sh\n${lines.join('\n')}\n\`\`\``,
  ];
}

export function referenceOf({ globalOptions, categories, commands, settings }) {
  const visible = commands.filter(({ hidden }) => !hidden);
  const bare = visible.filter(({ examples }) => !examples?.length).map(({ name }) => name);
  if (bare.length > 0) throw new Error(`These commands have no example: ${bare.join(', ')}.`);
  const settingRow = ({ name, type, choices, description, default: fallback }) => [
    code(name),
    choices?.map(code).join(', ') ?? type,
    fallback === undefined ? '' : code(String(fallback)),
    cell(description),
  ];
  const parts = [
    '# Command reference',
    '`npm run generate` makes this page from `forge help --json`.',
    '## Global options',
    argumentTable(globalOptions),
    ...categories.flatMap(({ name, title }) => {
      const members = visible.filter(({ category }) => category === name);
      return members.length > 0 ? [`## ${title}`, ...members.flatMap(commandSection)] : [];
    }),
    '## Settings',
    table(['Setting', 'Type', 'Default', 'Meaning'], settings.map(settingRow)),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

const ABOUT_ACTIONS = `# Log actions

All that forge itself logs. \`npm run generate\` makes this page from the source, and [Logging](logging.md#actions) says what
the params hold.

A param with \`[]\` is a list. One in parentheses is not promised, and may change. In a message, \`{name}\` is a param,
\`[this|that]\` a choice, \`[this]\` a part that may be absent, \`N\` a number, and \`…\` other text.`;

/** @param record The lines of the record of the interface. */
export function logActionsOf(actions, record) {
  const rows = actions.map(({ name, levels, params, lists, formats }) => {
    const isPromised = (param) => record.includes(`action ${name} ${param}`);
    const shown = (some) => some.map((param) => code(lists.includes(param) ? `${param}[]` : param)).join(', ');
    const others = shown(params.filter((param) => !isPromised(param)));
    const all = [shown(params.filter(isPromised)), others && `(${others})`].filter(Boolean).join(' ');
    return [code(name), levels.join(', '), all, formats.map((format) => cell(format)).join('<br>')];
  });
  return `${ABOUT_ACTIONS}\n\n${table(['Action', 'Level', 'Params', 'Message'], rows)}\n`;
}
