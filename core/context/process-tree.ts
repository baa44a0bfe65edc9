// A child process with all that it started. Members are remembered, because one whose parent dies is adopted by init
// and could not be found again.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

interface Process {
  pid: number;
  parent: number;
  group: number;
}

function statusLines(): string[] {
  if (process.platform !== 'linux') {
    return spawnSync('ps', ['-A', '-o', 'pid=,state=,ppid=,pgid='], { encoding: 'utf8' }).stdout?.split('\n') ?? [];
  }
  // Small containers have no ps.
  return fs.readdirSync('/proc').flatMap((name) => {
    try {
      return /^\d+$/.test(name) ? fs.readFileSync(`/proc/${name}/stat`, 'latin1').replace(/\(.*\)/s, '') : [];
    } catch {
      return [];
    }
  });
}

function livingProcesses(): Process[] {
  if (process.platform === 'win32') return [];
  return statusLines().flatMap((line) => {
    const [pid, state, parent, group] = line.trim().split(/\s+/);
    return !state || state.startsWith('Z') ? [] : { pid: Number(pid), parent: Number(parent), group: Number(group) };
  });
}

export class ProcessTree {
  private members: Set<number>;

  constructor(private readonly root: number) {
    this.members = new Set([root]);
  }

  /** The members that are still alive. */
  survey(living: readonly Process[] = livingProcesses()): number[] {
    const found = new Set(
      living.filter(({ pid, group }) => this.members.has(pid) || group === this.root).map(({ pid }) => pid),
    );
    // A set's iterator also visits what is added on the way.
    for (const member of found) for (const { pid, parent } of living) if (parent === member) found.add(pid);
    this.members = found;
    return [...found];
  }

  /** @param exceptOurGroup For a signal that the terminal has sent to forge's whole process group already. */
  send(signal: 'SIGINT' | 'SIGTERM' | 'SIGKILL', exceptOurGroup: boolean = false): void {
    // Windows has no gentler way to reach another console program.
    if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(this.root), '/t', '/f']);
    const living = livingProcesses();
    const groupOf = (member: number): number | undefined => living.find(({ pid }) => pid === member)?.group;
    for (const pid of this.survey(living).filter((each) => !exceptOurGroup || groupOf(each) !== groupOf(process.pid))) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has ended since the survey, or belongs to another user.
      }
    }
  }
}
