/** As `toJson`, but a `Map` is an object whose keys keep their order even when they are digits, and a `bigint` is exact. */
export function toExactJson(value: unknown, newline: string = '\n'): string {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
  const inner = `${newline}  `;
  const members = Array.isArray(value)
    ? value.map((each) => toExactJson(each, inner))
    : [...(value instanceof Map ? (value as Map<string, unknown>) : Object.entries(value))]
        .filter(([, each]) => each !== undefined)
        .map(([key, each]) => `${JSON.stringify(key)}: ${toExactJson(each, inner)}`);
  const [open, close] = Array.isArray(value) ? ['[', ']'] : ['{', '}'];
  return members.length > 0 ? open + inner + members.join(`,${inner}`) + newline + close : open + close;
}
