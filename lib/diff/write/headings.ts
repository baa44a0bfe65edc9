// What follows the second @@ of a hunk: the nearest line above it that looks like the start of a function.
import { isUtf8 } from 'node:buffer';
import type { Differ } from './edits.js';

const FUNCTION = /^[A-Za-z_$]/;
/** As with git's `diff=objc`: a method, a class, or a C function that is no statement, at any indent. */
const OBJECTIVE_C =
  /^[ \t]*(?:[-+][ \t]*\([\w \t*]+\)[ \t]*\w|(?!do|for|if|else|return|switch|while)[A-Za-z_]\w*[ \t][\w \t*]*\w[ \t]*\([^;]*$)|^@(?:interface|implementation|protocol)\s/;

export const LONGEST_HEADING: Record<Differ, number> = { git: 80, diff: 40 };

const trimmed = (text: string): string => text.replace(/^[ \t]+|[ \t\r\n]+$/g, '');

/** git leaves off a character that it has cut in two, and all that follows a byte which is not UTF-8. */
function headingFrom(line: string, differ: Differ): string {
  let text = trimmed(line.replace(/^[ \t]+/, '').slice(0, LONGEST_HEADING[differ]));
  while (differ === 'git' && !isUtf8(Buffer.from(text, 'latin1'))) text = text.slice(0, -1);
  return text;
}

export const startsFunction = (line: string): boolean => FUNCTION.test(line);

/** Gives the heading of a hunk that starts at an index. It is quickest when asked in order. */
export function headingsIn(lines: readonly string[], differ: Differ, isObjectiveC: boolean): (start: number) => string {
  const pattern = isObjectiveC ? OBJECTIVE_C : FUNCTION;
  let [found, searched] = ['', 0];
  return (start) => {
    if (start < searched) [found, searched] = ['', 0];
    found = lines.slice(searched, start).findLast((line) => pattern.test(line.slice(0, 1000))) ?? found;
    searched = start;
    return headingFrom(found, differ);
  };
}
