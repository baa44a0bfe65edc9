// How a patch is read and applied, beside what its own text says.
import * as v from 'valibot';
import { TOOLS } from '../../project/layout-config.js';

export const MANNER = v.object({
  strip: v.optional(v.number()),
  reverse: v.optional(v.boolean()),
  /** The folder of the tree that its names start from. */
  prefix: v.optional(v.string()),
  /** Whose rules it follows. Default: `git apply`. */
  tool: v.optional(v.picklist(TOOLS)),
  fuzz: v.optional(v.number()),
  ignoreWhitespace: v.optional(v.boolean()),
  /** As `patch -E`, which dpkg-source runs and quilt does not. */
  removeEmpty: v.optional(v.boolean()),
  /** It is for other platforms or variants. It keeps its place in the queue, and changes nothing. */
  isOff: v.optional(v.boolean()),
});

export type Manner = v.InferOutput<typeof MANNER>;

export function mannerOf({ strip, reverse, prefix, tool, fuzz, ignoreWhitespace, removeEmpty, isOff }: Manner): Manner {
  return { strip, reverse, prefix, tool, fuzz, ignoreWhitespace, removeEmpty, isOff };
}
