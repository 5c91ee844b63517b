import { MockError } from '../../../../base/errors/mock-error.js';
import { nearest } from '../../../../base/errors/nearest.js';
import { AGGREGATES, type Aggregate } from '../functions/aggregates.js';
import { FUNCTIONS } from '../functions/function-table.js';
import { unsupported } from '../syntax/cursor.js';
import type { Call } from '../syntax/tree.js';
import { INTEGER, TEXT } from '../values/types.js';
import { orderSql } from './block.js';
import { asText } from './convert.js';
import { translateCondition, translateExpression } from './expression.js';
import { orderTerm } from './ordering.js';
import { newUsage, type Scope, type Usage } from './scope.js';
import { atom, collated, literal, type Value } from './value.js';

function checkCount({ name, operands }: Call, least: number, most: number): void {
  if (operands.length >= least && operands.length <= most) return;
  const range = most === least ? '' : Number.isFinite(most) ? ` to ${most}` : ' or more';
  throw new MockError(`${name} takes ${least}${range} argument${most === 1 ? '' : 's'}, not ${operands.length}.`);
}

function checkArguments({ name }: Call, usage: Usage): void {
  if (usage.aggregates || usage.numbersRows)
    throw new MockError(`${name} cannot hold an aggregate or ROWNUM(). Use a subquery.`);
  if (usage.looksOutward && usage.fields.length === 0)
    throw unsupported(`${name} of an enclosing query's columns alone`);
}

function translateAggregate(call: Call, aggregate: Aggregate, scope: Scope): Value {
  const [argument] = call.operands;
  checkCount(call, 1, 1);
  if (!scope.usage || !argument)
    throw new MockError(`${call.name} cannot stand in WHERE, ON or a value to store. Use HAVING or a subquery.`);
  scope.usage.aggregates = true;
  const inner = { ...scope, usage: newUsage(), labels: undefined };
  const subject = translateExpression(argument, inner);
  const filter = call.filter ? ` FILTER (WHERE ${translateCondition(call.filter, inner).sql})` : '';
  const asked = (call.orderBy ?? []).map((key) => orderTerm(key, translateExpression(key.expression, inner), scope));
  const separator = call.separator ? asText(translateExpression(call.separator, inner)) : literal(TEXT, ',');
  checkArguments(call, inner.usage);
  return aggregate(subject, {
    name: call.name,
    distinct: call.distinct ?? false,
    separator,
    askedOrder: asked,
    rowOrder: scope.source.order,
    averageScale: scope.context.script.settings.averageScale,
    apply(name, type, value, { setting, order = [] } = {}): Value {
      if (call.distinct && setting === undefined) return atom(type, `${name}(DISTINCT ${collated(value)})${filter}`);
      const list = [collated(value), ...(setting === undefined ? [] : [setting])].join(', ');
      return atom(type, `${name}(${`${list} ${orderSql(order)}`.trimEnd()})${filter}`);
    },
  });
}

function rowNumber(scope: Scope): Value {
  if (!scope.usage) throw unsupported('ROWNUM() in this place', 'In WHERE, write AND ROWNUM() <= n.');
  scope.usage.numbersRows = true;
  return atom(INTEGER, `row_number() OVER (${orderSql(scope.source.order)})`);
}

export function translateCall(call: Call, scope: Scope): Value {
  const { name } = call;
  const aggregate = AGGREGATES.get(name);
  if (aggregate) return translateAggregate(call, aggregate, scope);
  if (name === 'ROWNUM' && call.operands.length === 0) return rowNumber(scope);
  const definition = FUNCTIONS.get(name);
  if (!definition) {
    const close = nearest(name, [...FUNCTIONS.keys(), ...AGGREGATES.keys()]);
    throw unsupported(`the function ${name}`, close ? `Did you mean "${close}"?` : '');
  }
  if (call.distinct || call.orderBy || call.separator || call.filter)
    throw new MockError(`${name} is not an aggregate.`);
  checkCount(call, definition.least, definition.most);
  const values = call.operands.map((operand) => translateExpression(operand, scope));
  return definition.translate({ name, context: scope.context, values }, ...values);
}
