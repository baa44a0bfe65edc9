import path from 'node:path';

/** Where the built files lie: all of them, side by side. */
export const BUILD_DIRECTORY: string = __dirname;

export function entryFile(name: string): string {
  return `${BUILD_DIRECTORY}${path.sep}${name}.js`;
}

export function loadFile<Exports>(file: string): Exports {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return require(file) as Exports;
}

/** Loads one of the build's entries at once, for callers that cannot await an `import()`. */
export function loadEntry<Exports>(name: string): Exports {
  return loadFile(entryFile(name));
}
