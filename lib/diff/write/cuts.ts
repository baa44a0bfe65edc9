// Where git puts a block of lines that could as well stand higher or lower: where its two ends cut the text least.
// The weights are fitted to git's choices among 15,000 random blocks.

const SHALLOWER = 100;
const COSTS = { start: 4, end: 33, blankAbove: -46, blankBelow: -38 };
/** By how the line below a cut is indented against the one above: with no blank line at the cut, and with one. */
const STEPS = { in: [-6, 14], out: [39, 28], outAndIn: [42, 29] } as const;
const [FURTHEST_SLIDE, MOST_BLANKS] = [100, 20];

/** In columns. Nothing for a blank line. */
function indentOf(line: string = ''): number | undefined {
  const space = /^[ \t\r\n]*/.exec(line)![0];
  if (space.length === line.length) return undefined;
  return [...space].reduce((at, each) => (each === '\t' ? at + 8 - (at % 8) : at + Number(each === ' ')), 0);
}

/** The nearest line with text from `start` on, and how many blank ones come first. */
function look(lines: readonly string[], start: number, step: number): { indent?: number; blanks: number } {
  for (let blanks = 0; ; blanks++) {
    const line = lines[start + blanks * step];
    const indent = blanks < MOST_BLANKS ? indentOf(line) : 0;
    if (line === undefined || indent !== undefined) return { indent, blanks };
  }
}

function cutAbove(lines: readonly string[], at: number): { indent: number; cost: number } {
  const [above, below] = [look(lines, at - 1, -1), look(lines, at, 1)];
  const isEnd = at === lines.length;
  let cost = (at === 0 ? COSTS.start : 0) + (isEnd ? COSTS.end + COSTS.blankBelow : 0);
  cost += above.blanks * COSTS.blankAbove + below.blanks * COSTS.blankBelow;
  if (above.indent !== undefined && below.indent !== undefined && above.indent !== below.indent) {
    const goesIn = (look(lines, at + 1, 1).indent ?? 0) > below.indent;
    const step = below.indent > above.indent ? 'in' : goesIn ? 'outAndIn' : 'out';
    cost += STEPS[step][above.blanks + below.blanks > 0 ? 1 : 0];
  }
  return { indent: below.indent ?? -1, cost };
}

/** The best start, from `highest` to `lowest`, for a block of this size. The lower wins a tie. */
export function bestCut(lines: readonly string[], highest: number, lowest: number, size: number): number {
  if (highest === lowest) return lowest;
  let best: { at: number; indent: number; cost: number } | undefined;
  for (let at = Math.max(highest, lowest - Math.min(size + 1, FURTHEST_SLIDE)); at <= lowest; at++) {
    const [top, bottom] = [cutAbove(lines, at), cutAbove(lines, at + size)];
    const [indent, cost] = [top.indent + bottom.indent, top.cost + bottom.cost];
    if (!best || SHALLOWER * Math.sign(indent - best.indent) + cost <= best.cost) best = { at, indent, cost };
  }
  return best!.at;
}
