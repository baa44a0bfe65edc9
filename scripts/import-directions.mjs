// An ESLint rule: imports run one way. docs/architecture.md gives the reasons.
import path from 'node:path';
import { isProvider, root } from './sources.mjs';

/** A part may import itself and the parts on the lines above it. Neighbours on one line do not see each other. */
const FRAMEWORK = [['base'], ['settings', 'logging'], ['core'], ['driver'], ['entry']];
const LIBRARIES = [
  ['collections', 'text', 'process', 'plugins'],
  ['files', 'syntax'],
  ['git', 'archive'],
  ['transaction'],
  ['net'],
  ['diff'],
  ['merge'],
  ['project'],
  ['mozbuild'],
  ['queue', 'vendor', 'build'],
  ['firefox', 'updatebot'],
];

/** Of the line above it, the bot needs only vendoring. */
const UNSEEN = { updatebot: ['queue', 'build'] };

/** Each is a folder of lib/, and may have one of the same name in commands/. */
const KINDS_OF_UPSTREAM = ['firefox'];
const CHOOSER = 'lib/project/kinds.ts';

function placeOf(absolute) {
  const file = path.relative(root, absolute).replaceAll(path.sep, '/');
  const [top, folder] = file.split('/');
  const isFramework = top !== 'commands' && top !== 'lib';
  return { file, top, isFramework, name: !isFramework ? folder : folder ? top : 'entry' };
}

function layerFault(layers, from, to) {
  const lineOf = ({ name }) => layers.findIndex((line) => line.includes(name));
  const unplaced = [from, to].find((part) => lineOf(part) < 0);
  if (unplaced) return `Give ${unplaced.name}/ its place in scripts/import-directions.mjs.`;
  const isAbove = lineOf(to) < lineOf(from) && !UNSEEN[from.name]?.includes(to.name);
  return from.name === to.name || isAbove ? undefined : `${from.name} must not import ${to.name}.`;
}

function faultOf(filename, node) {
  const [from, specifier] = [placeOf(filename), node.source.value];
  if (/^mach-forge(\/|$)/.test(specifier))
    return from.isFramework ? 'The framework imports its own files by path.' : undefined;
  if (!specifier.startsWith('.')) return undefined;

  const to = placeOf(path.resolve(path.dirname(filename), specifier));
  if (from.isFramework && to.isFramework) return layerFault(FRAMEWORK, from, to);
  if (from.isFramework) {
    const isPluginType = from.file === 'index.ts' && to.name === 'plugins' && node.exportKind === 'type';
    return isPluginType ? undefined : 'The framework must not import commands or libraries.';
  }
  if (to.isFramework) return "Commands and libraries see the framework as a plugin does: import from 'mach-forge'.";
  if (KINDS_OF_UPSTREAM.includes(to.name) && from.name !== to.name) {
    const isChosen = from.file === CHOOSER && to.top === 'lib' && node.type === 'ImportExpression';
    return isChosen ? undefined : `Ask the Upstream of lib/project/. Only ${CHOOSER} loads ${to.name}, by import().`;
  }
  if (to.top === 'lib') return from.top === 'lib' ? layerFault(LIBRARIES, from, to) : undefined;
  if (from.top === 'lib') return 'A library must not import from commands/.';
  if (isProvider(to.file)) return 'Nothing imports a provider. Move what is shared to lib/, or to a folder shared/.';
  return [from.name, 'shared'].includes(to.name) ? undefined : 'What two headings share belongs in commands/shared/.';
}

export const importDirections = {
  create(context) {
    const check = (node) => {
      const message = typeof node.source?.value === 'string' && faultOf(context.filename, node);
      if (message) context.report({ node: node.source, message });
    };
    const kinds = [
      'ImportDeclaration',
      'ImportExpression',
      'ExportNamedDeclaration',
      'ExportAllDeclaration',
      'TSImportType',
    ];
    return Object.fromEntries(kinds.map((kind) => [kind, check]));
  },
};
