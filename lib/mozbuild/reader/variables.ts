// The UPPERCASE variables of one moz.build, or of one call of a template.
import { didYouMean, UserError } from 'mach-forge';
import { pairsOf } from '../language/library.js';
import { fail } from '../language/limits.js';
import { aTypeOf, Dict, equals, isList, isTrue, itemsOf, List, PyObject, type Value } from '../language/values.js';
import type { ConfigDict } from './config.js';
import { Tree, TypedList } from './containers.js';
import { resolvePath, type Whereabouts } from './paths.js';
import { ALIASES, FLAGS, RECIPES, RENAMING, REPLACEMENTS, TEMPLATE_ONLY, VARIABLES } from './symbols.js';

const SCALARS: Record<string, Value> = { string: '', path: '', bool: false, 'optional-bool': null, int: 0n };
const TYPE =
  /^((sorted-)?list( of (path|source-path|string|dict))?|tree|dict|defines|string|path|bool|optional-bool|int)$/;
export const RECIPE = 'recipe';

/** The type of each variable. */
export type Table = ReadonlyMap<string, string>;

export function tableWith(extra: Readonly<Record<string, string>>): Table {
  const [name] = Object.entries(extra).find(([, type]) => !TYPE.test(type)) ?? [];
  if (name !== undefined)
    throw new UserError(`The setting mozbuild_variables.${name} cannot be ${extra[name]}.`, {
      hint: 'It is string, path, bool, optional-bool, int, dict, defines, tree, list or sorted-list, the last two perhaps with `of path`, `of source-path`, `of string` or `of dict`.',
    });
  const known = Object.entries(VARIABLES).flatMap(([type, names]) => names.map((each) => [each, type] as const));
  return new Map([...known, ...Object.keys(RECIPES).map((each) => [each, RECIPE] as const), ...Object.entries(extra)]);
}

/** Stands for a variable that the table lacks, and takes whatever is done to it. */
class Unknown extends PyObject {
  readonly typeName = 'unknown variable';
  override items = (): Value[] => [];
  override getItem = (): this => this;
  override getAttribute = (): this => this;
  override call = (): this => this;
  override setItem(): void {}
  override setAttribute(): void {}
  override addInPlace(): void {}
}

const UNKNOWN = new Unknown();

export interface Rules {
  table: Table;
  config: ConfigDict;
  whereabouts: Whereabouts;
  /** Without this, an unknown variable is an error. */
  onUnknown?: (name: string, advice: () => string) => void;
}

export class Variables {
  readonly values = new Map<string, Value>();
  /** Those of the scalars that are paths, resolved. */
  readonly paths = new Map<string, string>();
  /** Inherited ones, which may be assigned once more. */
  private readonly replaceable = new Set<string>();

  constructor(
    readonly rules: Rules,
    private readonly isTemplate: boolean,
  ) {}

  /** Reading one that is not set sets it. */
  get(name: string): Value {
    if (this.values.has(name)) return this.values.get(name)!;
    const type = this.typeOf(name);
    return type === undefined ? UNKNOWN : this.values.set(name, this.emptyValue(name, type)).get(name)!;
  }

  set(name: string, value: Value): void {
    const type = this.typeOf(name);
    if (type === undefined) return;
    if (!this.isTemplate && TEMPLATE_ONLY.includes(name))
      fail(`only a template may set ${name}.`, `Use ${REPLACEMENTS[name]}.`);
    if (this.values.get(name) === value && value instanceof PyObject) return;
    const isEmpty = (isList(value) || value instanceof Dict) && value.length === 0;
    if (isEmpty && !this.values.has(name)) fail(`${name} is assigned an empty value.`, 'Remove the assignment.');
    this.assign(name, type, value);
  }

