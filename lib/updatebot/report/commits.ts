// Upstream's commits in a report, in more or less detail.
import { withoutCredentials } from '../../net/http.js';
import { shortened } from '../../text/wording.js';
import type { Vendored } from '../../vendor/library/library.js';
import type { ListedCommit } from '../state/records.js';
import { block, bullets, code, paragraphs } from './text.js';

/** From the most to the least. */
export const DETAILS = ['all', 'subjects', 'hashes', 'none'] as const;

export type Detail = (typeof DETAILS)[number];

const COMMIT_PATHS: Readonly<Record<string, string>> = {
  github: 'commit',
  codeberg: 'commit',
  gitlab: '-/commit',
  googlesource: '+',
  angle: '+',
};

/** In a link's target, no character may end the link. */
export const linkTarget = (url: string): string =>
  url.replace(/[^\w%+,./:=?&#~-]/gu, (each) => Buffer.from(each).toString('hex').replace(/../g, '%$&'));

export function linkTo({ vendoring }: Vendored, id: string): string {
  const [url, part] = [withoutCredentials(vendoring.url), COMMIT_PATHS[vendoring['source-hosting']]];
  if (!part || !/^https?:/i.test(url)) return code(shortened(id));
  return `[${shortened(id)}](${linkTarget(url.replace(/(\.git)?\/*$/, ''))}/${part}/${id})`;
}

/** @param count How many there are, of which `list` has the newest. */
export function commitList(library: Vendored, list: readonly ListedCommit[], count: number, detail: Detail): string {
  if (detail === 'none') return count > 0 ? 'They are too many to list here.' : '';
  const entries = list.map(({ id, author, authored, committed, message, files }) => {
    const link = linkTo(library, id);
    if (detail === 'hashes') return `${link} by ${code(author)}`;
    if (detail === 'subjects')
      return `${link} by ${code(author)}, ${committed.slice(0, 10)}: ${code(message.split('\n')[0]!.slice(0, 200))}`;
    const dates = authored === committed ? committed : `written ${authored}, committed ${committed}`;
    return paragraphs(`${link} by ${code(author)}, ${dates}`, block(paragraphs(message, files.join('\n'))));
  });
  const more = count > list.length && `And ${count - list.length} older ones.`;
  return paragraphs(detail === 'all' ? paragraphs(...entries) : bullets(entries), more);
}
