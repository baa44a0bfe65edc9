// What a new project is: from the flags, and by asking for the rest.
import type { CommandContext } from 'mach-forge';
import { badArgument } from '../../process/exit-codes.js';
import { checkConfig, type Start, STARTS } from '../kinds.js';
import type { Upstream } from '../upstream.js';
import { type Answers, NAMING } from './recipe.js';

async function startOf(context: CommandContext, given: Answers, mayAsk: boolean): Promise<Start> {
  const [chosen, other] = STARTS.filter(({ signs }) => signs.some((sign) => given[sign] !== undefined));
  if (other)
    badArgument(
      'These flags describe more than one upstream.',
      `Give ${STARTS.map(({ flags }) => flags).join(', or ')}.`,
    );
  if (chosen || !mayAsk) return chosen ?? STARTS[0]!;
  const titles = STARTS.map(({ title }) => title);
  return STARTS[titles.indexOf(await context.choose('What is the upstream?', titles))]!;
}

/** @param mayAsk Otherwise a missing answer is an error. */
export async function gatherUpstream(context: CommandContext, given: Answers, mayAsk: boolean): Promise<Upstream> {
  const { questions, hint, keysOf } = await (await startOf(context, given, mayAsk)).load();
  for (const [key, { flag, check }] of Object.entries({ ...NAMING, ...questions })) {
    const text = given[key];
    if (text !== undefined && check(text)) badArgument(`${flag} cannot be ${JSON.stringify(text)}. ${check(text)}`);
  }
  const missing = Object.entries(questions).filter(([key]) => given[key] === undefined);
  if (missing.length > 0 && !mayAsk)
    badArgument(`There is nobody to ask, so give ${missing.map(([, { flag }]) => flag).join(', ')}.`, hint);
  const answers = { ...given };
  for (const [key, { text, check, suggest }] of missing)
    answers[key] = await context.ask(text, { default: suggest?.(answers), validate: check });

  const { name, vendor, appId, binaryName } = answers;
  const keys = await keysOf(answers, missing.length > 0 ? context : undefined);
  const result = await checkConfig(JSON.stringify({ name, vendor, appId, binaryName, ...keys }));
  return result.fault ? badArgument(result.fault.problem) : result.value;
}
