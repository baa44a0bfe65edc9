// Preloaded into a measured process, and into any Node process that it starts.
const fs = require('node:fs');

/** Linux's `maxRSS` starts at the size of the parent, so there the process's own high-water mark is read. */
const kilobytes = () =>
  process.platform === 'linux'
    ? /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]
    : process.resourceUsage().maxRSS;

process.on('exit', () => fs.appendFileSync(process.env.PEAK_FILE, `${kilobytes()}\n`));
