import { oneOf } from './choice.js';
import { comparable, introduce } from './compare.js';
import { meet } from './constants.js';
import { groupKey, hasSpellings } from './instants.js';
import { asMember, readAsDocument, readAsPath } from './json.js';
import { typeGlob, typeLike } from './like.js';
import { usedAs, usedInOrder } from './misuse.js';
import {
  average,
  exactTotal,
  format,
  keepsNumber,
  modulo,
  onNumbers,
  power,
  round,
  sum,
  toFifteenDigits,
} from './number-functions.js';
import type { Call, Rule } from './typed.js';
import { type Typed, through, type Value } from './typed.js';
import { DECIMAL, FLOAT, INTEGER, isMoment, JSON_TYPE, TEXT, TIME, TRUTH, type Type, UNKNOWN } from './types.js';

const gives =
  (type: Type): Rule =>
  (): ReturnType<Rule> => ({ type });

/** One of the values, picked by a function or `CASE`. */
export function picked(values: readonly Value[]): Value {
  const value = oneOf(values);
  if (value.type.kind === 'json') meet(value, JSON_TYPE);
  return value.type.kind === 'boolean' ? { ...value, type: TRUTH } : value;
}

const condition: Rule = ({ args, typing }) => {
  const isTest = (_: Typed, at: number): boolean => at % 2 === 0 && at < args.length - 1;
  for (const test of args.filter(isTest)) usedAs('boolean', test, typing);
  return picked(args.filter((argument, at) => !isTest(argument, at)));
};

const nullIf: Rule = ({ args, typing }) => {
  const [value, other] = args;
  if (!value || !other) return { type: UNKNOWN };
  if (!hasSpellings(value) || value.constant) {
    introduce(value, other, false, typing);
    return picked([value]);
  }
  const [left, right] = comparable([value, other], false, typing);
  return {
    ...picked([value]),
    sql: () => `CASE WHEN (${left?.sql()}) = (${right?.sql()}) THEN NULL ELSE ${value.sql()} END`,
  };
};

/** SQLite's own function still picks, so that the row's other columns come from the row that it picked. */
const extreme: Rule = (call) => {
  const value = picked(call.args);
  for (const argument of call.args) usedInOrder(argument, call.typing);
  if (isMoment(value.type)) readAsMoments(call.args, value.type.spelling);
  if (!hasSpellings(value)) return value;
  const sql = call.with(call.args.map((argument) => through('csvmock_with_key', argument)));
  return { ...value, sql: () => `csvmock_without_key(${sql()})` };
};

function readAsMoments(values: readonly Typed[], spelling: string | undefined): void {
  for (const { constant } of values) if (constant) constant.moment ??= { spelling, isBound: false, as: 'iso' };
}

const count: Rule = (call) => ({
  type: INTEGER,
  sql: call.with(call.node.distinct ? call.args.map(groupKey) : call.args),
});

function listing({ node, args: [first] }: Call, sql: () => string, isArray: boolean): () => string {
  if (!node.distinct || !first || !hasSpellings(first)) return sql;
  return () => `${isArray ? 'json' : ''}(csvmock_distinct_instants(${sql()}, ${Number(isArray)}))`;
}

/** The argument still meets what the result does, as in `active = lower('${on}')`. */
const onText: Rule = ({ args }) => ({ ...oneOf(args.slice(0, 1)), type: TEXT });

/** SQLite cannot read every zone that a file can have, such as `+0200` and `UTC`. */
const onMoment =
  (type: Type, place = 0): Rule =>
  (call): ReturnType<Rule> => {
    const value = call.args[place];
    const result = { type: { ...type, spelling: value?.type.spelling }, inside: value?.constant };
    const mayHaveZone = value?.constant && /:|^$/.test(value.constant.text ?? '');
    if (!value || value.type.kind === 'null' || !(hasSpellings(value) || mayHaveZone)) return result;
    const read = call.with(call.args.with(place, through('csvmock_instant', value)));
    const isCheap = call.args.every(({ isPlain }) => isPlain);
    return { ...result, sql: isCheap ? (): string => `coalesce(${call.with(call.args)()}, ${read()})` : read };
  };

const timeDifference: Rule = (call) => ({ type: TEXT, sql: call.with(call.args.map(groupKey)) });

/** `roles` has a letter for each argument, and its last `repeats` letters go on: a document, a path, a key or a value. */
const onJson =
  (type: Type, roles: string, repeats = 1): Rule =>
  (call): ReturnType<Rule> => {
    const args = call.args.map((argument, at) => {
      const role = roles[at] ?? roles[roles.length - repeats + ((at - roles.length) % repeats)];
      if (role === 'd') readAsDocument(argument, call.typing);
      if (role === 'p') readAsPath(argument, call.typing);
      return role === 'v' ? asMember(argument, call.typing) : argument;
    });
    return { type, sql: listing(call, call.with(args), true) };
  };

