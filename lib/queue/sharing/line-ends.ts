// Whether git brings the patch files to every clone byte for byte.
import type { CommandContext } from 'mach-forge';
import { readState } from '../../files/file-state.js';
import { below, isWithin, joinPaths } from '../../files/tree-paths.js';
import { gitFields, literally, repositoryAround } from '../../git/git.js';
import { editText } from '../../transaction/edit-text.js';
import { type Change, TOP } from '../../transaction/plan.js';
import { foldersOf, type Layout, likelyLayoutOf } from '../store/layout.js';

export const CONVERTED = 'git may change the line ends in the patches, so one can differ from clone to clone.';
export const CONVERTED_HINT = 'Run `forge doctor --repair-attributes`, and commit the result.';

/** Not in a project that is not in git. */
export async function mayBeConverted(context: CommandContext): Promise<boolean> {
  const repository = repositoryAround(context, context.root);
  if (!repository) return false;
  const samples = foldersOf(likelyLayoutOf(context.root)).map(
    (folder) => `./${joinPaths(repository.folder, joinPaths(folder, 'any.patch'))}`,
  );
  const answers = await gitFields(repository.git, ['check-attr', '-z', 'text', '--', ...samples]);
  return samples.some((_, index) => answers[3 * index + 2] !== 'unset');
}

const ruleFor = (folder: string): string =>
  `${folder ? `${folder.replace(/[\\*?[!#"]/g, '\\$&').replace(/\s/g, '[[:space:]]')}/**` : '*.patch'} -text`;

/** The last rule wins, so they go at the end. */
export function attributeChanges(root: string, layout: Layout = likelyLayoutOf(root)): Change[] {
  const rules = foldersOf(layout).map(ruleFor).join('\n');
  return editText(root, { root: TOP, path: '.gitattributes' }, (old = '') =>
    old.trimEnd().endsWith(rules) ? old : `${old.replace(/(?<=.)$/, '\n')}${rules}\n`,
  );
}

/** Also takes back the CRs that a checkout has added, which would otherwise be committed from now on. */
export async function attributeRepairs(context: CommandContext): Promise<Change[]> {
  const { root } = context;
  const repository = repositoryAround(context, root);
  if (!repository) return attributeChanges(root);
  if (!(await mayBeConverted(context))) return [];
  const folders = foldersOf(likelyLayoutOf(root));
  const pathspecs = folders.map((folder) => literally(joinPaths(repository.folder, folder) || '.'));
  const listing = await gitFields(repository.git, ['ls-files', '-z', '--eol', '--', ...pathspecs]);
  const converted = listing.flatMap((line): Change[] => {
    const file = /^i\/lf +w\/crlf [^\t]*\t(.*)/s.exec(line)?.[1];
    const path = below(repository.folder, file ?? '');
    if (file === undefined || !folders.some((folder) => (folder ? isWithin(path, folder) : path.endsWith('.patch'))))
      return [];
    const before = readState(`${root}/${path}`)!;
    const content = Buffer.from(before.content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
    return [{ root: TOP, path, before, after: { mode: before.mode, content } }];
  });
  return [...attributeChanges(root), ...converted];
}
