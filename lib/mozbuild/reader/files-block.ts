// A `with Files(...)` block.
import { didYouMean } from 'mach-forge';
import { fail } from '../language/limits.js';
import { isList, itemsOf, PyObject, Sequence, toText, Tuple, type Value } from '../language/values.js';
import { TypedList } from './containers.js';

const NAMES = ['BUG_COMPONENT', 'FINAL', 'SCHEDULES'];
const NOWHERE = { sourceDirectory: '', objectDirectory: '', hasConfig: true };

class Schedules extends PyObject {
  readonly typeName = 'SCHEDULES';
  readonly inclusive = new TypedList({ isSorted: false, element: 'string' }, NOWHERE);
  exclusive: readonly string[] | undefined;

  override getAttribute(name: string): Value | undefined {
    return name === 'inclusive' ? this.inclusive : name === 'exclusive' ? new Tuple(this.exclusive ?? []) : undefined;
  }

  override setAttribute(name: string, value: Value): void {
    if (name === 'inclusive' && value === this.inclusive) return;
    if (name !== 'exclusive' || !isList(value)) fail('SCHEDULES takes `inclusive += [...]` and `exclusive = [...]`.');
    this.exclusive = itemsOf(value).map(toText);
  }
}

export class FilesBlock {
  /** In the order in which they were set. */
  readonly values = new Map<string, Value>();
  readonly schedules = new Schedules();

  /** @param directory That of the file which holds the block. */
  constructor(
    readonly patterns: readonly string[],
    readonly directory: string,
  ) {}

  get(name: string): Value {
    if (this.check(name) === 'SCHEDULES') return this.schedules;
    return this.values.get(name) ?? (name === 'FINAL' ? false : new Tuple([]));
  }

  set(name: string, value: Value): void {
    if (this.check(name) === 'SCHEDULES') fail('SCHEDULES cannot be assigned, but its inclusive and exclusive can.');
    if (this.values.has(name) && this.values.get(name) !== value)
      fail(`${name} is set already, and cannot be assigned again.`);
    const isPair =
      value instanceof Sequence && value.length === 2 && itemsOf(value).every((each) => typeof each === 'string');
    if (name === 'FINAL' ? typeof value !== 'boolean' : !isPair)
      fail(`${name} takes ${name === 'FINAL' ? 'a bool' : 'a product and a component'}.`);
    this.values.set(name, isPair ? new Tuple([...itemsOf(value)]) : value);
  }

  private check(name: string): string {
    return NAMES.includes(name)
      ? name
      : fail(
          `there is no variable ${name} in a Files block.`,
          didYouMean(name, NAMES) ?? `There are: ${NAMES.join(', ')}.`,
        );
  }
}
