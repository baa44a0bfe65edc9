// Preloaded into forge. It dies once its KILL_AFTER-th change to a remote or a service has been made, before it hears of it.
const childProcess = require('node:child_process');
const http = require('node:http');

let step = 0;
const count = () => ++step === Number(process.env.KILL_AFTER) && process.kill(process.pid, 'SIGKILL');

const { spawn } = childProcess;
childProcess.spawn = (file, args, options) => {
  const child = spawn(file, args, options);
  return file === 'git' && args.includes('push') ? child.once('exit', count) : child;
};

const { request } = http;
http.request = (url, options, onResponse) => {
  const sent = request(url, options, onResponse);
  return options.method === 'GET' ? sent : sent.prependOnceListener('response', count);
};
