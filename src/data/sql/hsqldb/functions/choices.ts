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

/** `second` in the type of `first`, unless that is unknown or only guessed from a request. */
function inFirstType(first: Value, second: Value, name: string): Value[] {
  if (first.type.kind === 'null' || first.bound) return [first, second];
  const type = { ...first.type, size: undefined };
  return [{ ...first, type }, expectType(second, type, name)];
}

function decode({ name, context }: CallSite, subject: Value, ...rest: Value[]): Value {
  const otherwise = (rest.length % 2 === 1 ? rest.pop() : undefined) ?? NULL_VALUE;
  const tests = rest.filter((_, index) => index % 2 === 0).map((match) => compare(subject, 'IS', match, context));
  return choose(tests, [...rest.filter((_, index) => index % 2 === 1), otherwise], name);
}

/** As in HSQLDB, a null makes the arguments before it count for nothing. */
function extreme({ name, values: candidates }: CallSite): Value {
  const { type, values } = unify(candidates, name);
  return values.reduce((best, next) => {
    const better = `${name === 'LEAST' ? 'min' : 'max'}(${collated(next)}, ${best.sql})`;
    return atom(type, `coalesce(${better}, ${next.sql})`);
  });
}

export const CHOICE_FUNCTIONS: FunctionTable = {
  COALESCE: rule(1, MANY, ({ name, values }) => coalesce(values, name)),
  'NVL IFNULL ISNULL': rule(2, 2, ({ name }, first, second) => coalesce(inFirstType(first, second, name), name)),
  NVL2: rule(3, 3, ({ name }, subject, first, second) =>
    choose([operation(BOOLEAN, `${operand(subject)} IS NOT NULL`)], inFirstType(first, second, name), name),
  ),
  CASEWHEN: rule(3, 3, ({ name }, test, ...results) => choose([expectType(test, BOOLEAN, name)], results, name)),
  NULLIF: rule(2, 2, ({ context }, first, second) =>
    sqlCall('iif', first.type, compare(first, '=', second, context), NULL_VALUE, first),
  ),
  DECODE: rule(3, MANY, decode),
  'GREATEST LEAST': rule(1, MANY, extreme),
};
