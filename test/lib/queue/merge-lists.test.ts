import { mergeLists } from '../../../lib/queue/sharing/merge-lists.js';

const seriesOf = (names: string) => [...names].map((name) => `${name}\n`).join('');
const merge = (base, ours, theirs) =>
  mergeLists('series', { base: seriesOf(base), ours: seriesOf(ours), theirs: seriesOf(theirs) });

test.each([
  ['both append', 'ab', 'abx', 'aby', 'abxy'],
  ['both append the same', 'ab', 'abx', 'abx', 'abx'],
  ['one removes the last, one appends', 'ab', 'a', 'aby', 'ay'],
  ['they reorder, we append', 'ab', 'abx', 'ba', 'bax'],
  ['we reorder, they append', 'ab', 'ba', 'aby', 'bay'],
  ['one moves what the other removes', 'abcd', 'dabc', 'abc', 'abc'],
])('a series merges when %s', (_, base, ours, theirs, merged) => {
  expect(merge(base, ours, theirs)).toEqual({ text: seriesOf(merged), disputes: [] });
});

test.each([
  ['one renames what the other moves', 'ab', 'ax', 'ba'],
  ['one renames what the other moves far', 'abcd', 'abcx', 'dabc'],
  ['both move one patch', 'abcde', 'eabcd', 'abecd'],
  ['both rename one patch', 'ab', 'ax', 'ay'],
])('it is disputed when %s', (_, base, ours, theirs) => {
  expect(merge(base, ours, theirs).disputes).not.toEqual([]);
});
