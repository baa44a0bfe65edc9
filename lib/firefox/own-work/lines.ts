// Takes the tools' lines out of the files that they share with upstream and the user. A text keeps its line ends.
// `versions` are the texts that upstream and the patches give, oldest first.
import { entriesIn, type ListedEntry, withoutEntries } from '../../mozbuild/edit-jar.js';
import { elementUrl } from '../furnace/places.js';
import { VENDOR } from '../prepare/brand-lines.js';
import { isEdited } from '../register/jar.js';
import type { JarPlace } from '../register/rules.js';

/** A whole pair of customElements.js, on lines of its own, with its tag and its URL. */
const PAIR = /^[ \t]*\[\s*"([^"\n]*)",\s*"([^"\n]*)",?\s*\],?[ \t]*\r?\n/gm;

export function withoutJarLines(text: string, places: readonly JarPlace[], versions: readonly string[]): string {
  const keyOf = ({ destination, source }: JarPlace | ListedEntry): string => `${destination} ${source}`;
  const own = new Set(places.map(keyOf));
  for (const each of versions.flatMap(entriesIn)) own.delete(keyOf(each));
  const rest = withoutEntries(text, (each) => own.has(keyOf(each)) && !isEdited(text, each));
  // The last line may have had no end before one was added after it.
  return text.endsWith('\r') ? rest : rest.replace(/\r$/, '');
}

/** @param head What stands before a pair that was last in its list. */
function withoutAddedComma(head: string, versions: readonly string[]): string {
  const [, element, after] = /("[^"\n]*",?\s*\]),([ \t]*\r?\n)$/.exec(head) ?? [];
  if (element === undefined) return head;
  const plain = element.replaceAll('\r\n', '\n');
  const last = versions.findLast((each) => each.includes(plain));
  return last === undefined || last.includes(`${plain},`) ? head : head.slice(0, -after!.length - 1) + after!;
}

export function withoutPairs(text: string, tags: readonly string[], versions: readonly string[]): string {
  const own = [...text.matchAll(PAIR)].filter(
    ([, tag, url]) =>
      tags.includes(tag!) && url === elementUrl(`${tag}.mjs`) && !versions.some((each) => each.includes(`"${url}"`)),
  );
  return own.reduceRight((rest, { 0: pair, index }) => {
    const [head, tail] = [rest.slice(0, index), rest.slice(index + pair.length)];
    return (/^(\s|\/\/.*\r?\n)*\]/.test(tail) ? withoutAddedComma(head, versions) : head) + tail;
  }, text);
}

export function withoutVendor(text: string, vendors: readonly string[], versions: readonly string[]): string {
  const given = versions.map((each): string[] => each.match(VENDOR) ?? []);
  const own = vendors.map((each) => JSON.stringify(each)).filter((each) => !given.flat().includes(each));
  let index = 0;
  return text.replace(VENDOR, (value) => {
    const former = given.at(-1)?.[index++];
    return own.includes(value) ? (former ?? value) : value;
  });
}