  /** Takes in what a template has set, or with `isInherited` what a parent has exported. */
  merge(from: Variables, names: Iterable<string>, isInherited: boolean = false): void {
    for (const name of names) {
      const value = from.get(name);
      if (value instanceof PyObject) fill(this.get(name) as PyObject, value);
      else this.assign(name, this.typeOf(name)!, value, from.paths.get(name));
      if (isInherited) this.replaceable.add(name);
    }
  }

  private assign(name: string, type: string, value: Value, path?: string): void {
    const former = this.values.get(name);
    const isSame = former !== undefined && !(value instanceof PyObject) && equals(former, value);
    if (!this.replaceable.delete(name) && former !== undefined && !isSame)
      fail(
        `${name} is set already, if only by being read, and cannot be assigned again.`,
        former instanceof PyObject ? 'Use += or [key] =.' : undefined,
      );
    const empty = type in SCALARS ? SCALARS[type]! : this.emptyValue(name, type);
    if (!fits(value, empty))
      fail(`${name} takes a ${type === RECIPE || type === 'defines' ? 'dict' : type}, and not ${aTypeOf(value)}.`);
    if (empty instanceof PyObject) fill(empty, value);
    if (type === 'path' && value !== '')
      this.paths.set(name, path ?? resolvePath(value, false, this.rules.whereabouts));
    this.values.set(name, empty instanceof PyObject ? empty : value);
  }

  private typeOf(name: string): string | undefined {
    const { table, onUnknown } = this.rules;
    if (table.has(name)) return table.get(name);
    const advice = (): string =>
      (Object.hasOwn(REPLACEMENTS, name)
        ? `Use ${REPLACEMENTS[name]}.`
        : didYouMean(name, [...table.keys(), ...Object.keys(ALIASES)])) ??
      'If it is a new one, give its type in the [mozbuild_variables] of a machrc.';
    return onUnknown ? void onUnknown(name, advice) : fail(`there is no variable ${name}.`, advice());
  }

  private emptyValue(name: string, type: string): Value {
    const { config, whereabouts } = this.rules;
    if (name === 'FINAL_TARGET') return this.finalTarget();
    if (type in SCALARS) return SCALARS[type]!;
    if (type === 'tree') return new Tree(RENAMING.includes(name), whereabouts);
    if (type === 'dict') return new Dict();
    if (type === 'defines')
      return new Dict(itemsOf(config.getItem('MOZ_DEBUG_DEFINES') ?? '').map((each) => [each, 1n]));
    if (type === RECIPE) return new Dict(this.isTemplate ? [] : RECIPES[name]!.map((each) => categoryOf(each, config)));
    return new TypedList(
      { isSorted: type.startsWith('sorted'), element: type.split(' of ')[1], flags: FLAGS[name] },
      whereabouts,
    );
  }

  private finalTarget(): string {
    const extension = this.get('XPI_NAME') as string;
    const subdirectory = this.get('DIST_SUBDIR') as string;
    return (extension ? `dist/xpi-stage/${extension}` : 'dist/bin') + (subdirectory && `/${subdirectory}`);
  }
}

/** @param empty The empty value of a variable's type. That of an optional bool is `None`. */
function fits(value: Value, empty: Value): boolean {
  if (empty instanceof Dict) return value instanceof Dict;
  if (empty instanceof PyObject) return isList(value);
  return empty === null ? value === null || typeof value === 'boolean' : typeof value === typeof empty;
}

function fill(container: PyObject, value: Value): void {
  if (container instanceof Dict) for (const [key, each] of pairsOf(value)) container.setItem(key, each);
  else container.addInPlace!(value);
}

function categoryOf(recipe: string, config: ConfigDict): [string, Value] {
  const [, name = '', list, setting, conditions] = /^(\w+)(\[\])?(?:=(\w+))?(?:\?(.*))?$/.exec(recipe)!;
  const isOff = conditions?.split('|').some((each) => isTrue(config.getItem(each))) === false;
  const value = setting ? config.getItem(setting) : null;
  return [name, list || isOff || value === '' ? new List([]) : value];
}
