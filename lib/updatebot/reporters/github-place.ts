// Where a repository is on GitHub, by the settings, the variables of GitHub Actions, or the remote's URL.
import { type CommandContext, UserError } from 'mach-forge';
import type { Setting } from '../../git/git.js';
import { textSetting } from '../config.js';
import { asBasicCredentials, tokenOf } from '../secrets.js';

export const apiOf = (context: CommandContext): string =>
  textSetting(context, 'updatebot.github_api') ?? (context.env.GITHUB_API_URL || 'https://api.github.com');

/** `owner/name`. */
export function repositoryOf(context: CommandContext, remoteUrl: string): string {
  const fromUrl = /^(?:\w+:\/\/[^/]+\/|[^/]+:)([^/]+\/[^/]+?)(?:\.git)?\/?$/.exec(remoteUrl)?.[1];
  const name = textSetting(context, 'updatebot.github_repository') ?? fromUrl ?? '';
  if (/^[\w-]+\/(?!\.\.?$)[\w.-]+$/.test(name)) return name;
  throw new UserError('It is not clear which repository on GitHub this is.', {
    hint: 'Set updatebot.github_repository to OWNER/NAME.',
  });
}

/** Lets git use the token, if the remote is on the server that the token is for. The checkout then need not store one. */
export function gitCredentials(context: CommandContext, remoteUrl: string): Setting[] {
  const [token, api] = [tokenOf(context.env, 'github'), apiOf(context)];
  if (
    !token ||
    context.settings.get('updatebot.reporter') !== 'github' ||
    !URL.canParse(remoteUrl) ||
    !URL.canParse(api)
  )
    return [];
  const { origin, username } = new URL(remoteUrl);
  if (username || origin !== new URL(api).origin.replace('://api.', '://')) return [];
  // The empty value drops a header that the checkout has stored, since two would be refused.
  return ['', `Authorization: Basic ${asBasicCredentials(token)}`].map((value) => [
    `http.${origin}/.extraHeader`,
    value,
  ]);
}
