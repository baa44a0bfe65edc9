// As much of Bugzilla's REST interface as the bot uses, as Mozilla's site has it. The codes are Bugzilla's.
import { route, serveJson } from './service.js';

export const KEY = 'BugzillaKey0123456789';

const error = (status: number, code: number, message: string) => [status, { error: true, code, message }];

export async function serveBugzilla() {
  const site = {
    bugs: [],
    users: ['keeper@example.org', 'watcher@example.org'],
    refusesNeedinfo: [],
    /** Bugzilla as it is released has no `type`. */
    isStock: false,
    largestAttachment: Infinity,
  };
  const service = await serveJson(({ line, query, headers, body }) => {
    const isIn = headers['x-bugzilla-api-key'] === KEY;
    if (!isIn && !line.startsWith('GET')) return error(401, 410, 'You must log in before using this part of Bugzilla.');
    const visible = site.bugs.filter(({ groups }) => isIn || !groups);
    const requestees = (body.flags ?? []).map(({ requestee }) => requestee);
    const stranger = [...(body.cc ?? []), body.assigned_to ?? [], ...requestees]
      .flat()
      .find((name) => !site.users.includes(name));
    if (stranger) return error(401, 504, `The name ${stranger} is not a valid username.`);
    const away = requestees.find((name) => site.refusesNeedinfo.includes(name));
    if (away) return error(400, 32000, `Away <${away}> is not currently accepting "needinfo" requests.`);
    if ((body.description ?? body.comment?.body ?? '').length > 65_535)
      return error(400, 114, 'Comments cannot be longer.');

    const withBug = (handler) => (id) => {
      const bug = visible.find((each) => each.id === Number(id));
      return bug ? handler(bug) : error(404, 101, `Bug ${id} does not exist.`);
    };
    const fits = ({ id, whiteboard }) =>
      (query.id ?? String(id)) === String(id) && whiteboard.includes(query.whiteboard ?? '');
    const fieldsOf = (bug) => Object.fromEntries(query.include_fields.split(',').map((name) => [name, bug[name]]));
    return route(line, [
      [/^GET \/rest\/bug$/, () => [200, { bugs: visible.filter(fits).slice(0, query.limit).map(fieldsOf) }]],
      [
        /^POST \/rest\/bug$/,
        () => {
          if (site.isStock && body.type) return error(400, 53, 'type is not a valid parameter.');
          if (!site.isStock && !body.type) return error(400, 135, 'To file a new bug, you must first choose a type.');
          if (body.groups?.some((name) => name !== 'secret')) return error(401, 120, 'This group does not exist.');
          const { description, ...fields } = body;
          const more = { resolution: '', comments: [description], attachments: [], needinfo: requestees };
          site.bugs.push({ id: site.bugs.length + 1, cf_status_firefox2: '---', ...fields, ...more });
          return [200, { id: site.bugs.length }];
        },
      ],
      [
        /^PUT \/rest\/bug\/(\d+)$/,
        withBug((bug) => {
          const { comment, ...fields } = body;
          Object.assign(bug, fields, fields.dupe_of && { resolution: 'DUPLICATE' }).needinfo.push(...requestees);
          if (comment) bug.comments.push(comment.body);
          return [200, { bugs: [{ id: bug.id, changes: {} }] }];
        }),
      ],
      [
        /^GET \/rest\/bug\/(\d+)\/comment$/,
        withBug(({ id, comments }) => [200, { bugs: { [id]: { comments: comments.map((text) => ({ text })) } } }]),
      ],
      [
        /^GET \/rest\/bug\/(\d+)\/attachment$/,
        withBug(({ id, attachments }) => [200, { bugs: { [id]: attachments } }]),
      ],
      [
        /^POST \/rest\/bug\/(\d+)\/attachment$/,
        withBug(({ attachments }) =>
          body.data.length > site.largestAttachment
            ? error(400, 600, 'The file you are trying to attach is too large.')
            : [201, { ids: [attachments.push(body)] }],
        ),
      ],
    ]);
  });
  const settings = { reporter: 'bugzilla', bugzilla_url: service.origin, bugzilla_group: 'secret' };
  return Object.assign(site, service, { settings, env: { BUGZILLA_API_KEY: KEY } });
}