const like: Rule = ({ node, args: [pattern, operand, mark], typing }) =>
  pattern && operand ? typeLike(node, operand, pattern, mark, typing) : { type: TRUTH };

const glob: Rule = ({ node, args: [pattern, operand], typing }) =>
  pattern && operand ? typeGlob(node, operand, pattern, typing) : { type: TRUTH };

/** Each rule with the names of its functions. Any other function gives a value of unknown type. */
const RULES: readonly (readonly [names: string, rule: Rule])[] = [
  ['COALESCE IFNULL', ({ args }): Value => picked(args)],
  ['IIF IF', condition],
  ['NULLIF', nullIf],
  ['MIN MAX', extreme],
  ['LIKELY UNLIKELY LIKELIHOOD FIRST_VALUE LAST_VALUE NTH_VALUE', ({ args }): Value => picked(args.slice(0, 1))],
  ['LAG LEAD', ({ args }): Value => picked(args.toSpliced(1, 1))],
  ['COUNT', count],
  ['SUM', onNumbers(sum)],
  ['TOTAL', onNumbers(exactTotal('csvmock_total'))],
  ['AVG', onNumbers(average)],
  ['ROUND', onNumbers(round)],
  ['MEDIAN PERCENTILE PERCENTILE_CONT', onNumbers(toFifteenDigits)],
  ['ABS CEIL CEILING FLOOR TRUNC SIGN', onNumbers(keepsNumber)],
  ['MOD', onNumbers(modulo)],
  ['POW POWER', onNumbers(power)],
  ['PRINTF FORMAT', format],
  ['PERCENTILE_DISC', onNumbers(gives(DECIMAL))],
  ['SQRT EXP LN LOG LOG2 LOG10 PI RADIANS DEGREES SIN COS TAN SINH COSH TANH', onNumbers(gives(FLOAT))],
  ['ASIN ACOS ATAN ATAN2 ASINH ACOSH ATANH', onNumbers(gives(FLOAT))],
  ['PERCENT_RANK CUME_DIST', gives(DECIMAL)],
  ['LENGTH OCTET_LENGTH INSTR UNICODE RANDOM ROW_NUMBER RANK DENSE_RANK NTILE', gives(INTEGER)],
  ['CHANGES TOTAL_CHANGES LAST_INSERT_ROWID', gives(INTEGER)],
  ['UPPER LOWER TRIM', onText],
  ['LTRIM RTRIM SUBSTR SUBSTRING REPLACE CONCAT CONCAT_WS CHAR HEX QUOTE TYPEOF SOUNDEX', gives(TEXT)],
  [
    'GROUP_CONCAT STRING_AGG',
    (call): ReturnType<Rule> => ({ type: TEXT, sql: listing(call, call.with(call.args), false) }),
  ],
  ['LIKE', like],
  ['GLOB', glob],
  ['REGEXP', gives(TRUTH)],
  ['DATE', onMoment({ kind: 'date' })],
  ['DATETIME', onMoment({ kind: 'timestamp' })],
  ['TIME', onMoment(TIME)],
  ['STRFTIME', onMoment(TEXT, 1)],
  ['JULIANDAY', onMoment(DECIMAL)],
  ['UNIXEPOCH', onMoment({ kind: 'integer', mayWiden: true })],
  ['TIMEDIFF', timeDifference],
  ['JSON JSON_REMOVE', onJson(JSON_TYPE, 'dp')],
  ['JSON_PATCH', onJson(JSON_TYPE, 'dd')],
  ['JSON_ARRAY JSON_GROUP_ARRAY', onJson(JSON_TYPE, 'v')],
  ['JSON_OBJECT JSON_GROUP_OBJECT', onJson(JSON_TYPE, 'kv', 2)],
  ['JSON_SET JSON_INSERT JSON_REPLACE JSON_ARRAY_INSERT', onJson(JSON_TYPE, 'dpv', 2)],
  ['JSON_EXTRACT JSONB JSONB_EXTRACT JSONB_REMOVE JSONB_PATCH', onJson(UNKNOWN, 'dp')],
  ['JSONB_SET JSONB_INSERT JSONB_REPLACE', onJson(UNKNOWN, 'dpv', 2)],
  ['JSON_TYPE JSON_PRETTY', onJson(TEXT, 'dp')],
  ['JSON_ARRAY_LENGTH JSON_ERROR_POSITION', onJson(INTEGER, 'dp')],
  ['JSON_VALID', onJson(TRUTH, 'dk')],
];

export const FUNCTION_RULES: ReadonlyMap<string, Rule> = new Map(
  RULES.flatMap(([names, rule]) => names.split(' ').map((name) => [name, rule] as const)),
);
