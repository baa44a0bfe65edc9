// Arguments and settings both take numbers as Python writes them: a sign, spaces around, `_` between digits.
const DIGITS = String.raw`\d+(?:_\d+)*`;
const INTEGER = new RegExp(`^[+-]?${DIGITS}$`);
const FLOAT = new RegExp(String.raw`^[+-]?(?:${DIGITS}(?:\.(?:${DIGITS})?)?|\.${DIGITS})(?:e[+-]?${DIGITS})?$`, 'i');

function toNumber(text: string, form: RegExp): number {
  return form.test(text.trim()) ? Number(text.replaceAll('_', '')) : NaN;
}

/** Nothing for text that is no integer, or one too large to hold exactly. */
export function parseInteger(text: string): number | undefined {
  // Adding zero turns -0 into 0.
  const value = toNumber(text, INTEGER) + 0;
  return Number.isSafeInteger(value) ? value : undefined;
}

export function parseFloatingPoint(text: string): number | undefined {
  const value = toNumber(text.replace(/^(\s*[+-]?)inf(inity)?\s*$/i, '$11e999'), FLOAT);
  return Number.isNaN(value) ? undefined : value;
}
