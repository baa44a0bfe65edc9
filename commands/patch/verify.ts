import { Command, CommandArgument, type CommandContext, CommandProvider } from 'mach-forge';
import { MARKED } from '../../lib/files/git-markers.js';
import { hasEngine, openEngine } from '../../lib/project/engine/engine.js';
import { openUpstream } from '../../lib/project/kinds.js';
import { crossPatchFindings } from '../../lib/queue/checks/cross-patch.js';
import { warnOfUnusedFiles } from '../../lib/queue/checks/unused.js';
import { verifyQueue } from '../../lib/queue/checks/verify.js';
import { type Finding, formatFinding, Linter } from '../../lib/queue/lint/linter.js';
import { judgeQueueFaults, lintPatches, logFinding } from '../../lib/queue/lint/patches.js';
import { REPAIR_HINT } from '../../lib/queue/store/manifest.js';
import { count, toJson } from '../../lib/text/wording.js';
import { JSON_FLAG } from '../shared/flags.js';

@CommandProvider
export class Verify {
  @Command('verify', {
    category: 'patch',
    description: 'Check the queue, and prove that it applies. Nothing is written.',
    examples: [['forge verify --json', 'For CI. It exits 1 on any error.']],
  })
  @CommandArgument(...JSON_FLAG)
  async verify({ json }: { json: boolean }, context: CommandContext): Promise<number> {
    const { root, log } = context;
    const upstream = await openUpstream(root);
    const engine = hasEngine(root) ? openEngine(context) : undefined;
    const { queue, stack, faults: own, failures, variants, offBase } = await verifyQueue(context, engine);
    const linter = await Linter.open(context, upstream);
    const findings = [
      ...judgeQueueFaults(linter, crossPatchFindings(queue, upstream), queue, stack),
      // A queue that was exported with --skip-lint has always passed, so these fail it only if the config says so.
      ...lintPatches(linter, queue, stack).map((each): Finding =>
        linter.isSetToError(each.rule) ? each : { ...each, severity: 'warning' },
      ),
    ];
    const [faults, warnings] = [
      [...own, ...findings.filter(({ severity }) => severity === 'error'), ...failures],
      findings.filter(({ severity }) => severity === 'warning'),
    ];
    const applied = stack !== undefined;
    const outdated = offBase?.isOutdated ? offBase.message : undefined;
    warnOfUnusedFiles(context, queue);
    context.stdout.write(
      json
        ? toJson({
            ok: faults.length === 0,
            patches: queue.length,
            tried: applied,
            errors: faults,
            outdated,
            ...(variants.length > 0 && { variants }),
            ...(warnings.length > 0 && { warnings }),
          })
        : faults.map((fault) => `${formatFinding({ ...fault, severity: 'error' })}\n`).join(''),
    );
    for (const each of json ? [] : warnings) logFinding(context, each);

    const amount = count(queue.length, 'patch', 'patches');
    const isRepairable = faults.some(
      ({ rule, message }) => /manifest|patch-file|files-affected/.test(rule) && !message.includes(MARKED),
    );
    const outcome =
      faults.length > 0
        ? `${count(faults.length, 'error')} in ${amount}.${isRepairable ? ` ${REPAIR_HINT}` : ''}`
        : `No errors in ${amount}.`;
    const proof =
      !applied && queue.length > 0
        ? ` ${engine ? 'The engine is on another base' : 'There is no engine'}, so they were not tried.`
        : faults.length === 0 && queue.length > 0
          ? ` The stack applies${variants.length > 1 ? `, in each of ${variants.length} variants` : ''}.`
          : '';
    const level = !outdated && (applied || queue.length === 0) ? 'info' : 'warn';
    const params = { patches: queue.length, errors: faults.length, tried: applied, ...(outdated && { outdated }) };
    log[level]('verify_done', params, outcome + proof);
    return faults.length > 0 ? 1 : 0;
  }
}
