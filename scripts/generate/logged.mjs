// What the source logs, read from each call of a Logger's method, wherever it stands.
import path from 'node:path';
import ts from 'typescript';

const LEVELS = ['debug', 'info', 'warn', 'error'];

const membersOf = (type) => (type.isUnion() ? type.types : [type]);
const namesOf = (all) => all.map(({ name }) => name);
const isLogMethod = (type) => type?.getNonNullableType().aliasSymbol?.name === 'LogMethod';

function declarationOf(checker, node) {
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  return (symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
}

/** The expressions that one may stand for, through constants, conditions and tables. */
function choicesOf(checker, node) {
  const choices = (each) => choicesOf(checker, each);
  if (ts.isParenthesizedExpression(node)) return choices(node.expression);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(choices);
  if (ts.isElementAccessExpression(node) && ts.isObjectLiteralExpression(node.expression))
    return node.expression.properties.flatMap((each) => choices(each.initializer ?? each));
  const { initializer, parent } = declarationOf(checker, node) ?? {};
  return initializer && parent.flags & ts.NodeFlags.Const ? choices(initializer) : [node];
}

function fail(node, what) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: the type of \`${node.getText()}\` does not tell the ${what}.`);
}

function valuesOf(checker, node, what) {
  return membersOf(checker.getTypeAtLocation(node)).map((type) =>
    type.isStringLiteral() ? type.value : fail(node, what),
  );
}

/** A method that is called under another name could be any of them. */
function levelsOf(checker, callee) {
  if (ts.isElementAccessExpression(callee)) return valuesOf(checker, callee.argumentExpression, 'level');
  const { text } = callee.name ?? callee;
  return LEVELS.includes(text) ? [text] : fail(callee, 'level');
}

function returnsIn(node) {
  const found = ts.isReturnStatement(node) && node.expression ? [node.expression] : [];
  if (!ts.isFunctionLike(node)) ts.forEachChild(node, (child) => void found.push(...returnsIn(child)));
  return found;
}

/** The values that are written into an object, also by a function that makes it. Its type may only say `string`. */
function valuesWrittenIn(checker, node) {
  const within = (each) => valuesWrittenIn(checker, each);
  return choicesOf(checker, node).flatMap((choice) => {
    const body = ts.isCallExpression(choice) && declarationOf(checker, choice.expression)?.body;
    if (body) return returnsIn(body).flatMap(within);
    return (choice.properties ?? []).flatMap((each) =>
      ts.isSpreadAssignment(each) ? within(each.expression) : (each.initializer ?? []),
    );
  });
}

/** `details` are the fixed texts that the params take, and the keys of a list's items. */
function paramsOf(checker, node) {
  const type = checker.getTypeAtLocation(node);
  if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.NonPrimitive)) fail(node, 'params');
  const params = membersOf(type).flatMap((each) => each.getProperties());
  const typesOf = (param) => membersOf(checker.getTypeOfSymbol(param));
  const itemOf = (param) => typesOf(param).find(checker.isArrayType)?.getNumberIndexType();
  const written = valuesWrittenIn(checker, node).flatMap((value) => membersOf(checker.getTypeAtLocation(value)));
  const texts = [...params.flatMap(typesOf), ...written].filter((each) => each.isStringLiteral());
  const items = params.map(itemOf).filter((item) => item && item.flags & ts.TypeFlags.Object);
  return {
    params: namesOf(params),
    lists: namesOf(params.filter(itemOf)),
    details: [...texts.map(({ value }) => value), ...items.flatMap((item) => namesOf(item.getProperties()))],
  };
}

/** The texts that an expression can give. A choice within one is `[this|that]`, and what is unknown is `…`. */
function textsOf(checker, node) {
  const inline = (part) => {
    const all = [...new Set(textsOf(checker, part))];
    return all.length > 1 ? `[${all.filter(Boolean).join('|')}]` : all[0];
  };
  return choicesOf(checker, node).map((each) => {
    if (ts.isStringLiteralLike(each)) return each.text;
    if (ts.isTemplateExpression(each))
      return each.head.text + each.templateSpans.map((span) => inline(span.expression) + span.literal.text).join('');
    if (each.operatorToken?.kind === ts.SyntaxKind.PlusToken) return inline(each.left) + inline(each.right);
    if (!ts.isCallExpression(each) || each.expression.text !== 'count') return '…';
    const [, one, many] = each.arguments;
    return `N ${many ? inline(many) : `${inline(one)}s`}`;
  });
}

/** Within a method that stands in for a Logger's, the action is that of another call. */
function isPassedOn(checker, action) {
  const declaration = declarationOf(checker, action);
  return declaration && ts.isParameter(declaration) && isLogMethod(checker.getContextualType(declaration.parent));
}

function callsIn(checker, file) {
  const calls = [];
  const visit = (node) => {
    ts.forEachChild(node, visit);
    if (!ts.isCallExpression(node)) return;
    const [callee, [action, params, format]] = [node.expression, node.arguments];
    // To ask for the type of every method would be to check most of the program.
    if (ts.isPropertyAccessExpression(callee) && !LEVELS.includes(callee.name.text)) return;
    if (!isLogMethod(checker.getTypeAtLocation(callee)) || isPassedOn(checker, action)) return;
    for (const name of valuesOf(checker, action, 'action'))
      calls.push({
        name,
        levels: levelsOf(checker, callee),
        ...(params && paramsOf(checker, params)),
        formats: format ? textsOf(checker, format) : [],
      });
  };
  visit(file);
  return calls;
}

/** The actions of the files in a directory's tsconfig. All is sorted, so that moving a call changes nothing. */
export function actionsIn(directory) {
  const { config } = ts.readConfigFile(path.join(directory, 'tsconfig.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, directory);
  const program = ts.createProgram(fileNames, options);
  const calls = fileNames.flatMap((file) => callsIn(program.getTypeChecker(), program.getSourceFile(file)));
  const sorted = (all) => [...new Set(all)].sort();
  return sorted(namesOf(calls)).map((name) => {
    const gather = (key) => sorted(calls.flatMap((call) => (call.name === name && call[key]) || []));
    const [levels, params, lists, details, formats] = ['levels', 'params', 'lists', 'details', 'formats'].map(gather);
    return { name, levels: LEVELS.filter((level) => levels.includes(level)), params, lists, details, formats };
  });
}
