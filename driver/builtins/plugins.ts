import { displayPath } from '../../base/files.js';
import type { CommandContext } from '../../core/context/context.js';
import { Command, CommandArgument, CommandProvider } from '../../core/declarations/decorators.js';
import { section } from '../../core/help/command-help.js';
import { infoOf, type Level, parentOf } from '../../core/routing/registry.js';
import type { Failure } from '../discovery.js';
import { type DriverSession, driverSessionOf } from '../open-session.js';
import { JSON_FLAG, pageOf, printJson } from './_output.js';

interface Report {
  root: string;
  providers: { file: string; level: Level; source: string; commands: string[]; settings: string[] }[];
  shadowed: { command: string; file: string; by: string }[];
  failed: Failure[];
}

function reportOn({ root, registry, failures, foreign }: DriverSession): Report {
  const entries = registry.entries();
  const invalid = entries.flatMap((entry) => {
    const reason = registry.faultOf(entry, infoOf(entry).category)?.message;
    return reason === undefined ? [] : { file: entry.provider.file, reason };
  });
  const untrusted = {
    file: root,
    reason: `${foreign} belongs to another user, and forge.trusted_roots omits this root.`,
  };
  return {
    root,
    providers: registry.providers.map(({ file, origin, summary }) => ({
      file,
      level: origin.level,
      source: origin.label,
      commands: summary.commands,
      settings: summary.settings.map(({ name }) => name),
    })),
    shadowed: entries.flatMap((entry) =>
      registry.shadowed(entry).map(({ file }) => ({ command: entry.name, file, by: entry.provider.file })),
    ),
    failed: [...(foreign === undefined ? [] : [untrusted]), ...failures, ...invalid],
  };
}

@CommandProvider
export class Plugins {
  @Command('plugins', {
    category: 'devenv',
    description: 'Show where commands come from, which are shadowed, and what failed to load.',
    examples: [['forge plugins', 'When a command is missing, or is not the one you expect.']],
    noAutoLog: true,
  })
  @CommandArgument(...JSON_FLAG)
  plugins({ json }: { json: boolean }, context: CommandContext): void {
    const session = driverSessionOf(context);
    const report = reportOn(session);
    if (json) return printJson(context, report);

    const page = pageOf(context);
    const builtIn = session.registry.builtInsAlone();
    const short = (file: string): string =>
      builtIn.providers.some((each) => each.file === file) ? 'the built-in' : displayPath(file, report.root);
    const builtInNames = builtIn.entries().filter((entry) => parentOf(entry.name) === '' && !infoOf(entry).hidden);
    const added = report.providers.filter(({ level }) => level !== 'built-in');
    const sourceSection = (source: string): string[] => {
      const own = added.filter((provider) => provider.source === source);
      const rows = own.map(({ file, commands, settings }) => [short(file), [...commands, ...settings].join(', ')]);
      return section(page, own[0]!.level === 'plugin' ? `Plugin ${source}:` : 'Project:', rows);
    };
    const sections = [
      `${page.heading('Root:')} ${report.root}\n`,
      ...section(page, 'Built in:', [[builtInNames.map(({ name }) => name).join(', ')]]),
      ...[...new Set(added.map(({ source }) => source))].flatMap(sourceSection),
      ...section(
        page,
        'Shadowed:',
        report.shadowed.map(({ command, file, by }) => [command, `${short(by)} shadows ${short(file)}`]),
      ),
      ...section(
        page,
        'Failed:',
        report.failed.map(({ file, reason }) => [short(file), reason]),
      ),
    ];
    context.stdout.write(sections.join('\n'));
  }
}
