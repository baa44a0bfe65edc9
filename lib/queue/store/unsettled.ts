// A patch whose merge has conflicts holds one side, below a line that names all three. So no command of any clone takes it
// for finished, and `sync` can bring the conflicts into any engine.
import { blobId } from '../../files/file-state.js';
import { type Branches, mapBranches } from '../../merge/branches.js';

export const UNSETTLED = 'this stands for conflict markers: the patch has only one side of a merge.';
export const UNSETTLED_HINT =
  'Run `forge sync`, which marks the conflicts in the engine. Settle them there, and run `forge resolve`.';

const LINE = /^Unsettled merge \(run forge sync\): base (\w+), ours (\w+), theirs (\w+)\r?\n/;
const LONGEST_LINE = 256;

export function withUnsettledLine(bytes: Buffer, sides: Branches<Buffer>): Buffer {
  const { base = 'none', ours, theirs } = mapBranches(sides, (side) => blobId(side));
  return Buffer.concat([
    Buffer.from(`Unsettled merge (run forge sync): base ${base}, ours ${ours}, theirs ${theirs}\n`),
    bytes,
  ]);
}

/** The blob ids of its sides, and the patch below that line. Nothing for any other patch. */
export function readUnsettled(bytes: Buffer): { ids: Branches<string>; rest: Buffer } | undefined {
  const [line, base, ours = '', theirs = ''] = LINE.exec(bytes.toString('latin1', 0, LONGEST_LINE)) ?? [];
  return line === undefined
    ? undefined
    : { ids: { base: base === 'none' ? undefined : base, ours, theirs }, rest: bytes.subarray(line.length) };
}
