// What one directory contributes to a build. It is plain data, so that it can be kept between runs.
// A path is `/in/the/source`, `!/in/the/objects` or `%/absolute`, and a place is a file and a line.
import { UserError } from 'mach-forge';

export interface Placement {
  /** The directory that is filled, from the top of the objects. */
  base: string;
  /** Below the base. For a source with `*`, a directory. */
  destination: string;
  source: string;
  /** What is taken if the source does not exist. */
  fallback?: string;
  isPreprocessed?: boolean;
  /** A variable, or `jar.mn`. */
  by: string;
  place: string;
}

/** A line of a chrome manifest. */
export interface Registration {
  base: string;
  manifest: string;
  line: string;
  place: string;
}

export interface Generator {
  /** `rule` is a Makefile's. */
  kind: 'preprocess' | 'build-id' | 'substitute' | 'node' | 'python' | 'rule';
  outputs: string[];
  script?: string;
  function?: string;
  inputs: string[];
  /** Are made first, and not passed to it. */
  dependencies: string[];
  flags: string[];
  isForced: boolean;
  isLocalized: boolean;
  /** Of its moz.build. */
  directory: string;
  place: string;
}

export interface Contents {
  placements: Placement[];
  registrations: Registration[];
  generators: Generator[];
  /** What its preprocessed files include. */
  dependencies: string[];
  /** Its `DEFINES`, as a manifest has them. */
  defines: string;
}

/** `!/a/b` gives `a/b`. */
export const amongObjects = (resolved: string): string => resolved.slice('!/'.length);

export function refuse(place: string, problem: string, hint?: string): never {
  throw new UserError(`${place}: ${problem}`, { hint });
}
