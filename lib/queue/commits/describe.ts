// The message, author and date of a patch's commit. They follow from the patch alone, and never from who asks or when.
import { type Mail, type Moment, NOBODY, offsetOf, oneLine, type Person, tidied } from '../store/mail.js';
import { messageOf } from '../store/message.js';
import { partsOfName } from '../store/naming.js';
import type { Patch } from '../store/patch-file.js';

/** git takes these off the ends of a name whenever it makes a commit anew. */
const trimmed = (text: string): string =>
  oneLine(text.replace(/[<>]/g, '')).replace(/^[ .,:;"'\\]+|[ .,:;"'\\]+$/g, '');

export const asGitKeeps = ({ name, email }: Person): Person => ({ name: trimmed(name), email: trimmed(email) });

/** Of several, the first. */
function personOf(text: string): Person | undefined {
  const quoted = /^"((?:[^"\\]|\\.)*)"(.*)/.exec(text);
  const rest = quoted?.[2] ?? text;
  const [, before = rest, email = '', comment = ''] =
    /^(.*?)<([^>]*)/.exec(rest) ?? /^(.*?)([^\s(]+@[^\s,)]+)(?: \((.*)\))?/.exec(rest) ?? [];
  const name = (quoted?.[1]!.replace(/\\(.)/g, '$1') ?? '') + before.replace(/\($/, '');
  const person = asGitKeeps({ name: name.trim() || comment || email, email });
  return person.name ? person : undefined;
}

const ZONE = /(?<=:\d\d(?:\.\d+)?) ?([+-]\d\d):?(\d\d)\b/;

function momentOf(text: string): Moment | undefined {
  const [, seconds, west] = /^(\d+)(?:\.\d+)? (-?\d{1,5})$/.exec(text) ?? [];
  if (seconds !== undefined) {
    // Mercurial's.
    const clock = new Date(Math.abs(Number(west)) * 1000).toISOString().slice(11, 16).replace(':', '');
    return { seconds: Number(seconds), zone: `${Number(west) > 0 ? '-' : '+'}${clock}` };
  }
  const [, hours = '+00', minutes = '00'] = ZONE.exec(text) ?? / ([+-]\d\d)(\d\d)\b/.exec(text) ?? [];
  const clock = text
    .replace(ZONE, '')
    .replace(/ [+-]\d{4}\b|(?<=\d)Z$| \(.*\)/g, '')
    .replace(/(?<=\d)T(?=\d)/, ' ');
  // Without a zone, `Date.parse` would take this machine's.
  const time = /\d{4}/.test(clock)
    ? Date.parse(/\b([ECMP][SD]T|GMT|UTC?)\b/.test(clock) ? clock : `${clock} GMT`)
    : NaN;
  const moment = { seconds: Math.floor(time / 1000) - offsetOf(hours + minutes), zone: hours + minutes };
  return moment.seconds >= 0 && Math.abs(Number(moment.zone)) <= 1400 ? moment : undefined;
}

export function splitMessage(text: string): Pick<Mail, 'subject' | 'body'> {
  const [subject = '', ...rest] = tidied(text).split('\n');
  return { subject: oneLine(subject), body: tidied(rest.join('\n')) };
}

export const joinMessage = ({ subject, body }: Pick<Mail, 'subject' | 'body'>): string =>
  body ? `${subject}\n\n${body}` : subject;

/** @param undated For a patch that has no date. */
export function describe(patch: Patch, undated: Moment): Mail {
  const [own, { row }] = [messageOf(patch), patch];
  const described = splitMessage(row?.description ?? '');
  const bodies = own.body.includes(described.body) ? [own.body] : [described.body, own.body];
  return {
    subject: described.subject || (own.subject ?? (oneLine(row?.name ?? partsOfName(patch.name).slug) || patch.name)),
    body: tidied(bodies.join('\n\n')),
    author: personOf(own.author ?? '') ?? NOBODY,
    date: momentOf(own.date ?? '') ?? momentOf(row?.createdAt ?? '') ?? undated,
  };
}
