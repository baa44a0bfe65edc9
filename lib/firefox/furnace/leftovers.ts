// Entries that outlive their component, as they do when a patch holds them.
import path from 'node:path';
import { entriesIn } from '../../mozbuild/edit-jar.js';
import { loadQueue } from '../../queue/store/read.js';
import { ComponentWork } from '../own-work/components.js';
import { unlessFaulty } from '../own-work/faults.js';
import { sourceInJar } from '../register/jar.js';
import { WIDGET_JAR, widgetFile } from '../register/rules.js';
import type { Component } from './config.js';
import { CUSTOM_ELEMENTS, elementUrl } from './places.js';
import type { Shop } from './shop.js';
import type { Finding } from './validate.js';

const ELEMENT_URL = new RegExp(`^[^/]*"${elementUrl('([^"/]+)')}"`);

/** The file that a line of customElements.js loads. */
const elementIn = (line: string): string | undefined => ELEMENT_URL.exec(line)?.[1];

/** The names of those that add an entry for one of its files. It must be asked while the component is there. */
export function patchesWithEntriesOf(root: string, component: Component): string[] {
  const sources = new ComponentWork(root).entriesOf(component).map(({ source }) => source);
  const hasEntry = (file: string | undefined, line: string): boolean =>
    file === WIDGET_JAR
      ? entriesIn(line).some(({ source }) => sources.includes(source))
      : component.kind === 'custom' && elementIn(line) === `${component.tag}.mjs`;
  return (unlessFaulty(() => loadQueue(root)) ?? [])
    .filter(({ files }) =>
      files.some(
        ({ newPath, hunks }) =>
          (newPath === WIDGET_JAR || newPath === CUSTOM_ELEMENTS) &&
          hunks.some(({ lines }) => lines.some((line) => line.startsWith('+') && hasEntry(newPath, line.slice(1)))),
      ),
    )
    .map(({ name }) => name);
}

/** The widgets' entries that upstream lacks, and whose files are gone. */
export async function danglingEntries(shop: Shop): Promise<Finding[]> {
  const { engine } = shop;
  const pristine = await shop.pristine([WIDGET_JAR, CUSTOM_ELEMENTS]);
  const [jar = '', elements = ''] = [WIDGET_JAR, CUSTOM_ELEMENTS].map((file) => engine.text(file));
  const entries = entriesIn(jar);
  const isThere = (name: string): boolean => {
    const source = sourceInJar(jar, widgetFile(name));
    return source !== undefined && engine.read(source) !== undefined;
  };
  const finding = (file: string, index: number, name: string): Finding => ({
    tag: name.replace(/\..*/, ''),
    severity: 'error',
    check: 'dangling-entry',
    file: engine.label(file),
    line: index + 1,
    message: `the file of ${name} is gone: remove this entry, also from any patch that adds it`,
  });
  const upstreams = entriesIn(pristine.get(WIDGET_JAR) ?? '');
  const inJar = entries.flatMap(({ destination, source, line }) => {
    const name = path.posix.basename(destination);
    const isOurs =
      destination === widgetFile(name).destination &&
      !upstreams.some((each) => each.destination === destination && each.source === source);
    return isOurs && !isThere(name) ? finding(WIDGET_JAR, line, name) : [];
  });
  // What a pattern packages has no entry to go by.
  const hasPattern = entries.some(({ destination }) => destination === widgetFile('').destination);
  const inElements = elements.split('\n').flatMap((line, index) => {
    const name = elementIn(line);
    const isOurs = name !== undefined && !pristine.get(CUSTOM_ELEMENTS)?.includes(`"${elementUrl(name)}"`);
    return isOurs && !hasPattern && !isThere(name) ? finding(CUSTOM_ELEMENTS, index, name) : [];
  });
  return [...inJar, ...inElements];
}
