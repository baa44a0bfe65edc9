// One bug for each job. It is filed before the commits are final, since their subjects name it.
import {
  type AlertReport,
  type Report,
  type Ticket,
  type UpdateReport,
  type UpdateReporter,
  UserError,
} from 'mach-forge';
import * as v from 'valibot';
import { textSetting } from '../config.js';
import type { Home } from '../home.js';
import { fit, paragraphs } from '../report/text.js';
import { BugzillaApi, type People } from './bugzilla-api.js';

/** Bugzilla's limits are 65,535 and 255. The rest is for the mark. */
const LONGEST_TEXT = 65_000;
const LONGEST_SUMMARY = 255;
const LARGEST_ATTACHMENT = 10 << 20;
/** What the bots that push and back out write. */
const [LANDED, BACKED_OUT] = [
  /^Pushed by \S+/,
  /^(Backout by|Backed out|Reverted)\b|^Pushed by [^]*\b(Revert|Backed out)\b/i,
];

const markOf = ({ key }: Report): string => `[updatebot ${key}]`;

const needinfoFrom = (people: readonly string[]): People['flags'] =>
  [...new Set(people)].map((requestee) => ({ name: 'needinfo', status: '?', requestee, new: true }));

export class Bugzilla implements UpdateReporter {
  readonly keepsConfidence: boolean;
  private readonly api: BugzillaApi;
  private readonly group: string | undefined;

  constructor(home: Home) {
    this.api = new BugzillaApi(home);
    this.group = textSetting(home.context, 'updatebot.bugzilla_group');
    this.keepsConfidence = this.group !== undefined;
  }

  async reserve(report: UpdateReport): Promise<{ ticket: Ticket; subjectPrefix: string }> {
    const ticket = await this.fileOnce(report, {});
    return { ticket, subjectPrefix: `Bug ${ticket.id} - ` };
  }

  async update(report: UpdateReport): Promise<Ticket> {
    const ticket = report.ticket ?? (await this.fileOnce(report, {}));
    const { api } = this;
    if ((await api.commentsOf(ticket.id)).some((text) => text.endsWith(markOf(report)))) return ticket;
    const note = await this.attachOnce(ticket, report);
    const { maintainerBz, needinfo } = report.library;
    const isOpen = (await api.bugOf(ticket.id))?.resolution === '';
    const flags = isOpen ? needinfoFrom([...(report.needsAttention ? [maintainerBz] : []), ...needinfo]) : [];
    const comment = { body: paragraphs(report.results(LONGEST_TEXT), note, markOf(report)) };
    await api.sendWithPeople({ flags }, (some) => api.change(ticket.id, { comment, ...some }));
    return ticket;
  }

  async alert(report: AlertReport): Promise<Ticket> {
    const { previous, library } = report;
    return this.fileOnce(
      report,
      { ...(this.group && { groups: [this.group] }), ...(previous && { dependson: [Number(previous.id)] }) },
      { flags: needinfoFrom(library.needinfo) },
    );
  }

  async stateOf({ id }: Ticket): Promise<'open' | 'landed' | 'closed'> {
    if ((await this.api.bugOf(id))?.resolution !== '') return 'closed';
    const last = (await this.api.commentsOf(id)).findLast((text) => LANDED.test(text) || BACKED_OUT.test(text));
    return last !== undefined && !BACKED_OUT.test(last) ? 'landed' : 'open';
  }

  /** The comment and the resolution are one change, so a bug that has the comment and is open was reopened, and stays so. */
  async supersede({ id }: Ticket, successor: Ticket): Promise<void> {
    const body = `A later update takes the place of this one: bug ${successor.id}.`;
    if ((await this.api.commentsOf(id)).some((text) => text.startsWith(body))) return;
    const closing = this.api.change(id, { dupe_of: Number(successor.id), comment: { body } });
    await this.api.ifAllowed(closing, `bug ${id} cannot be closed`);
  }

  async affects({ id }: Ticket, release: string): Promise<void> {
    const field = `cf_status_firefox${release}`;
    // Only Mozilla's Bugzilla has the field, and only for Firefox's versions.
    if ((await this.api.bugOf(id, field))?.[field] !== '---') return;
    await this.api.ifAllowed(
      this.api.change(id, { [field]: 'affected' }),
      `bug ${id} cannot be marked as affecting ${release}`,
    );
  }

  private async fileOnce(report: Report, fields: object, people: People = {}): Promise<Ticket> {
    const { api } = this;
    const { bugzilla, manifest, maintainerBz, cc, blocking } = report.library;
    if (!bugzilla)
      throw new UserError(`${manifest} has no \`bugzilla\` section, so there is nowhere to file a bug.`, {
        hint: 'Add one, with the product and the component.',
      });
    const bug = {
      ...bugzilla,
      summary: fit(LONGEST_SUMMARY, [() => report.title]),
      description: report.text(LONGEST_TEXT),
      version: 'unspecified',
      whiteboard: markOf(report),
      ...(blocking && { blocked: [Number(blocking)] }),
      ...fields,
    };
    const id =
      (await api.findMarked(markOf(report))) ??
      (await api.sendWithPeople({ cc, assigned_to: maintainerBz, ...people }, (some) => api.file({ ...bug, ...some })));
    return { id: String(id), url: api.linkTo(id) };
  }

  /** Gives a note for the comment, if there is a patch and it is not attached. */
  private async attachOnce({ id }: Ticket, report: UpdateReport): Promise<string | undefined> {
    const [patch, name] = [await report.patch(), `${report.library.slug}-${report.key}.patch`];
    if (!patch || (await this.api.attachmentsOf(id)).includes(name)) return undefined;
    const note = `The patch could not be attached.${report.branch ? ` It is on the branch ${report.branch.name}.` : ''}`;
    if (patch.length > LARGEST_ATTACHMENT) return note;
    const data = Buffer.from(patch).toString('base64');
    const body = {
      ids: [Number(id)],
      data,
      file_name: name,
      summary: fit(LONGEST_SUMMARY, [() => report.title]),
      content_type: 'text/plain',
      is_patch: true,
    };
    try {
      await this.api.call({ method: 'POST', path: `bug/${id}/attachment`, body, schema: v.unknown() });
      return undefined;
    } catch (error) {
      if (!this.api.isTooLarge(error)) throw error;
      return note;
    }
  }
}
