// Hooks a script into the browser's window, and takes it out again.
import { badArgument } from '../../process/exit-codes.js';
import { parseAnyhow, partsOf } from '../../syntax/javascript.js';
import type { TextDraft } from '../../transaction/text-draft.js';
import { addToJar, removeFromJar, sourceInJar } from '../register/jar.js';
import { WINDOW_JAR, windowScript } from '../register/rules.js';
import {
  type Body,
  type Hook,
  hookBody,
  INIT,
  loadBody,
  loadsIn,
  MAIN,
  urlOf,
  type Wired,
  withLines,
  withoutBlocks,
} from './blocks.js';
import { addFragment, includePathOf, removeFragment } from './fragment.js';
import { type Call, hasCall } from './names.js';
import { isUntouched, MARKER } from './shapes.js';

export interface Wiring {
  /** Without `.js`. */
  name: string;
  binaryName: string;
  init?: Call | undefined;
  destroy?: Call | undefined;
  /** A fragment of markup, as a path of the engine. */
  dom?: string | undefined;
}

/** For each edit that was asked for, whether it had to be made. */
export type Edits = Partial<Record<'load' | Hook | 'dom' | 'package', boolean>>;

const scriptOf = ({ comment }: Wired): string | undefined => MARKER.exec(comment?.text ?? '')?.[1];
const fragmentsOf = ({ comment }: Wired): string[] => MARKER.exec(comment?.text ?? '')?.[2]?.split(' and ') ?? [];

const guarded = (lines: readonly string[], failure: string): string[] => [
  'try {',
  ...lines.map((line) => `  ${line}`),
  '} catch (e) {',
  `  console.error(${JSON.stringify(failure)}, e);`,
  '}',
];

const sourceOf = (engine: TextDraft, name: string): string | undefined =>
  sourceInJar(engine.text(WINDOW_JAR) ?? '', windowScript(`${name}.js`, ''));

/** The names that a wired script declares, by which a hook with no marker is known to be its own. */
function namesDeclaredBy(engine: TextDraft, name: string): string[] {
  const source = sourceOf(engine, name);
  const text = source && engine.text(source);
  return parseAnyhow(text ?? '').body.flatMap((node) => {
    if (node.type === 'VariableDeclaration') return node.declarations.map(({ id }) => partsOf(id)[0]!);
    if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') return node.id.name;
    const assigned =
      node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression'
        ? partsOf(node.expression.left)
        : [];
    return ['window', 'this', 'globalThis', ''].includes(assigned[0]!) && assigned.length === 2 ? assigned[1]! : [];
  });
}

const belongsTo =
  (engine: TextDraft, name: string) =>
  (hook: Wired): boolean =>
    scriptOf(hook) === undefined ? namesDeclaredBy(engine, name).includes(hook.name) : scriptOf(hook) === name;

/**
 * `null` is the top of the method.
 *
 * @param after The name of a script, or of an object.
 */
function anchorsFor(engine: TextDraft, after: string): { load: Wired | undefined; init: Wired | null | undefined } {
  const name = after.replace(/\.js$/, '');
  const { wired: loads, program } = loadBody(engine.text(MAIN) ?? '', engine.label(MAIN));
  const hooks = engine.read(INIT) ? hookBody(engine.text(INIT)!, engine.label(INIT), 'init').wired : [];
  const init = hooks.findLast((each) => each.name === after) ?? hooks.findLast(belongsTo(engine, name));
  const load =
    loads.find((each) => each.name === name) ??
    loads.find((each) =>
      init ? belongsTo(engine, each.name)(init) : namesDeclaredBy(engine, each.name).includes(after),
    );
  if (!load && !init && !loadsIn(program).some((url) => url.endsWith(`/${name}.js`)))
    badArgument(
      `Nothing that is wired goes by the name ${after}.`,
      loads.length > 0 ? `There are: ${loads.map((each) => each.name).join(', ')}.` : undefined,
    );
  const upToIt = load && loads.slice(0, loads.indexOf(load) + 1);
  return {
    load,
    init:
      init ?? (upToIt && (hooks.findLast((hook) => upToIt.some((each) => belongsTo(engine, each.name)(hook))) ?? null)),
  };
}

