// What an output was made from, in make's syntax.
import { readText } from '../files/user-files.js';

const escaped = (file: string): string => file.replace(/[ #]/g, '\\$&').replaceAll('$', '$$$$');

/** The second line keeps make from failing when a dependency is gone. */
export function formatDependencies(target: string, dependencies: Iterable<string>): string {
  const words = [...dependencies].map(escaped).join(' ');
  return `${escaped(target)}: ${words}\n${words}:\n`;
}

/** Nothing if there is no such file. */
export function readDependencies(file: string): string[] | undefined {
  const rule = readText(file)?.split(/\r?\n/)[0];
  // The colon of a drive has no space after it.
  const words = rule?.replace(/^.*?:( |$)/, '').match(/(?:\\ |\S)+/g);
  return words?.map((word) => word.replace(/\\([ #])/g, '$1').replaceAll('$$', '$$'));
}
