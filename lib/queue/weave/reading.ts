// Reads a weave's text under one choice of patches after another. Each is much like the last, so the threads are cut
// into blocks, and only those that the differing patches touch are joined again.
import { once } from '../../collections/once.js';
import { fromLines } from '../../diff/model.js';
import { type Choice, isVisible, type Thread } from './weave.js';

const BLOCK_THREADS = 256;

interface Block {
  readonly threads: readonly Thread[];
  bytes?: Buffer;
}

export class Reading {
  private readonly blocks: Block[] = [];
  private readonly patches: { patch: number; wasChosen: boolean; blocks: Set<Block> }[];

  constructor(threads: readonly Thread[]) {
    const touched = new Map<number, Set<Block>>();
    for (let start = 0; start < threads.length; start += BLOCK_THREADS) {
      const block: Block = { threads: threads.slice(start, start + BLOCK_THREADS) };
      this.blocks.push(block);
      for (const { born, died = born } of block.threads)
        for (const patch of [born, died]) once(touched, patch, () => new Set<Block>()).add(block);
    }
    this.patches = [...touched].map(([patch, blocks]) => ({ patch, wasChosen: false, blocks }));
  }

  /** The file's content, in pieces. */
  under(has: Choice): Buffer[] {
    for (const each of this.patches) {
      if (has(each.patch) === each.wasChosen) continue;
      each.wasChosen = !each.wasChosen;
      for (const block of each.blocks) block.bytes = undefined;
    }
    const textsOf = ({ threads }: Block): string[] =>
      threads.filter((thread) => isVisible(thread, has)).map(({ text }) => text);
    // A line that once was the last may lack its newline. Only the one that is the last now stays so.
    const ended = (text: string): string => (text.endsWith('\n') ? text : `${text}\n`);
    const pieces = this.blocks.map((block) => (block.bytes ??= fromLines(textsOf(block).map(ended))));
    const last = pieces.findLastIndex(({ length }) => length > 0);
    if (last >= 0 && !textsOf(this.blocks[last]!).at(-1)!.endsWith('\n')) pieces[last] = pieces[last]!.subarray(0, -1);
    return pieces;
  }
}
