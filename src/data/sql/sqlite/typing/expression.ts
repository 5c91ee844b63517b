import { isRowid } from '../syntax/resolve.js';
import type { Expression, Node, Window } from '../syntax/tree.js';
import { isExactOperator, typeQuotient, typeSum } from './arithmetic.js';
import { typeCast } from './cast.js';
import { comparable, comparableToQuery } from './compare.js';
import { convertedFor, meet, typeLiteral, typeMarker } from './constants.js';
import { typeNamedItem } from './from.js';
import { FUNCTION_RULES, picked } from './functions.js';
import { groupKey, sortKey } from './instants.js';
import { readAsDocument, readAsPath } from './json.js';
import { typeGlob, typeLike } from './like.js';
import { usedAs, usedAsWhole } from './misuse.js';
import { typeQuery } from './query.js';
import { lookUp, type Scope } from './scope.js';
import type { Call } from './typed.js';
import { type Rewrite, type Typed, typed } from './typed.js';
import { INTEGER, isMoment, isNumber, JSON_TYPE, numberFrom, TEXT, TRUTH, type Type, UNKNOWN } from './types.js';

const EQUALITIES = new Set(['=', '==', '<>', '!=', 'IS']);
const RANGES = new Set(['<', '<=', '>', '>=']);

export function typeExpression(node: Expression, scope: Scope): Typed {
  const { typing } = scope;
  const typeOf = (part: Expression): Typed => typeExpression(part, scope);
  const made = (type: Type, parts: readonly (Rewrite | undefined)[]): Typed =>
    typed(node, type, typing.splice(node, parts));
  switch (node.kind) {
    case 'literal':
      return typeLiteral(node, typing);
    case 'blob':
      return made(UNKNOWN, []);
    case 'marker':
      return typeMarker(node, typing);
    case 'column':
      return typeColumn(node, scope);
    case 'unary':
      return typeUnary(node, typeOf(node.operand), scope);
    case 'binary':
      return typeBinary(node, scope);
    case 'collate': {
      // Whoever names a collation wants text compared.
      const operand = typeOf(node.operand);
      return { ...made(isMoment(operand.type) ? TEXT : operand.type, [operand]), constants: operand.constants };
    }
    case 'match':
      return typeMatch(node, scope);
    case 'between':
      return made(TRUTH, comparable([node.operand, ...node.bounds].map(typeOf), true, typing));
    case 'in':
      return made(TRUTH, comparable([node.operand, ...node.items].map(typeOf), false, typing));
    case 'inQuery':
      return made(TRUTH, comparableToQuery(typeOf(node.operand), typeQuery(node.query, scope), typing));
    case 'inTable': {
      const table = typeNamedItem(node.table, scope);
      table.finish(scope);
      const query = { ...table, sql: (): string => `SELECT * FROM ${table.sql()}` };
      const [subject, rows] = comparableToQuery(typeOf(node.operand), query, typing);
      return made(TRUTH, [subject, rows === query ? table : { ...table, sql: (): string => `(${rows?.sql()})` }]);
    }
    case 'case': {
      const tests = node.subject
        ? comparable([node.subject, ...node.tests].map(typeOf), false, typing)
        : node.tests.map((test) => typeCondition(test, scope));
      const results = node.results.map(typeOf);
      return { ...made(UNKNOWN, [...tests, ...results]), ...picked(results) };
    }
    case 'cast':
      return typeCast(node, typeOf(node.operand), typing);
    case 'call':
      return typeCall(node, scope);
    case 'brackets': {
      const items = node.items.map(typeOf);
      const [first] = items;
      if (!first || items.length > 1) return { ...made(UNKNOWN, items), row: items };
      return { ...first, ...made(first.type, items) };
    }
    case 'exists':
      return made(TRUTH, [typeQuery(node.query, scope)]);
    case 'subquery': {
      const query = typeQuery(node.query, scope);
      const [first, second] = query.fields ?? [];
      if (!first || second) return { ...made(UNKNOWN, [query]), query: first && query };
      return { ...made(first.type, [query]), constants: first.constants, carried: first.carried };
    }
  }
}

export function typeCondition(node: Expression, scope: Scope): Typed {
  const condition = typeExpression(node, scope);
  usedAs('boolean', condition, scope.typing);
  return convertedFor(TRUTH, condition, scope.typing);
}

