import { MockError } from '../../../../base/errors/mock-error.js';
import { fractionOf } from '../../../../base/formats/dates/sql-moment.js';
import { choose } from '../functions/choices.js';
import { NILADIC_FUNCTIONS } from '../functions/function-table.js';
import { unsupported } from '../syntax/cursor.js';
import type { Comparison, Expression, Node } from '../syntax/tree.js';
import { BOOLEAN, isMoment, TEXT, typeName } from '../values/types.js';
import { arithmetic, difference, interval, negative, numberLiteral } from './arithmetic.js';
import { translateCall } from './call.js';
import { compare, inList, junction, like, negation } from './compare.js';
import { convert } from './convert.js';
import { findField, type Scope, unknownColumn } from './scope.js';
import { exists, quantified, scalarSubquery } from './subquery.js';
import { literal, NULL_VALUE, operand, operation, type Value } from './value.js';

export function translateExpression(expression: Expression, scope: Scope): Value {
  return scope.context.nested(() => translateNode(expression, scope));
}

function asCondition(value: Value, scope: Scope): Value {
  if (value.type.kind === 'boolean' || value.type.kind === 'null') return value;
  if (value.bound) return compare(value, '=', literal(BOOLEAN, 1n), scope.context);
  throw new MockError(`a condition must be BOOLEAN, not ${typeName(value.type)}.`);
}

export function translateCondition(expression: Expression, scope: Scope): Value {
  return asCondition(translateExpression(expression, scope), scope);
}

export const rowItems = (expression: Expression): readonly Expression[] =>
  expression.kind === 'row' ? expression.items : [expression];

function translateColumn({ path }: Node<'column'>, scope: Scope): Value {
  const field = findField(path, scope);
  if (field) return field.value;
  const [name = ''] = path;
  if (path.length === 1 && NILADIC_FUNCTIONS.has(name))
    return translateCall({ kind: 'call', name, operands: [] }, scope);
  throw unknownColumn(path, scope);
}

/** Compares single values, or rows of them from left to right. */
function compareRows(left: Expression, operator: Comparison | 'IS', right: Expression, scope: Scope): Value {
  const [lefts = [], rights = []] = [left, right].map((side) =>
    rowItems(side).map((item) => translateExpression(item, scope)),
  );
  if (lefts.length !== rights.length)
    throw new MockError(`cannot compare ${lefts.length} values with ${rights.length}.`);
  const pairs = (test: Comparison | 'IS'): Value[] =>
    lefts.map((value, index) => compare(value, test, rights[index] ?? NULL_VALUE, scope.context));
  if (operator === '<>') return junction('OR', pairs(operator));
  if (operator === '=' || operator === 'IS' || lefts.length === 1) return junction('AND', pairs(operator));
  const equal = pairs('=');
  const decisive = [...pairs(operator.startsWith('<') ? '<' : '>').slice(0, -1), ...pairs(operator).slice(-1)];
  return junction(
    'OR',
    decisive.map((test, index) => junction('AND', [...equal.slice(0, index), test])),
  );
}

function translateIn({ left, items }: Node<'in'>, scope: Scope): Value {
  if (left.kind === 'row')
    return junction(
      'OR',
      items.map((item) => compareRows(left, '=', item, scope)),
    );
  const values = items.map((item) => translateExpression(item, scope));
  return inList(translateExpression(left, scope), values, scope.context);
}

/** A literal has as many fraction digits as were written. */
function translateMoment({ operand: text, type }: Node<'moment'>, scope: Scope): Value {
  const scale = text.kind === 'string' ? Math.min(fractionOf(text.text).length, 9) : type.scale;
  return convert(translateExpression(text, scope), { ...type, scale });
}

function translateInterval({ operand: amount, unit }: Node<'interval'>, scope: Scope): Value {
  if (amount.kind !== 'operation' || amount.operator !== '-') return interval(translateExpression(amount, scope), unit);
  const [to, from] = [translateExpression(amount.left, scope), translateExpression(amount.right, scope)];
  if (isMoment(to.type) && isMoment(from.type)) return difference(to, from, unit);
  return interval(arithmetic(to, '-', from), unit);
}

function translateNode(node: Expression, scope: Scope): Value {
  const translate = (expression: Expression): Value => translateExpression(expression, scope);
  const condition = (expression: Expression): Value => translateCondition(expression, scope);
  switch (node.kind) {
    case 'null':
      return NULL_VALUE;
    case 'boolean':
      return literal(BOOLEAN, node.value ? 1n : 0n);
    case 'number':
      return numberLiteral(node.text);
    case 'string':
      return literal(TEXT, node.text);
    case 'parameter':
      return scope.context.parameter(node.index);
    case 'column':
      return translateColumn(node, scope);
    case 'negate':
      return negative(translate(node.operand));
    case 'not':
      return negation(condition(node.operand));
    case 'isNull':
      return operation(BOOLEAN, `${operand(translate(node.operand))} IS NULL`);
    case 'and':
    case 'or':
      return junction(node.kind === 'and' ? 'AND' : 'OR', node.operands.map(condition));
    case 'operation':
      return arithmetic(translate(node.left), node.operator, translate(node.right));
    case 'compare':
      return compareRows(node.left, node.operator, node.right, scope);
    case 'same':
      return compareRows(node.left, 'IS', node.right, scope);
    case 'in':
      return translateIn(node, scope);
    case 'like':
      return like(translate(node.left), translate(node.pattern), node.escape && translate(node.escape), scope.context);
    case 'case':
      return choose(
        node.branches.map(({ when }) => condition(when)),
        [...node.branches.map(({ result }) => result), node.otherwise].map(translate),
      );
    case 'cast':
      return convert(translate(node.operand), node.type);
    case 'moment':
      return translateMoment(node, scope);
    case 'interval':
      return translateInterval(node, scope);
    case 'exists':
      return exists(node.query, scope);
    case 'subquery':
      return scalarSubquery(node.query, scope);
    case 'quantified':
      return quantified(node, scope);
    case 'call':
      return translateCall(node, scope);
    case 'row':
      throw unsupported('a row of values outside a comparison');
    case 'default':
      throw new MockError('DEFAULT stands only as a value of INSERT or UPDATE.');
  }
}
