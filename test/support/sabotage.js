// Preloaded into forge. At the SABOTAGE_STEP-th call that changes the project, it dies or finds the disk full.
const fs = require('node:fs');

let step = 0;
for (const name of [
  'renameSync',
  'writeFileSync',
  'copyFileSync',
  'openSync',
  'symlinkSync',
  'mkdirSync',
  'unlinkSync',
  'rmdirSync',
]) {
  const original = fs[name];
  fs[name] = (...args) => {
    const isRead = name === 'openSync' && !/[wa]/.test(String(args[1]));
    if (
      !isRead &&
      args.some((each) => String(each).startsWith(process.cwd())) &&
      ++step === Number(process.env.SABOTAGE_STEP)
    ) {
      fs.writeSync(2, 'sabotaged\n');
      if (process.env.SABOTAGE === 'kill') process.kill(process.pid, 'SIGKILL');
      throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC', syscall: name });
    }
    return original(...args);
  };
}
