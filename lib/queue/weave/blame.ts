// Which patch wrote each line of a file.
import { UserError } from 'mach-forge';
import { isBinary } from '../../diff/model.js';
import { inEngine } from '../../project/engine/engine.js';
import type { Workspace } from '../stack/workspace.js';
import { findEdits } from './edit-owners.js';
import { BASE } from './weave.js';

export interface BlamedLine {
  line: number;
  /** A line comes from upstream, from a patch, or from an edit that is in no patch. */
  origin: 'upstream' | 'patch' | 'edit';
  patch: string | null;
  text: string;
}

/** Of the file on disk where it has all of its patches, and otherwise of the file that they give. */
export function blame({ queue, stack, standings, lineages }: Workspace, path: string): BlamedLine[] {
  const { level } = stack;
  const standing = standings.of(path);
  const state = standing.version && standing.level === level ? standings.wanted(path) : stack.read(path);
  if (!state) throw new UserError(`There is no file ${inEngine(path)} once the patches are applied.`);
  const lineage = lineages.at(path, level);
  const parts = findEdits(lineage, level, state).map(({ edit, mark }) => ({ edit, mark: { ...mark, patch: level } }));
  lineage.amend(level, state, parts);
  const isText = !isBinary(state.content);
  return lineage
    .weave()
    .visible(() => true)
    .map(({ text, born }, index) => ({
      line: index + 1,
      origin: born === BASE ? 'upstream' : born === level ? 'edit' : 'patch',
      patch: queue[born]?.name ?? null,
      text: isText
        ? Buffer.from(lineage.textOf(text), 'latin1')
            .toString()
            .replace(/\r?\n$/, '')
        : '(binary)',
    }));
}
