// The public interface as lines of text, each one thing that a program may rely on.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { root } from '../sources.mjs';

const TYPES = path.join(root, 'dist', 'types');
const ENTRIES = { 'mach-forge': 'index.d.ts', 'mach-forge/testing': 'testing.d.ts' };

const printer = ts.createPrinter({ removeComments: true });
const textOf = (node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/\s+/g, ' ')
    .replace(/^(export )?(declare )?/, '');
const isPrivate = (member) => (ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) !== 0;

/** A line for each member, so that a new one changes no line. */
function linesOf(declaration) {
  if (!declaration.members) return [textOf(declaration)];
  const heritage = [...(declaration.typeParameters ?? []), ...(declaration.heritageClauses ?? [])].map(textOf);
  const members = declaration.members.filter((each) => !isPrivate(each)).map(textOf);
  return [...heritage, ...members].map((each) => `${declaration.name.text}: ${each}`);
}

/** The exports, and every type of forge's that they mention. */
function typeLines() {
  const files = Object.values(ENTRIES).map((name) => path.join(TYPES, name));
  // Only forge's own declarations are read, which takes a tenth of the time.
  const host = {
    ...ts.createCompilerHost({}),
    fileExists: (file) => !file.includes('node_modules') && fs.existsSync(file),
  };
  const program = ts.createProgram(
    files,
    { noLib: true, types: [], module: ts.ModuleKind.Preserve, moduleResolution: ts.ModuleResolutionKind.Bundler },
    host,
  );
  const checker = program.getTypeChecker();
  const [reached, lines] = [new Set(), []];
  const reach = (symbol) => {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const each of target?.declarations ?? [])
      if (ts.isSourceFile(each.parent ?? each) || ts.isVariableDeclaration(each)) reached.add(each);
  };
  for (const [index, name] of Object.keys(ENTRIES).entries()) {
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index])))) {
      lines.push(`export ${name} ${symbol.name}`);
      reach(symbol);
    }
  }
  const visit = (node) => {
    if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
    else if (!isPrivate(node)) ts.forEachChild(node, visit);
  };
  for (const declaration of reached) {
    lines.push(...linesOf(declaration).map((line) => `type ${line}`));
    visit(declaration);
  }
  return lines;
}

function argumentLines(owner, all) {
  let position = 0;
  return all.flatMap(({ flags, action, type, nargs, required, choices = [] }) => {
    const shape = [action, type, nargs, required && flags.length > 0 && 'required'].filter(Boolean).join(' ');
    const names = flags.length > 0 ? flags : [`argument ${++position}`];
    return names.flatMap((name) => [
      `${owner} ${name} (${shape})`,
      ...choices.map((choice) => `${owner} ${name} = ${choice}`),
    ]);
  });
}

const actionLines = (name, words) => [`action ${name}`, ...words.map((word) => `action ${name} ${word}`)];

/**
 * Gives the record with what is new, and the lines of it that no longer hold.
 *
 * A new action is recorded with its params. A param that it gets later may only serve the message's text, so that is
 * promised by adding its line by hand. So is a value of a param, or a key of a list's items.
 */
export function promisesAfter(promised, { globalOptions, commands, settings }, actions) {
  const recorded = [
    ...typeLines(),
    ...argumentLines('global', globalOptions),
    ...commands.flatMap(({ name, arguments: all }) => [`command ${name}`, ...argumentLines(`command ${name}:`, all)]),
    ...settings.map(({ name, type }) => `setting ${name} (${type})`),
    ...actions.flatMap(({ name, params }) => (promised.includes(`action ${name}`) ? [] : actionLines(name, params))),
  ];
  const logged = actions.flatMap(({ name, params, details }) => actionLines(name, [...params, ...details]));
  const offered = new Set([...recorded, ...logged]);
  return {
    record: [...new Set([...promised, ...recorded])].sort(),
    gone: promised.filter((line) => !offered.has(line)),
  };
}
