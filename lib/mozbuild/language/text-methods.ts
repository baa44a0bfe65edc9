// The methods of `str`.
import { formatWithBraces, padded } from './format.js';
import { fail, spend, spendOnText } from './limits.js';
import { slice } from './operators.js';
import { methodIn, type Methods } from './parameters.js';
import { Callable, display, itemsOf, List, toInt, toText, Tuple, type Value } from './values.js';

const isSpace = (character: string): boolean => /\s/.test(character);
const charactersOf = (text: string): string[] => itemsOf(text) as string[];
const reversed = (text: string): string => charactersOf(text).reverse().join('');
const lengthOf = (text: string): bigint => BigInt(charactersOf(text).length);

function stripped(text: string, characters: Value, sides: 'left' | 'right' | 'both'): string {
  const [all, unwanted] = [charactersOf(text), characters === null ? null : new Set(charactersOf(toText(characters)))];
  const stays = (each: string): boolean => !(unwanted?.has(each) ?? isSpace(each));
  const start = sides === 'right' ? 0 : all.findIndex(stays);
  return start < 0 ? '' : all.slice(start, sides === 'left' ? undefined : all.findLastIndex(stays) + 1).join('');
}

function split(text: string, separator: Value, most: Value): string[] {
  const limit = toInt(most) < 0n ? Infinity : Number(most);
  spend(text.length);
  if (separator !== null) {
    const parts = text.split(toText(separator) || fail('the separator is empty.'));
    return parts.length > limit + 1 ? [...parts.slice(0, limit), parts.slice(limit).join(separator as string)] : parts;
  }
  const words = [...text.matchAll(/\S+/g)];
  return [
    ...words.slice(0, limit).map(([word]) => word),
    ...(words.length > limit ? [text.slice(words[limit]!.index)] : []),
  ];
}

function partition(text: string, separator: Value, index: number, absent: Value[]): Tuple {
  if (separator === '') fail('the separator is empty.');
  return new Tuple(
    index < 0 ? absent : [text.slice(0, index), separator, text.slice(index + toText(separator).length)],
  );
}

function joined(separator: string, parts: readonly string[]): string {
  spendOnText(parts.reduce((sum, each) => sum + each.length + separator.length, 0));
  return parts.join(separator);
}

const affixes = (value: Value): string[] =>
  (value instanceof Tuple ? itemsOf(value) : [value]).map((each) => display(toText(each)));
const position = (text: string, index: number): bigint => (index < 0 ? -1n : lengthOf(text.slice(0, index)));
const capitalised = (word: string): string => word.toLowerCase().replace(/^./su, (first) => first.toUpperCase());

const from = (text: string, start: Value = null): string => (start === null ? text : (slice(text, [start]) as string));
/** Nothing at all is found from beyond the end, not even the empty text. */
const isBeyond = (text: string, start: Value = null): boolean => start !== null && toInt(start) > lengthOf(text);

function find(text: string, part: Value, start: Value = 0n): bigint {
  const rest = from(text, start);
  const index = isBeyond(text, start) ? -1n : position(rest, rest.indexOf(toText(part)));
  return index < 0n ? index : index + lengthOf(text) - lengthOf(rest);
}

const justified =
  (align: string) =>
  (self: string, width: Value, fill: Value = ' '): string =>
    padded(
      self,
      Number(toInt(width)),
      lengthOf(toText(fill)) === 1n ? toText(fill) : fail('the fill is one character.'),
      align,
    );

const METHODS: Methods<string> = {
  lower: ['', (self) => self.toLowerCase()],
  upper: ['', (self) => self.toUpperCase()],
  title: ['', (self) => self.replace(/\p{Cased}+/gu, capitalised)],
  capitalize: ['', capitalised],
  isdigit: ['', (self) => /^\p{Nd}+$/u.test(self)],
  isalpha: ['', (self) => self !== '' && !/\P{L}/u.test(self)],
  isalnum: ['', (self) => self !== '' && !/[^\p{L}\p{N}]/u.test(self)],
  isspace: ['', (self) => self !== '' && !/\S/.test(self)],
  isupper: ['', (self) => self === self.toUpperCase() && self !== self.toLowerCase()],
  islower: ['', (self) => self === self.toLowerCase() && self !== self.toUpperCase()],
  ljust: ['width fillchar?', justified('<')],
  rjust: ['width fillchar?', justified('>')],
  zfill: ['width', (self, width) => justified('=')(self, width, '0')],
  startswith: [
    'prefix start?',
    (self, prefix, start) =>
      affixes(prefix).some((each) => !isBeyond(self, start) && from(self, start).startsWith(each)),
  ],
  endswith: ['suffix', (self, suffix) => affixes(suffix).some((each) => self.endsWith(each))],
  removeprefix: [
    'prefix',
    (self, prefix) => (self.startsWith(toText(prefix)) ? self.slice(toText(prefix).length) : self),
  ],
  removesuffix: [
    'suffix',
    (self, suffix) => (self.endsWith(toText(suffix)) ? self.slice(0, self.length - toText(suffix).length) : self),
  ],
  strip: ['chars?', (self, characters = null) => stripped(self, characters, 'both')],
  lstrip: ['chars?', (self, characters = null) => stripped(self, characters, 'left')],
  rstrip: ['chars?', (self, characters = null) => stripped(self, characters, 'right')],
  split: ['sep? maxsplit?', (self, separator = null, most = -1n) => new List(split(self, separator, most))],
  rsplit: [
    'sep? maxsplit?',
    (self, separator = null, most = -1n) =>
      new List(
        split(reversed(self), separator === null ? null : reversed(toText(separator)), most)
          .map(reversed)
          .reverse(),
      ),
  ],
  splitlines: [
    '',
    (self) => new List(self === '' ? [] : split(self.replace(/\r\n?/g, '\n').replace(/\n$/, ''), '\n', -1n)),
  ],
  partition: ['sep', (self, separator) => partition(self, separator, self.indexOf(toText(separator)), [self, '', ''])],
  rpartition: [
    'sep',
    (self, separator) => partition(self, separator, self.lastIndexOf(toText(separator)), ['', '', self]),
  ],
  join: ['iterable', (self, parts) => joined(self, itemsOf(parts).map(toText))],
  find: ['sub start?', find],
  rfind: ['sub', (self, part) => position(self, self.lastIndexOf(toText(part)))],
  index: [
    'sub',
    (self, part) =>
      self.includes(toText(part))
        ? position(self, self.indexOf(toText(part)))
        : fail('the text does not have that part.'),
  ],
  count: [
    'sub',
    (self, part) => (part === '' ? lengthOf(self) + 1n : BigInt(split(self, toText(part), -1n).length - 1)),
  ],
  replace: [
    'old new count?',
    (self, old, replacement, count = -1n) => {
      if (old !== '') return joined(toText(replacement), split(self, toText(old), count));
      const [gaps, limit] = [['', ...charactersOf(self), ''], toInt(count) < 0n ? Infinity : Number(count)];
      return joined(toText(replacement), gaps.slice(0, limit + 1)) + gaps.slice(limit + 1).join('');
    },
  ],
};

export function textMethod(self: string, name: string): Callable | undefined {
  const method =
    name === 'format'
      ? new Callable(name, (args, keywords) => formatWithBraces(self, args, keywords))
      : methodIn(METHODS, self, name);
  return method && new Callable(name, (args, keywords) => (spendOnText(self.length), method.call(args, keywords)));
}
