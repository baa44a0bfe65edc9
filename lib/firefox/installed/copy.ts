// The private copy of an installation, with its archives unpacked, so that carrying a file over is one write.
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from 'mach-forge';
import { zipEntries } from '../../archive/zip.js';
import { DiskTree, namesBelow } from '../../files/disk-tree.js';
import { Stamps, statOf } from '../../files/stamps.js';
import { pathFault } from '../../files/tree-paths.js';
import { readText } from '../../files/user-files.js';
import { updateOutput } from '../../mozbuild/outputs.js';
import type { Installation } from './installation.js';

const VERSION = 1;
const ARCHIVES = ['omni.ja', 'browser/omni.ja'];

async function unpack(archive: string, directory: string): Promise<void> {
  let file: string | undefined;
  let pieces: Buffer[] = [];
  const flush = (): void => {
    // A distribution's loose preferences go over those in the archive.
    if (file === undefined || (/[\\/]defaults[\\/]pref/.test(file.slice(directory.length)) && fs.existsSync(file)))
      return;
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, Buffer.concat(pieces));
  };
  for await (const entry of zipEntries(archive, () => undefined)) {
    if (Buffer.isBuffer(entry)) pieces.push(entry);
    else if (entry.kind === 'file') {
      flush();
      if (pathFault(entry.path))
        throw new UserError(`${archive} has the entry ${entry.path}, which ${pathFault(entry.path)}.`);
      [file, pieces] = [path.join(directory, entry.path), []];
    }
  }
  flush();
}

/** Links are followed, so nothing in the copy leads back. The updater stays behind. */
function copyTree(from: string, to: string, above: readonly string[] = []): void {
  const real = fs.realpathSync(from);
  if (above.includes(real)) return;
  fs.mkdirSync(to, { recursive: true });
  for (const name of fs.readdirSync(from).filter((each) => !/^(omni\.ja$|updater(\.|$))/.test(each))) {
    const [source, target] = [path.join(from, name), path.join(to, name)];
    const stats = statOf(source);
    if (stats?.isDirectory()) copyTree(source, target, [...above, real]);
    if (!stats?.isFile()) continue;
    fs.copyFileSync(source, target, fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(target, stats.mode | 0o200);
  }
}

export class PrivateCopy {
  readonly program: string;
  private readonly resources: string;

  /** @param home A directory that is forge's alone. */
  constructor(
    private readonly home: string,
    private readonly installation: Installation,
  ) {
    this.program = path.join(home, 'firefox', installation.program);
    this.resources = path.join(home, 'firefox', installation.resources);
  }

  /** Makes it anew if the installation has changed. Tells whether it had to. */
  async ensure(beforeChanging: () => Promise<void>): Promise<boolean> {
    const { directory, program, resources } = this.installation;
    const files = [program, ...[...ARCHIVES, 'application.ini'].map((each) => path.join(resources, each))].map((each) =>
      path.join(directory, each),
    );
    const note = path.join(this.home, 'source.json');
    const text = JSON.stringify({ version: VERSION, stamps: new Stamps().of(files) });
    if (readText(note) === text && fs.existsSync(this.program)) return false;
    await beforeChanging();
    for (const name of ['source.json', 'firefox', 'original', 'added'])
      fs.rmSync(path.join(this.home, name), { recursive: true, force: true });
    copyTree(directory, path.join(this.home, 'firefox'));
    for (const each of ARCHIVES)
      await unpack(path.join(directory, resources, each), path.dirname(path.join(this.resources, each)));
    updateOutput(note, text);
    return true;
  }

  /** A file as it was installed. The path is that in dist/bin. */
  original(name: string): Buffer | undefined {
    if (fs.existsSync(this.asideOf('added', name))) return undefined;
    const file = [this.asideOf('original', name), path.join(this.resources, name)].find((each) =>
      statOf(each)?.isFile(),
    );
    return file === undefined ? undefined : fs.readFileSync(file);
  }

  hasRoomFor(name: string): boolean {
    const disk = new DiskTree(this.resources);
    return disk.blockerOf(name) === undefined && !disk.isDirectory(name);
  }

  /** Afterwards it differs from the installation in these files alone. What a file was is noted before it changes. */
  lay(overlay: ReadonlyMap<string, Buffer>): void {
    for (const kind of ['original', 'added'] as const) {
      fs.mkdirSync(path.join(this.home, kind), { recursive: true });
      const names = namesBelow(path.join(this.home, kind));
      for (const name of names.filter((each) => !overlay.has(each) && statOf(this.asideOf(kind, each))?.isFile())) {
        if (kind === 'original')
          updateOutput(path.join(this.resources, name), fs.readFileSync(this.asideOf(kind, name)));
        else fs.rmSync(path.join(this.resources, name), { force: true });
        fs.rmSync(this.asideOf(kind, name));
      }
    }
    for (const [name, content] of overlay) {
      const original = this.original(name);
      updateOutput(this.asideOf(original ? 'original' : 'added', name), original ?? '');
      updateOutput(path.join(this.resources, name), content);
    }
  }

  private asideOf(kind: 'original' | 'added', name: string): string {
    return path.join(this.home, kind, name);
  }
}
