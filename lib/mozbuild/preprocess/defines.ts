/** An int is a `bigint`. A boolean and `null` come only from JSON. */
export type Define = string | bigint | boolean | null;
export type Defines = ReadonlyMap<string, Define>;

/** As Python prints it. */
export function textOf(value: Define): string {
  return value === null ? 'None' : value === true ? 'True' : value === false ? 'False' : String(value);
}

/** The `NAME` or `NAME=VALUE` of a `-D`. */
export function parseDefine(word: string): [name: string, value: Define] {
  const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
  return [name, value === undefined ? 1n : /^\d+$/.test(value) ? BigInt(value) : value];
}

/** From a value of JSON. */
export function toDefine(value: unknown): Define {
  if (typeof value === 'number' && Number.isInteger(value)) return BigInt(value);
  return typeof value === 'string' || typeof value === 'boolean' || value === null ? value : JSON.stringify(value);
}
