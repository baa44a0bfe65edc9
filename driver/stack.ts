// Maps a stack to the sources. Node's own support would read every source map on every run, crash or not.
import fs from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const FRAME = /^(\s+at (?:async )?(?:.*? \()??)((?:file:\/\/|\/|[A-Za-z]:\\).*):(\d+):(\d+)(\)?)$/gm;

/** A plugin that was built from TypeScript takes two steps: to its JavaScript, and from there to its source. */
const MOST_STEPS = 2;

function sourceOf(file: string, line: number, column: number, steps: number): string {
  try {
    if (steps < MOST_STEPS) {
      const map = new SourceMap(JSON.parse(fs.readFileSync(`${file}.map`, 'utf8')) as SourceMapPayload);
      const entry = map.findEntry(line - 1, column - 1);
      if ('originalSource' in entry) {
        const source = path.resolve(path.dirname(file), entry.originalSource);
        return sourceOf(source, entry.originalLine + 1, entry.originalColumn + 1, steps + 1);
      }
    }
  } catch {
    // With no map to read, the place stands as it is.
  }
  return `${file}:${line}:${column}`;
}

export function mapStack(stack: string): string {
  return stack.replace(FRAME, (_, before: string, place: string, line: string, column: string, after: string) => {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    return before + sourceOf(file, Number(line), Number(column), 0) + after;
  });
}
