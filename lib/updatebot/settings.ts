import type { SettingDeclaration } from 'mach-forge';

type Row = readonly [
  option: string,
  type: SettingDeclaration['type'],
  description: string,
  fallback?: string | number | boolean,
];

const ROWS: readonly Row[] = [
  ['reporter', 'string', "Where reports go: markdown, github, bugzilla, or a plugin's.", 'markdown'],
  [
    'remote',
    'string',
    'The remote that has the base, the branches and the state. Default: none, or origin for GitHub.',
  ],
  ['base', 'string', "The branch that updates are for. Default: the remote's default branch, or else the current one."],
  [
    'name',
    'string',
    "The start of the bot's branches, and the name of its state. A second bot needs another.",
    'updatebot',
  ],
  ['build', 'string', 'The command that builds an update.'],
  ['check', 'string', 'The command that tests it.'],
  ['retries', 'pos_int', 'How often a failing command is run again. With 0, nor are the checks of the host.', 3],
  ['timeout', 'pos_int', 'After how many minutes either command is stopped. 0 is never.', 120],
  ['pass_env', 'string', 'Variables that scripts and checks get although their names suggest a secret.'],
  ['host_checks', 'boolean', "Whether to wait for the host's own checks, which later runs read.", false],
  ['host_wait', 'pos_int', 'For how many hours.', 24],
  ['submit', 'string', 'The command that submits an update for review elsewhere.'],
  ['withdraw', 'string', 'The command that takes that back, once the update is superseded.'],
  ['version_file', 'string', "For `frequency: release`: the file with the product's version, from the top."],
  ['rate_wait', 'pos_int', 'The most seconds to wait for a rate limit. A longer one is left to a later run.', 900],
  ['github_repository', 'string', "OWNER/NAME. Default: from the remote's URL."],
  ['github_api', 'string', 'Default: $GITHUB_API_URL, or else https://api.github.com.'],
  ['bugzilla_url', 'string', "The site's address."],
  ['bugzilla_group', 'string', 'The group that alerts are restricted to. Without one, a security alert is not filed.'],
];

export const SETTINGS: readonly SettingDeclaration[] = ROWS.map(([option, type, description, fallback]) => ({
  name: `updatebot.${option}`,
  type,
  description,
  default: fallback,
}));
