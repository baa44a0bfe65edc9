// Tells in which files a build is about to replace what nobody but the user has.
import type { FileState } from '../../files/file-state.js';
import { openEngine } from '../../project/engine/engine.js';
import { Memory } from '../../queue/stack/memory.js';
import { Stack } from '../../queue/stack/stack.js';
import { loadQueue } from '../../queue/store/read.js';
import { textOf } from '../../transaction/text-draft.js';
import type { Shop } from '../furnace/shop.js';
import type { BuildWork } from '../own-work/build.js';
import { unlessFaulty } from '../own-work/faults.js';
import { toolingOf } from '../own-work/tooling.js';
import {
  BRAND_LOCALES,
  BRAND_SCRIPT,
  BRANDING_MODEL,
  brandingOf,
  brandLinesIn,
  CONFIGURE,
  VENDOR,
  withBrand,
} from './brand-lines.js';
import { MOZCONFIG } from './mozconfig.js';

/** A file of which a build replaces some pieces. */
interface Target {
  file: string;
  piecesIn: (text: string) => string[];
  /** The pieces that a build has put there. */
  written: string[];
}

function targetsOf({ engine, config }: Shop, { brands }: BuildWork): Target[] {
  const branded = [BRAND_SCRIPT, ...BRAND_LOCALES].map((name): Target => {
    const piecesIn = (text: string): string[] => brandLinesIn(name, text, config);
    // A directory of its own starts as a copy of the model.
    const model = unlessFaulty(() => engine.text(`${BRANDING_MODEL}/${name}`)) ?? '';
    const texts = [model, ...brands.map((each) => withBrand(name, '', each))];
    return { file: `${brandingOf(config)}/${name}`, piecesIn, written: texts.flatMap(piecesIn) };
  });
  return [
    ...branded,
    {
      file: CONFIGURE,
      piecesIn: (text) => text.match(VENDOR) ?? [],
      written: brands.map(({ vendor }) => JSON.stringify(vendor)),
    },
    { file: MOZCONFIG, piecesIn: (text) => [text], written: [] },
  ];
}

/** Of the shop's draft, and from the project's root. */
export async function replacedEdits(shop: Shop, work: BuildWork): Promise<string[]> {
  const { context, engine } = shop;
  const piecesOf = ({ file, piecesIn }: Target, state: FileState | undefined): string[] =>
    (state && unlessFaulty(() => piecesIn(textOf(state, file)))) ?? [];
  const losesMoreThan = (target: Target, states: readonly (FileState | undefined)[]): boolean => {
    const known = [...target.written, ...states.flatMap((each) => piecesOf(target, each))];
    return piecesOf(target, engine.onDisk(target.file)).some((each) => !known.includes(each));
  };
  const doubtful = targetsOf(shop, work).filter((target) => {
    const [before, after] = [engine.onDisk(target.file), engine.read(target.file)];
    return before && before !== after && losesMoreThan(target, [after]) && !work.hasMade(target.file, before);
  });
  if (doubtful.length === 0) return [];
  // Only now is it worth the time to work out the patches.
  const queue = unlessFaulty(() => loadQueue(context.root)) ?? [];
  const files = doubtful.map(({ file }) => file);
  const memory = await Memory.open(context, openEngine(context), toolingOf(shop.config));
  const stack = await Stack.of(openEngine(context), queue, { paths: [...files, ...(await memory.pathsBeside(queue))] });
  const standings = await memory.standingsOf(stack);
  return doubtful
    .filter(({ file }) => !standings.isOurs(file))
    .filter((each) =>
      losesMoreThan(each, [engine.read(each.file), ...stack.versionsOf(each.file).map(({ state }) => state)]),
    )
    .map(({ file }) => engine.label(file));
}
