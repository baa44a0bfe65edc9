// Tells the work of Furnace and of the build from the user's edits. Every `status` loads this, so it has no parser.
import { decodeText, encodeLike } from 'mach-forge';
import { type FileState, hasSameContent, MODES } from '../../files/file-state.js';
import { isWithin } from '../../files/tree-paths.js';
import type { ToolWork } from '../../project/upstream.js';
import { textOf } from '../../transaction/text-draft.js';
import type { FirefoxConfig } from '../config.js';
import { CUSTOM_ELEMENTS } from '../furnace/places.js';
import { brandingOf, BRANDINGS, CONFIGURE, withBrand } from '../prepare/brand-lines.js';
import { MOZCONFIG } from '../prepare/mozconfig.js';
import { WIDGET_JAR } from '../register/rules.js';
import { BuildWork } from './build.js';
import { ComponentWork } from './components.js';
import { unlessFaulty } from './faults.js';
import { withoutJarLines, withoutPairs, withoutVendor } from './lines.js';

/** Any branding may be one that was written under an earlier binaryName. */
const mayBeBuilds = (file: string): boolean => file === MOZCONFIG || isWithin(file, BRANDINGS);

export function toolWorkOf(root: string, config: FirefoxConfig): ToolWork {
  const [furnace, build] = [new ComponentWork(root), new BuildWork(root, config)];
  const sharedFiles = new Map<string, (text: string, versions: readonly string[]) => string>([
    [WIDGET_JAR, (text, versions) => withoutJarLines(text, furnace.entries, versions)],
    [CUSTOM_ELEMENTS, (text, versions) => withoutPairs(text, furnace.registeredTags, versions)],
    [
      CONFIGURE,
      (text, versions) =>
        withoutVendor(
          text,
          build.brands.map(({ vendor }) => vendor),
          versions,
        ),
    ],
  ]);
  const mayHave = (file: string): boolean =>
    sharedFiles.has(file) || mayBeBuilds(file) || furnace.candidatesFor(file).length > 0;

  /** For a binaryName that is also one of upstream's brandings. */
  const isRebranded = (file: string, text: string, last: FileState | undefined): boolean =>
    last !== undefined &&
    isWithin(file, brandingOf(config)) &&
    build.brands.some(
      (each) => withBrand(file.slice(brandingOf(config).length + 1), textOf(last, file), each) === text,
    );

  const without: ToolWork['without'] = (file, onDisk, versions) => {
    const present = versions.filter((each) => each !== undefined);
    if (onDisk.mode === MODES.symlink || present.some((each) => hasSameContent(each, onDisk))) return onDisk;
    const strip = sharedFiles.get(file);
    if (strip) {
      const text = decodeText(onDisk.content, file);
      const rest = strip(
        text,
        present.map((each) => textOf(each, file)),
      );
      return rest === text ? onDisk : { mode: onDisk.mode, content: encodeLike(onDisk.content, rest) };
    }
    const last = versions.at(-1);
    const author = mayBeBuilds(file) ? undefined : furnace.authorOf(file, textOf(onDisk, file));
    if (author?.kind === 'override') return last;
    // A patch that creates the file must be able to follow it.
    if (!versions[0] && present.length > 0) return onDisk;
    const isMade = author !== undefined || (mayBeBuilds(file) && build.hasMade(file, onDisk));
    return isMade || isRebranded(file, textOf(onDisk, file), last) ? last : onDisk;
  };

  return {
    mayHave,
    without: (file, onDisk, versions) => {
      const found = mayHave(file) ? unlessFaulty(() => ({ state: without(file, onDisk, versions) })) : undefined;
      return found ? found.state : onDisk;
    },
  };
}
