// Finds the files in a patch, among a mail's message, its signature and whatever else stands between them.
import type { FilePatch } from '../model.js';
import { type Headers, isChange, isGitHeader, noteHeader, saysSomething } from './headers.js';
import { type Dialect, dialectAt, hasLabelsAbove, NO_DATA, readBarePart, type Reading, readTextPart } from './parts.js';
import { checkStray } from './strays.js';

export const MAIL_START = /^From [\da-f]{40,64} /;
const MAIL_HEADER = /^(From |[\w-]+:)/;
const ENCODED = /^content-transfer-encoding: *(quoted-printable|base64)/i;

class Scan {
  readonly files: FilePatch[] = [];
  private headers: Headers = {};
  private mail = 0;
  private isInMailHeaders = true;
  /** A mail's message may say anything. It ends at the rule above the diffstat, or else at the first file. */
  private isInMessage = false;
  private mayBeQuoted = true;

  constructor(private readonly reading: Reading) {}

  /** Takes one line, or all the hunks of one file. */
  step(): void {
    const { cursor, isGnu } = this.reading;
    cursor.measureIndent();
    const [text, dialect, { git }] = [cursor.peek(), dialectAt(cursor), this.headers];
    // To git, what is indented is text.
    const counts = isGnu || cursor.indent === 0;
    if (dialect && counts && this.isForFile(dialect))
      return this.add(readTextPart(this.reading, this.headers, dialect));
    if (git?.endLine === cursor.line && this.isAtBinary()) return this.endHeaders();
    if (counts && (isGitHeader(text) || (!git && text.startsWith('--- ') && this.hasLabels))) this.endHeaders();
    const isTalk = !isGnu && isGitHeader(text) && !/^([a-z]+ |--- |Index:)/.test(cursor.raw(1));
    if (!counts || isTalk || !noteHeader(this.headers, text, cursor)) this.passText(text, dialect);
    cursor.skip();
  }

  /** No hunk will follow the headers so far. */
  endHeaders(): void {
    const { headers, hasLabels } = this;
    const { git, dashes } = headers;
    if (git && (hasLabels || saysSomething(git) || this.isAtBinary()))
      return this.add(readBarePart(this.reading, headers, git));
    if (hasLabels && !this.isInMessage)
      this.reading.omit({ line: dashes!.line, message: 'no hunk follows these names.' });
    this.headers = {};
  }

  private isAtBinary(): boolean {
    const text = this.reading.cursor.peek();
    return text === 'GIT binary patch' || NO_DATA.test(text);
  }

  private get hasLabels(): boolean {
    const { dashes, other } = this.headers;
    return dashes !== undefined && other?.line === dashes.line + 1;
  }

  private get isNamed(): boolean {
    const { git, index, dashes, other } = this.headers;
    return (git ?? index ?? dashes ?? other) !== undefined;
  }

  private isForFile(dialect: Dialect): boolean {
    const { cursor, isGnu } = this.reading;
    if (isGnu || !this.isInMessage) return this.isNamed;
    const { git, dashes } = this.headers;
    if (dialect === 'context') return dashes?.line === cursor.line - 1;
    return dialect === 'unified' && (hasLabelsAbove(this.headers, cursor.line) || git?.endLine === cursor.line);
  }

  private add(file: FilePatch | undefined): void {
    if (file) this.files.push(Object.assign(file, { mail: this.mail }));
    this.headers = {};
    this.reading.cursor.isLax = this.isInMailHeaders = this.isInMessage = this.mayBeQuoted = false;
  }

  private passText(text: string, dialect: Dialect | undefined): void {
    const { cursor, isGnu, omit } = this.reading;
    const { git } = this.headers;
    if (cursor.indent === 0 && MAIL_START.test(text)) {
      this.endHeaders();
      this.mail++;
      this.isInMailHeaders = this.isInMessage = true;
    } else if (git && !isGnu && isChange(git)) this.endHeaders();
    else if (git) git.hasGap = cursor.isLax = true;

    this.isInMailHeaders &&= cursor.indent > 0 || MAIL_HEADER.test(text);
    if (this.isInMailHeaders && ENCODED.test(text)) {
      const hint = 'Decode it with `git mailinfo`, or export it again with `git format-patch`.';
      if (!isGnu) throw cursor.fault('the body of this mail is encoded.', hint);
      omit({
        line: cursor.line,
        endLine: cursor.line + 1,
        message: 'this mail says that it is encoded, and is applied as it stands.',
      });
    }
    if (/^(---$|Index: \S+$)/.test(text) && cursor.indent === 0) this.isInMessage = false;
    if (!this.isInMessage) checkStray(this.reading, dialect, { mayBeQuoted: this.mayBeQuoted, isNamed: this.isNamed });
    if (text.startsWith('diff ') && cursor.indent === 0 && /^\d/.test(cursor.raw(1))) this.mayBeQuoted = false;
  }
}

export function findParts(reading: Reading): FilePatch[] {
  const scan = new Scan(reading);
  while (!reading.cursor.isAtEnd) scan.step();
  scan.endHeaders();
  return scan.files;
}
