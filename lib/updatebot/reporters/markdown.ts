// Reports as files. One is open for as long as it is there.
import fs from 'node:fs';
import path from 'node:path';
import type { AlertReport, Report, Ticket, UpdateReport, UpdateReporter } from 'mach-forge';
import { toTreePath } from '../../files/machine-paths.js';
import { rename } from '../../files/platform.js';
import { createStateDirectory, STATE_DIRECTORY } from '../../transaction/state-directory.js';
import type { Home } from '../home.js';

const LONGEST = 4 << 20;

export class MarkdownFiles implements UpdateReporter {
  /** git ignores the directory, and such a file is for its owner alone. */
  readonly keepsConfidence = true;
  private readonly top: string;
  private readonly directory: string;

  constructor({ repository, config }: Home) {
    this.top = repository.directory;
    this.directory = path.join(this.top, STATE_DIRECTORY, config.name === 'updatebot' ? '' : 'updatebots', config.name);
  }

  update(report: UpdateReport): Promise<Ticket> {
    return Promise.resolve(this.write(`${report.library.slug}${report.branch ? '' : '.failed'}.md`, report, 0o666));
  }

  alert(report: AlertReport): Promise<Ticket> {
    const name = `${report.library.slug}.alert-${report.created.slice(0, 10)}-${report.key.slice(0, 6)}.md`;
    return Promise.resolve(this.write(name, report, report.isConfidential ? 0o600 : 0o666));
  }

  /** An update is known by its branch, so losing its report does not let a worse one in. */
  stateOf({ id }: Ticket): Promise<'open' | 'closed'> {
    return Promise.resolve(!id.includes('.alert-') || fs.existsSync(this.fileOf(id)) ? 'open' : 'closed');
  }

  supersede({ id }: Ticket): Promise<void> {
    return fs.promises.rm(this.fileOf(id), { force: true });
  }

  private fileOf(name: string): string {
    return path.join(this.directory, path.basename(name));
  }

  private write(name: string, report: Report, mode: number): Ticket {
    createStateDirectory(this.top);
    fs.mkdirSync(this.directory, { recursive: true });
    const file = this.fileOf(name);
    fs.writeFileSync(
      `${file}.part`,
      `# ${report.title.replace(/[\\`*_[\]<>&!|~]/g, '\\$&')}\n\n${report.text(LONGEST)}\n`,
      { mode },
    );
    rename(`${file}.part`, file);
    return { id: name, url: toTreePath(this.top, file) };
  }
}
