import { getNamedType, getNullableType, isEnumType, isInputObjectType, isListType } from 'graphql';
import { type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { allOf, anyOf, call, cell, type Expression } from '../../../data/expressions/expression.js';
import { type Comparison, filterCondition } from '../../../data/expressions/filters.js';
import { readTyped } from '../../../data/expressions/typed-values.js';
import { bareName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import { badInput } from '../errors.js';
import type { Input } from '../request/values.js';
import type { Binder } from './binder.js';
import { cellsFor, storedAs } from './leaves.js';

type Compare = (value: JsonValue) => Expression | undefined;
type Operator = (column: Column, name: string) => Compare;

/** The made schema's operators, and what Hasura, Prisma and Amplify call them. */
const OPERATORS: ReadonlyMap<string, Comparison> = new Map(
  Object.entries({
    eq: ['eq', 'equals', 'in'],
    ne: ['ne', 'neq', 'notin', 'nin'],
    gt: ['gt'],
    gte: ['gte', 'ge'],
    lt: ['lt'],
    lte: ['lte', 'le'],
    like: ['contains'],
    null: ['isnull'],
  }).flatMap(([comparison, names]) => names.map((name) => [name, comparison as Comparison] as const)),
);

/** An input that is named like a column: a value, a list of values, or an object of operators. */
export function bindComparison(binder: Binder, column: Column, input: Input): Compare {
  const type = getNamedType(input.type);
  if (!isInputObjectType(type)) return comparing(column, 'eq', input, input.name);
  // Many columns share one type of operators, so it is bound once for all of them.
  const operators = binder.each(`${type.name} comparing`, Object.values(type.getFields()), (operator): Operator => {
    const isObject = isInputObjectType(getNamedType(operator.type));
    const comparison = isObject ? undefined : OPERATORS.get(bareName(operator.name));
    if (comparison) return (own, name): Compare => comparing(own, comparison, operator, `${name}.${operator.name}`);
    const fail = binder.unbound(`${type.name}.${operator.name}`, 'it is no known comparison');
    return (): Compare => (value) => (value === null ? undefined : fail());
  });
  const allIn = (object: JsonValue): Expression | undefined =>
    allOf(Object.entries(object ?? {}).map(([name, value]) => operators.get(name)?.(column, input.name)(value)));
  return (value) => (Array.isArray(value) ? anyOf(value.map((one) => allIn(one) ?? call('and'))) : allIn(value));
}

/** As in REST, `ne` also finds the rows that have no value. */
function comparing(column: Column, comparison: Comparison, input: Input, parameter: string): Compare {
  const type = getNamedType(input.type);
  const isList = isListType(getNullableType(input.type));
  const isEnum = isEnumType(type) && column.type === 'text';
  const isEquality = comparison === 'eq' || comparison === 'ne';
  const subject = isEnum ? call('lower', cell(column)) : cell(column);
  const textsOf = (value: JsonValue): string[] => {
    const isJson = typeof value === 'object' || (column.type === 'json' && isEquality);
    const text = isJson ? stringifyJson(value) : String(storedAs(column, value));
    // An id is opaque to a client, so one that the column cannot hold is just not found.
    if (type.name === 'ID' && isEquality && !readTyped(text, column, false)) return [];
    return isEnum ? cellsFor(text) : [text];
  };
  return (value) => {
    if (value === null && (isList || !isEquality)) throw badInput(`"${parameter}" must not be null.`);
    if (comparison === 'null') return call(value === true ? 'isNull' : 'notNull', subject);
    if (value === null) return call(comparison === 'eq' ? 'isNull' : 'notNull', subject);
    const items = isList && Array.isArray(value) ? value : [value];
    if (items.includes(null)) throw badInput(`"${parameter}" must not hold a null.`);
    const values = items.flatMap(textsOf);
    if (values.length === 0) return call(comparison === 'ne' ? 'and' : 'or');
    // A team's `tag: "red"` looks among the items of a JSON array.
    const findsItems = type.name !== 'JSON';
    const texts = findsItems && column.type === 'json' ? items.map(String) : values;
    return filterCondition({ parameter, values: texts, comparison, column, subject, findsItems });
  };
}
