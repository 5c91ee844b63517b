import { errorAt, MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { javaDouble } from '../../base/formats/decimal/decimal.js';
import { jsonNumber, stringifyJson } from '../../base/formats/json/json.js';
import { section } from './builtins/blocks.js';
import { HELPERS } from './builtins/builtins.js';
import { type Block, type Helper, NO_OPTIONS, SoftError } from './builtins/call.js';
import { type Program, resolve, type Scope, STEP_COST } from './scope.js';
import { isFields, jsonOf, memberOf, Rendered, textOf, type Value } from './values.js';

type Expression = (scope: Scope) => Value;
type Invocation = hbs.AST.MustacheStatement | hbs.AST.BlockStatement | hbs.AST.SubExpression;

/** Collects the names of the helpers that we lack. */
type Unknown = Set<string>;

const MAX_PARTIAL_DEPTH = 200;
const NEED_NO_VALUE = new Set(['now', 'randomValue', 'randomInt', 'randomDecimal']);

export function compileProgram(program: hbs.AST.Program | undefined, unknown: Unknown): Program {
  const statements = program?.body ?? [];
  const isInline = (statement: hbs.AST.Statement): boolean => statement.type === 'DecoratorBlock';
  // An inline partial may be used above its definition.
  const parts = [...statements.filter(isInline), ...statements.filter((statement) => !isInline(statement))]
    .filter(({ type }) => type !== 'CommentStatement')
    .map((statement) => compileStatement(statement, unknown));
  return (scope): string => {
    scope.rendering.spend(STEP_COST + parts.length);
    let output = '';
    for (const part of parts) output += part(scope);
    return output;
  };
}

function compileStatement(statement: hbs.AST.Statement, unknown: Unknown): Program {
  switch (statement.type) {
    case 'ContentStatement': {
      const { value } = statement as hbs.AST.ContentStatement;
      return (scope): string => written(scope, value);
    }
    case 'MustacheStatement': {
      const { escaped } = statement as hbs.AST.MustacheStatement;
      const evaluate = compileInvocation(statement as Invocation, unknown);
      return (scope): string => output(scope, evaluate(scope), escaped);
    }
    case 'BlockStatement': {
      const evaluate = compileInvocation(statement as Invocation, unknown);
      return (scope): string => output(scope, evaluate(scope), false);
    }
    case 'DecoratorBlock': {
      const { params, program } = statement as hbs.AST.DecoratorBlock;
      const body = compileProgram(program, unknown);
      return (scope): string => {
        scope.rendering.partials.set(nameOf(params[0]), body);
        return '';
      };
    }
    case 'PartialStatement':
    case 'PartialBlockStatement':
      return compilePartial(statement as hbs.AST.PartialBlockStatement, unknown);
    default:
      throw new MockError(`line ${statement.loc.start.line}: decorators are not supported.`);
  }
}

function written(scope: Scope, text: string): string {
  scope.rendering.spend(text.length);
  return text;
}

function output(scope: Scope, value: Value, escaped: boolean): string {
  // A block's output was counted against the limit as its parts were written.
  if (value instanceof Rendered) return value.output;
  const { hasData, escapeText } = scope.rendering;
  const text = hasData && (Array.isArray(value) || isFields(value)) ? stringifyJson(jsonOf(value)) : textOf(value);
  return written(scope, escaped ? escapeText(text) : text);
}

function nameOf(node: hbs.AST.Node | undefined): string {
  return String((node as hbs.AST.PathExpression | undefined)?.original);
}

function compilePartial(statement: hbs.AST.PartialBlockStatement, unknown: Unknown): Program {
  const { name, params, hash, program, loc } = statement;
  const findName = name.type === 'SubExpression' ? compileExpression(name, unknown) : (): Value => nameOf(name);
  const self = params[0] && compileExpression(params[0], unknown);
  const options = compileOptions(hash, unknown);
  const fallback = program && compileProgram(program, unknown);
  let depth = 0;
  return (scope): string => {
    const wanted = textOf(findName(scope));
    const partial = scope.rendering.partials.get(wanted) ?? fallback;
    if (!partial) throw new MockError(`line ${loc.start.line}: no partial "${wanted}". Define it with {{#*inline}}.`);
    if (depth >= MAX_PARTIAL_DEPTH)
      throw new MockError(`line ${loc.start.line}: partial "${wanted}" never stops including itself.`);
    const values = options(scope);
    depth++;
    try {
      return partial({
        ...scope,
        self: self ? self(scope) : scope.self,
        parent: scope,
        local: (key) => values.get(key),
      });
    } finally {
      depth--;
    }
  };
}

function compileOptions(
  hash: hbs.AST.Hash | undefined,
  unknown: Unknown,
): (scope: Scope) => ReadonlyMap<string, Value> {
  if (!hash) return (): ReadonlyMap<string, Value> => NO_OPTIONS;
  const pairs = hash.pairs.map(({ key, value }) => [key, compileExpression(value, unknown)] as const);
  return (scope): ReadonlyMap<string, Value> => new Map(pairs.map(([key, evaluate]) => [key, evaluate(scope)]));
}

function compileBlock({ program, inverse }: hbs.AST.BlockStatement, unknown: Unknown): Block {
  return {
    body: compileProgram(program, unknown),
    otherwise: compileProgram(inverse, unknown),
    parameters: program?.blockParams ?? [],
  };
}

function compileInvocation(node: Invocation, unknown: Unknown): Expression {
  const name = nameOf(node.path);
  const place = `line ${node.loc.start.line}: ${name}`;
  const block = node.type === 'BlockStatement' ? compileBlock(node, unknown) : undefined;
  const inputs = node.params.map((param) => compileExpression(param, unknown));
  const options = compileOptions(node.hash, unknown);
  const invoke = (helper: Helper, scope: Scope, values: readonly Value[]): Value => {
    const call = { values, options: options(scope), block, scope };
    try {
      const result = helper(call);
      if (typeof result === 'string' || Array.isArray(result)) scope.rendering.spend(result.length);
      return result;
    } catch (error) {
      if (error instanceof SoftError) return `[ERROR: ${name}: ${error.message}]`;
      throw error instanceof MockError && /^line \d+: /.test(error.message) ? error : errorAt(place, error);
    }
  };
  const helper = HELPERS.get(name);
  if (inputs.length > 0 || node.hash) {
    if (!helper) unknown.add(name);
    return (scope): Value =>
      invoke(
        helper ?? missingHelper(name),
        scope,
        inputs.map((input) => input(scope)),
      );
  }
  // In a row, {{date}} or {{size}} is the column, also when a null has left it out.
  const mayBeColumn = node.type === 'MustacheStatement' && !NEED_NO_VALUE.has(name);
  const lookUp = compileExpression(node.path.type === 'PathExpression' ? node.path : pathTo(name), unknown);
  return (scope): Value => {
    const isColumn = mayBeColumn && scope.rendering.hasData && scope.parent !== undefined;
    if (helper && !isColumn) return invoke(helper, scope, []);
    return block ? invoke(section, scope, [lookUp(scope)]) : lookUp(scope);
  };
}

function missingHelper(name: string): Helper {
  return (): never => {
    throw new MockError(`there is no such helper.${suggestion(name, HELPERS.keys()).replace(/ The choices.*/, '')}`);
  };
}

function pathTo(name: string): hbs.AST.PathExpression {
  return { type: 'PathExpression', data: false, depth: 0, parts: [name], original: name } as hbs.AST.PathExpression;
}

function compileExpression(node: hbs.AST.Expression, unknown: Unknown): Expression {
  if (node.type === 'SubExpression') return compileInvocation(node as Invocation, unknown);
  if (node.type === 'PathExpression') return compilePath(node as hbs.AST.PathExpression);
  const { value } = node as hbs.AST.StringLiteral;
  return (): Value => value;
}

function compilePath({ data, depth, parts, original }: hbs.AST.PathExpression): Expression {
  const [first, ...rest] = parts;
  if (data && first !== undefined && /^-?\d*\.?\d+$/.test(first)) {
    const number = first.includes('.') ? javaDouble(Number(first)) : jsonNumber(String(BigInt(first)));
    return (): Value => number;
  }
  const outer = (scope: Scope, levels: number): Scope =>
    levels > 0 && scope.parent ? outer(scope.parent, levels - 1) : scope;
  if (data && first === 'root')
    return (scope): Value => rest.reduce(memberOf, outer(scope, Number.POSITIVE_INFINITY).self);
  if (first === undefined || /^(?:this[./]|\.\/)/.test(original)) {
    return (scope): Value => parts.reduce(memberOf, outer(scope, depth).self);
  }
  const name = data ? `@${first}` : first;
  return (scope): Value => {
    const value = resolve(outer(scope, depth), name, rest);
    // A variable is made once and may be printed many times, so printing counts against the limit too.
    if (value instanceof Rendered) scope.rendering.spend(value.output.length);
    return value;
  };
}
