import { compare } from '../translate/compare.js';
import { expectType, unify } from '../translate/convert.js';
import { atom, collated, NULL_VALUE, operand, operation, sqlCall, type Value } from '../translate/value.js';
import { BOOLEAN } from '../values/types.js';
import { type CallSite, type FunctionTable, MANY, rule } from './definition.js';

/** `results` has one more item than `conditions`: what to give when none holds. */
export function choose(conditions: readonly Value[], results: readonly Value[], construct = 'CASE'): Value {
  const { type, values } = unify(results, construct);
  const branches = conditions.map((condition, index) => `WHEN ${condition.sql} THEN ${values[index]?.sql}`);
  return atom(type, `CASE ${branches.join(' ')} ELSE ${values.at(-1)?.sql} END`);
}

export function coalesce(candidates: readonly Value[], construct: string): Value {
  const { type, values } = unify(candidates, construct);
  return sqlCall('coalesce', type, ...values, NULL_VALUE);
}

/** The first argument sets the type, unless it comes from a request. */
function ifNull({ name, values }: CallSite, first: Value, second: Value): Value {
  if (first.type.kind === 'null' || first.bound) return coalesce(values, name);
  return sqlCall('coalesce', first.type, first, expectType(second, { ...first.type, size: undefined }, name));
}

function decode({ name, context }: CallSite, subject: Value, ...rest: Value[]): Value {
  const otherwise = (rest.length % 2 === 1 ? rest.pop() : undefined) ?? NULL_VALUE;
  const tests = rest.filter((_, index) => index % 2 === 0).map((match) => compare(subject, 'IS', match, context));
  return choose(tests, [...rest.filter((_, index) => index % 2 === 1), otherwise], name);
}

function extreme({ name, values: candidates }: CallSite, first: Value): Value {
  if (candidates.length === 1) return first;
  const { type, values } = unify(candidates, name);
  return atom(type, `${name === 'LEAST' ? 'min' : 'max'}(${values.map(collated).join(', ')})`);
}

export const CHOICE_FUNCTIONS: FunctionTable = {
  COALESCE: rule(1, MANY, ({ name, values }) => coalesce(values, name)),
  'NVL IFNULL ISNULL': rule(2, 2, ifNull),
  NVL2: rule(3, 3, ({ name }, subject, ...results) =>
    choose([operation(BOOLEAN, `${operand(subject)} IS NOT NULL`)], results, name),
  ),
  CASEWHEN: rule(3, 3, ({ name }, test, ...results) => choose([expectType(test, BOOLEAN, name)], results, name)),
  NULLIF: rule(2, 2, ({ context }, first, second) =>
    sqlCall('iif', first.type, compare(first, '=', second, context), NULL_VALUE, first),
  ),
  DECODE: rule(3, MANY, decode),
  'GREATEST LEAST': rule(1, MANY, extreme),
};
