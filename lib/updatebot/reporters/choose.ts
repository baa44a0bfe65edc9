import { didYouMean, type UpdateReporter, UserError } from 'mach-forge';
import { fieldsUnder, readField } from '../../plugins/fields.js';
import type { Home } from '../home.js';
import { Bugzilla } from './bugzilla.js';
import { GitHub } from './github.js';
import { MarkdownFiles } from './markdown.js';

const FIELD = 'updatebot:';
const BUILT_IN = new Map<string, new (home: Home) => UpdateReporter>([
  ['markdown', MarkdownFiles],
  ['github', GitHub],
  ['bugzilla', Bugzilla],
]);

function fromPlugin({ context }: Home, name: string): UpdateReporter {
  const reporter = readField<UpdateReporter>(context, FIELD + name);
  if (typeof reporter?.update === 'function' && typeof reporter.alert === 'function') return reporter as UpdateReporter;
  if (reporter !== undefined)
    throw new UserError(`The context field ${FIELD}${name} is no reporter: it needs the methods update and alert.`);
  const names = [...BUILT_IN.keys(), ...fieldsUnder(context, FIELD)];
  throw new UserError(`The setting updatebot.reporter names ${name}, which is no reporter.`, {
    hint: didYouMean(name, names) ?? `It is one of: ${names.join(', ')}.`,
  });
}

export function openReporter(home: Home): UpdateReporter {
  const { reporter: name, usesHostChecks } = home.config;
  const Own = BUILT_IN.get(name);
  const reporter = Own ? new Own(home) : fromPlugin(home, name);
  if (usesHostChecks && !reporter.checks)
    throw new UserError(`updatebot.host_checks is on, and the reporter ${name} has no checks to read.`, {
      hint: 'Turn it off, and set updatebot.check.',
    });
  return reporter;
}