function addLoad(
  engine: TextDraft,
  { name, binaryName }: Wiring,
  fragment: string | undefined,
  after: Wired | undefined,
): boolean {
  const comment = (fragments: readonly string[]): string =>
    `// ${binaryName}: load ${name}.js${fragments.length > 0 ? `, with ${fragments.join(' and ')}` : ''}`;
  let isNew = false;
  engine.edit(MAIN, (text, label) => {
    const body = loadBody(text, label);
    const own = body.wired.find((each) => each.name === name);
    if (own && scriptOf(own) && fragment !== undefined)
      return (
        text.slice(0, own.comment!.start) +
        text.slice(own.comment!.start).replace(/\/\/.*/, () => comment([...new Set([...fragmentsOf(own), fragment])]))
      );
    if (loadsIn(body.program).includes(urlOf(name))) return text;
    isNew = true;
    const load = `Services.scriptloader.loadSubScript(${JSON.stringify(urlOf(name))}, this);`;
    const lines = [comment(fragment === undefined ? [] : [fragment]), ...guarded([load], `${name}.js failed to load:`)];
    return withLines(body, (after ?? body.wired.at(-1))?.node ?? body.block.body.at(-1), lines);
  });
  return isNew;
}

function addHook(
  engine: TextDraft,
  { name, binaryName }: Wiring,
  hook: Hook,
  call: Call,
  after: Wired | null | undefined,
): boolean {
  return engine.edit(INIT, (text, label) => {
    const body = hookBody(text, label, hook);
    if (hasCall(text, body.block, call)) return text;
    const lines = guarded(
      [`if (typeof ${call.root} !== "undefined") {`, `  ${call.text};`, '}'],
      `${call.text} failed:`,
    );
    // Upstream may have a block of this shape further down, so only those at the top count.
    const earlier = body.wired.findLast(({ node }, index) => body.block.body[index] === node);
    // What was wired last is destroyed first.
    return withLines(body, hook === 'init' ? (after === undefined ? earlier : after)?.node : undefined, [
      `// ${binaryName}: ${hook} ${name}.js`,
      ...lines,
    ]);
  });
}

/** @param file The script, as a path of the engine. */
export function wire(engine: TextDraft, wiring: Wiring, file: string, after?: string): Edits {
  const { name, init, destroy, dom } = wiring;
  const [anchors, fragment] = [after === undefined ? undefined : anchorsFor(engine, after), dom && includePathOf(dom)];
  return {
    load: addLoad(engine, wiring, fragment, anchors?.load),
    ...(init && { init: addHook(engine, wiring, 'init', init, anchors?.init) }),
    ...(destroy && { destroy: addHook(engine, wiring, 'destroy', destroy, undefined) }),
    ...(fragment && { dom: addFragment(engine, fragment) }),
    package: addToJar(engine, windowScript(`${name}.js`, file)),
  };
}

/**
 * @param pristineJar As upstream has it. An entry that is there stays.
 * @param edited Gains each file in which an edit of the user's goes too.
 */
export function unwire(engine: TextDraft, wiring: Wiring, pristineJar: string, edited: string[]): Edits {
  const { name, dom } = wiring;
  const loads = loadBody(engine.text(MAIN) ?? '', engine.label(MAIN));
  const own = loads.wired.filter((each) => each.name === name);
  if (own.length === 0 && loadsIn(loads.program).includes(urlOf(name)))
    badArgument(`${name}.js is loaded by upstream, and not wired.`);
  const remove = (body: Body, blocks: readonly Wired[], takesComment: (comment: string) => boolean): string => {
    if (!blocks.every((each) => isUntouched(body.text, each))) edited.push(body.label);
    return withoutBlocks(body, blocks, takesComment);
  };
  const removeHook = (hook: Hook): boolean =>
    engine.read(INIT) !== undefined &&
    engine.edit(INIT, (text, label) => {
      const [body, call] = [hookBody(text, label, hook), wiring[hook]];
      const goes = (each: Wired): boolean =>
        (call !== undefined && hasCall(text, each.node, call)) ||
        ((own.length > 0 || scriptOf(each) !== undefined) && belongsTo(engine, name)(each));
      return remove(body, body.wired.filter(goes), () => true);
    });
  const source = sourceOf(engine, name);
  const shared = loads.wired.filter((each) => !own.includes(each)).flatMap(fragmentsOf);
  const isOurs =
    own.length > 0 && source !== undefined && sourceInJar(pristineJar, windowScript(`${name}.js`, '')) === undefined;
  const fragments = [
    ...own.flatMap(fragmentsOf).filter((each) => !shared.includes(each)),
    ...(dom === undefined ? [] : [includePathOf(dom)]),
  ];
  return {
    init: removeHook('init'),
    destroy: removeHook('destroy'),
    ...(fragments.length > 0 && { dom: fragments.map((each) => removeFragment(engine, each)).includes(true) }),
    load: engine.edit(MAIN, () => remove(loads, own, (comment) => MARKER.test(comment))),
    package: isOurs && removeFromJar(engine, windowScript(`${name}.js`, source), edited),
  };
}
