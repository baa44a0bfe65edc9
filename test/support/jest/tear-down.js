module.exports = () => require('node:fs').rmSync(process.env.SCRATCH, { recursive: true, force: true, maxRetries: 3 });
