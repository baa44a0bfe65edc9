// Preloaded into a measured process, and into any Node process that it starts.
process.on('exit', () =>
  require('node:fs').appendFileSync(process.env.PEAK_FILE, `${process.resourceUsage().maxRSS}\n`),
);
