// Without the times of an earlier run, jest goes by a file's size, and would leave the longest test to run alone at the end.
const Sequencer = require('@jest/test-sequencer').default;

const LONGEST = /packaging|updatebot|all-or-nothing|rebase|transaction|docs/;

module.exports = class extends Sequencer {
  sort(tests) {
    const rankOf = ({ path, context }) => Number(LONGEST.test(path.slice(context.config.rootDir.length)));
    return super.sort(tests).sort((a, b) => rankOf(b) - rankOf(a));
  }
};
