// Tells flags from values as argparse does, and spells out the short forms: `-vj4` is `-v`, then `-j` with `4`.
import { type ArgumentSpec, takesValues } from './spec.js';

type Flagged = Pick<ArgumentSpec, 'flags' | 'action'>;

export interface FlagWord<Spec> {
  kind: 'flag';
  spec: Spec;
  flag: string;
  /** The value in the same word, as in `--jobs=4` and `-j4`. */
  attached?: string;
}

export type Word<Spec> = FlagWord<Spec> | { kind: 'value' | 'unknown' | 'separator'; text: string };

const NEGATIVE_NUMBER = /^-(\d+|\d*\.\d+)$/;

/** Nothing unless every letter is a known flag, up to the first that takes a value. */
function readCluster<Spec extends Flagged>(text: string, known: Map<string, Spec>): FlagWord<Spec>[] | undefined {
  const words: FlagWord<Spec>[] = [];
  const letters = [...text.slice(1)];
  for (const [index, letter] of letters.entries()) {
    const flag = `-${letter}`;
    const spec = known.get(flag);
    if (!spec) return undefined;
    const rest = letters.slice(index + 1).join('');
    if (takesValues(spec) && rest !== '') return [...words, { kind: 'flag', spec, flag, attached: rest }];
    words.push({ kind: 'flag', spec, flag });
  }
  return words;
}

function readWord<Spec extends Flagged>(text: string, known: Map<string, Spec>): Word<Spec>[] {
  if (!text.startsWith('-') || text === '-') return [{ kind: 'value', text }];
  const equals = text.indexOf('=');
  const flag = equals < 0 ? text : text.slice(0, equals);
  const spec = known.get(flag);
  if (spec) return [{ kind: 'flag', spec, flag, attached: equals < 0 ? undefined : text.slice(equals + 1) }];
  const cluster = readCluster(text, known);
  if (cluster) return cluster;
  const isNumber = NEGATIVE_NUMBER.test(text) && ![...known.keys()].some((each) => NEGATIVE_NUMBER.test(each));
  return [{ kind: isNumber || text.includes(' ') ? 'value' : 'unknown', text }];
}

/** Where two specs have the same flag, the later one has it. */
export function readWords<Spec extends Flagged>(argv: readonly string[], specs: readonly Spec[]): Word<Spec>[] {
  const known = new Map(specs.flatMap((spec) => spec.flags.map((flag) => [flag, spec] as const)));
  const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
  return argv.flatMap((text, index): Word<Spec>[] => {
    if (index < separator) return readWord(text, known);
    return [{ kind: index === separator ? 'separator' : 'value', text }];
  });
}
