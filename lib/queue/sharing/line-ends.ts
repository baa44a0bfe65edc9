// Whether git brings the patch files to every clone byte for byte.
import type { CommandContext } from 'mach-forge';
import { readState } from '../../files/file-state.js';
import { below, joinPaths } from '../../files/tree-paths.js';
import { gitFields, literally, repositoryAround } from '../../git/git.js';
import { editText } from '../../transaction/edit-text.js';
import { type Change, TOP } from '../../transaction/plan.js';
import { PATCHES } from '../store/manifest.js';

const RULE = `${PATCHES}/** -text`;

export const CONVERTED = `git may change the line ends in ${PATCHES}/, so a patch can differ from clone to clone.`;
export const CONVERTED_HINT = 'Run `forge doctor --repair-attributes`, and commit the result.';

/** Not in a project that is not in git. */
export async function mayBeConverted(context: CommandContext): Promise<boolean> {
  const repository = repositoryAround(context, context.root);
  if (!repository) return false;
  const sample = `./${joinPaths(repository.folder, PATCHES)}/any.patch`;
  return (await gitFields(repository.git, ['check-attr', '-z', 'text', '--', sample]))[2] !== 'unset';
}

/** The last rule wins, so it goes at the end. */
export const attributeChanges = (root: string): Change[] =>
  editText(root, { root: TOP, path: '.gitattributes' }, (old = '') =>
    old.trimEnd().endsWith(RULE) ? old : `${old.replace(/(?<=.)$/, '\n')}${RULE}\n`,
  );

/** Also takes back the CRs that a checkout has added, which would otherwise be committed from now on. */
export async function attributeRepairs(context: CommandContext): Promise<Change[]> {
  const { root } = context;
  const repository = repositoryAround(context, root);
  if (!repository) return attributeChanges(root);
  if (!(await mayBeConverted(context))) return [];
  const folder = joinPaths(repository.folder, PATCHES);
  const listing = await gitFields(repository.git, ['ls-files', '-z', '--eol', '--', literally(folder)]);
  const converted = listing.flatMap((line): Change[] => {
    const file = /^i\/lf +w\/crlf [^\t]*\t(.*)/s.exec(line)?.[1];
    if (file === undefined) return [];
    const path = below(folder, file);
    const before = readState(`${root}/${PATCHES}/${path}`)!;
    const content = Buffer.from(before.content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
    return [{ root: PATCHES, path, before, after: { mode: before.mode, content } }];
  });
  return [...attributeChanges(root), ...converted];
}
