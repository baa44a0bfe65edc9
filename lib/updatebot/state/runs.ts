// Each run that has work leaves a mark in the git directory. By it, a later run in the same clone knows at once that
// this one was killed. From any other clone, it can only wait for its leases to end.
import fs from 'node:fs';
import path from 'node:path';
import { isAlive, newOwner, OWNER } from '../../process/owners.js';

const KEPT_MILLISECONDS = 24 * 3_600_000;

/** The random part alone, since the state may be public. */
const idOf = (owner: string): string => OWNER.exec(owner)![4]!;

export class Runs {
  private readonly self = newOwner();
  private readonly directory: string;
  readonly id: string = idOf(this.self);
  private hasEntered = false;

  constructor(gitDirectory: string) {
    this.directory = path.join(gitDirectory, 'forge-updatebot');
  }

  enter(): void {
    if (this.hasEntered) return;
    fs.mkdirSync(this.directory, { recursive: true });
    fs.writeFileSync(path.join(this.directory, this.self), '');
    this.hasEntered = true;
  }

  /** @param holdsLeases If so, the mark stays, to say that they are void. */
  leave(holdsLeases: boolean): void {
    if (!this.hasEntered) return;
    const file = path.join(this.directory, this.self);
    if (holdsLeases) fs.writeFileSync(file, 'ended\n');
    else fs.rmSync(file);
    for (const each of this.ended().map((owner) => path.join(this.directory, owner)))
      if (Date.now() - (fs.statSync(each, { throwIfNoEntry: false })?.mtimeMs ?? 0) > KEPT_MILLISECONDS)
        fs.rmSync(each, { force: true });
  }

  /** The ids of this clone's runs that were cut short. */
  dead(): string[] {
    return this.ended().map(idOf);
  }

  /** Whether that run was stopped in good order, as by Ctrl-C. */
  wasStopped(id: string): boolean {
    return this.ended().some((owner) => idOf(owner) === id && this.hasLeft(owner));
  }

  private hasLeft(owner: string): boolean {
    return Boolean(fs.statSync(path.join(this.directory, owner), { throwIfNoEntry: false })?.size);
  }

  private ended(): string[] {
    const owners = fs.existsSync(this.directory) ? fs.readdirSync(this.directory) : [];
    return owners.filter((owner) => OWNER.test(owner) && (this.hasLeft(owner) || !isAlive(owner)));
  }
}