function typeColumn(node: Node<'column'>, scope: Scope): Typed {
  const { qualifier, name } = node;
  const written = scope.typing.written(node);
  const found = lookUp(scope, qualifier, name.text);
  const plain = (type: Type): Typed => ({ ...typed(node, type, () => written), isPlain: true });
  if (found?.kind === 'field') {
    const { type, carried, keyColumn, reference } = found.field;
    const sql = (): string => (found.scope.state.spellsOut && qualifier === undefined ? reference() : written);
    return { ...plain(type), sql, carried, keyColumn };
  }
  if (found?.kind === 'label') {
    const { type, constants = [], carried = [], isPlain } = found.value;
    return { ...plain(type), isPlain, carried: [...constants, ...carried] };
  }
  if (!found && (name.key === 'TRUE' || name.key === 'FALSE')) return plain(TRUTH);
  return plain(!found && isRowid(name.text) ? INTEGER : UNKNOWN);
}

function typeUnary(node: Node<'unary'>, operand: Typed, { typing }: Scope): Typed {
  const sql = typing.splice(node, [operand]);
  const { operator } = node;
  if (operator === 'ISNULL') return typed(node, TRUTH, sql);
  if (operator === '+') return typed(node, operand.type.kind === 'boolean' ? TRUTH : operand.type, sql);
  usedAs(operator === 'NOT' ? 'boolean' : 'decimal', operand, typing);
  if (operator !== '-') return typed(node, operator === 'NOT' ? TRUTH : INTEGER, sql);
  const type = isNumber(operand.type)
    ? operand.type
    : operand.type.kind === 'boolean'
      ? INTEGER
      : numberFrom(operand.type);
  return { ...typed(node, type, sql), isPlain: operand.isPlain };
}

function typeBinary(node: Node<'binary'>, scope: Scope): Typed {
  const { typing } = scope;
  const { operator } = node;
  if (isExactOperator(operator)) return typeSum(node, (part) => typeExpression(part, scope), typing);
  const typeOf = operator === 'AND' || operator === 'OR' ? typeCondition : typeExpression;
  const [left, right] = [typeOf(node.left, scope), typeOf(node.right, scope)];
  const made = (type: Type, parts: readonly Typed[] = [left, right]): Typed =>
    typed(node, type, typing.splice(node, parts));
  if (typeOf === typeCondition) return made(TRUTH);
  if (EQUALITIES.has(operator) || RANGES.has(operator)) {
    return made(TRUTH, comparable([left, right], RANGES.has(operator), typing));
  }
  if (operator === '/') return typeQuotient(node, left, right, typing);
  if (operator === '||') {
    const [start, end] = [left, right].map(({ constant, pieces }) => (constant ? [constant] : pieces));
    return { ...made(TEXT), pieces: start && end && [...start, ...end] };
  }
  if (operator === '->' || operator === '->>') {
    readAsDocument(left, typing);
    readAsPath(right, typing);
    return made(operator === '->' ? JSON_TYPE : UNKNOWN);
  }
  for (const operand of [left, right]) usedAs('decimal', operand, typing);
  if (operator === '%') usedAsWhole([left, right], typing);
  return made(INTEGER);
}

function typeMatch(node: Node<'match'>, scope: Scope): Typed {
  const { typing } = scope;
  const [operand, pattern] = [typeExpression(node.operand, scope), typeExpression(node.pattern, scope)];
  const mark = node.escapeMark && typeExpression(node.escapeMark, scope);
  // Beside a number the pattern `007` must not become 7.
  if (!isNumber(operand.type)) meet(pattern, operand.type);
  if (!isNumber(pattern.type)) meet(operand, pattern.type);
  if (node.operator === 'LIKE') return typeLike(node, operand, pattern, mark, typing);
  if (node.operator === 'GLOB') return typeGlob(node, operand, pattern, typing);
  return typed(node, TRUTH, typing.splice(node, [operand, pattern, mark]));
}

export const typeOrder = (terms: readonly Expression[], scope: Scope): Typed[] =>
  terms.map((term) => sortKey(typeExpression(term, scope), scope.typing));

export function typeWindow({ partition, order }: Window, scope: Scope): Typed[] {
  return [...partition.map((term) => groupKey(typeExpression(term, scope))), ...typeOrder(order, scope)];
}

function typeCall(node: Node<'call'>, scope: Scope): Typed {
  const { typing } = scope;
  const { from, to } = node;
  const args = node.args.map((argument) => typeExpression(argument, scope));
  const clauses = [
    ...typeOrder(node.order, scope),
    node.filter && typeCondition(node.filter, scope),
    ...(node.window ? typeWindow(node.window, scope) : []),
  ];
  const withArguments: Call['with'] = (others, name) =>
    typing.splice(node, [name ? { from, to: from + 1, sql: (): string => name } : undefined, ...others, ...clauses]);
  const ruled = FUNCTION_RULES.get(node.name)?.({ node, args, typing, with: withArguments }) ?? { type: UNKNOWN };
  return { ...ruled, from, to, sql: ruled.sql ?? withArguments(args) };
}
