// An ESLint rule: imports run one way. docs/architecture.md gives the reasons.
import path from 'node:path';

const root = path.dirname(import.meta.dirname);

/** A part may import itself and the parts on the lines above it. Neighbours on one line do not see each other. */
const FRAMEWORK = [['base'], ['settings', 'logging'], ['core'], ['driver'], ['entry']];
const COMMANDS = [
  ['common'],
  ['diff'],
  ['project'],
  ['mozbuild'],
  ['patch', 'vendor', 'build', 'firefox'],
  ['updatebot'],
  ['provider'],
];

/** Of the features on the line above it, the bot needs only vendoring. */
const UNSEEN = { updatebot: ['patch', 'build', 'firefox'] };

function partOf(file) {
  const [top, ...rest] = path.relative(root, file).split(path.sep);
  if (top === 'commands') return { layers: COMMANDS, name: rest.length > 1 ? rest[0] : 'provider' };
  return { layers: FRAMEWORK, name: rest.length > 0 ? top : 'entry' };
}

function faultOf(file, specifier) {
  const from = partOf(file);
  if (/^mach-forge(\/|$)/.test(specifier))
    return from.layers === COMMANDS ? undefined : 'The framework imports its own files by path.';
  if (!specifier.startsWith('.')) return undefined;

  const to = partOf(path.resolve(path.dirname(file), specifier));
  if (from.layers !== to.layers) {
    return from.layers === COMMANDS
      ? "Commands see the framework as a plugin does: import from 'mach-forge'."
      : 'The framework must not import commands.';
  }
  const lineOf = ({ layers, name }) => layers.findIndex((line) => line.includes(name));
  const unplaced = [from, to].find((part) => lineOf(part) < 0);
  if (unplaced) return `Give ${unplaced.name}/ its place in scripts/import-directions.mjs.`;
  const isAbove = lineOf(to) < lineOf(from) && !UNSEEN[from.name]?.includes(to.name);
  return from.name === to.name || isAbove ? undefined : `${from.name} must not import ${to.name}.`;
}

export const importDirections = {
  create(context) {
    const check = ({ source }) => {
      const message = typeof source?.value === 'string' && faultOf(context.filename, source.value);
      if (message) context.report({ node: source, message });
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
