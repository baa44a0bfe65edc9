// Whether a wired block is still as forge or FireForge wrote it. White space does not count: a formatter may change it.
import type { Wired } from './blocks.js';

/** Our comment names the script, and for a load its fragments. */
export const MARKER = /^\S+: (?:load|init|destroy) (\S+)\.js(?:, with (.*))?$/;

const TRY = /^try\{(.*)\}catch\((\w+)\)\{console\.error\((?:("(?:[^"\\]|\\.)*"),)?\2,?\);\}$/;
const LOAD = /^Services\.scriptloader\.loadSubScript\("[^"]*",this,?\);$/;
const HOOK = /^if\(typeof[^!]+!=="undefined"\)\{(.*);\}$/;
/** FireForge takes no arguments. */
const PLAIN_CALL = /^[\w$.-]+(\(\))?$/;

const squeezed = (text: string): string => text.replace(/\s+/g, '');

export function isUntouched(text: string, { name, node, comment }: Wired): boolean {
  const [, body = '', , message] = TRY.exec(squeezed(text.slice(node.start, node.end))) ?? [];
  const isMarked = MARKER.test(comment?.text ?? '');
  const says = (failure: string): boolean => message === squeezed(JSON.stringify(failure));
  if (LOAD.test(body)) return !isMarked || says(`${name}.js failed to load:`);
  const call = HOOK.exec(body)?.[1];
  if (call === undefined) return false;
  // Our message repeats the call, which shows an edit to its arguments. A hook's comment goes with it.
  return says(`${call} failed:`) ? isMarked || !comment : !isMarked && PLAIN_CALL.test(call);
}
