import path from 'node:path';
import { quoteWords } from '../../base/shell-words.js';
import { directoryWith } from './files.js';
import { FORGE, output, run, until } from './programs.js';

/** A real terminal, by tmux, with `forge` on the PATH. */
export class Terminal {
  private readonly home = directoryWith({ 'bin/forge': { link: FORGE } });
  private readonly socket = path.join(this.home, 's');

  constructor(cwd: string, shell: string[]) {
    const env = {
      PATH: `${this.home}/bin:${process.env.PATH}`,
      HOME: this.home,
      CI: undefined,
      TMUX: undefined,
      LC_ALL: 'C.UTF-8',
    };
    output(
      'tmux',
      [
        '-S',
        this.socket,
        '-f',
        '/dev/null',
        'new-session',
        '-d',
        '-x',
        '100',
        '-y',
        '60',
        '-c',
        cwd,
        quoteWords(shell),
      ],
      { env },
    );
  }

  /** Text as it is, and keys by tmux's names in angle brackets: `ls<Enter>`. */
  type(keys: string) {
    for (const [, key, text] of keys.matchAll(/<([\w-]+)>|([^<]+)/g))
      this.tmux('send-keys', ...(key ? [key] : ['-l', '--', text]));
  }

  get screen() {
    return this.tmux('capture-pane', '-p').trimEnd();
  }

  async shows(pattern: RegExp) {
    let screen;
    await until(
      () => pattern.test((screen = this.screen)),
      () => `${pattern} in\n${screen}`,
    );
    return screen;
  }

  close() {
    run('tmux', ['-S', this.socket, 'kill-server']);
  }

  private tmux(...args: string[]) {
    return output('tmux', ['-u', '-S', this.socket, ...args]);
  }
}
