import { MockError } from '../../../../base/errors/mock-error.js';
import type { Unit } from '../../../../base/formats/dates/sql-shift.js';
import { parseDecimal } from '../../../../base/formats/decimal/decimal.js';
import type { Operator } from '../syntax/tree.js';
import { cellOfDecimal } from '../values/decimal-cell.js';
import { fitsBits } from '../values/from-text.js';
import {
  BIGINT,
  CASELESS_TEXT,
  DATE,
  DOUBLE,
  decimalType,
  INTEGER,
  intervalType,
  isDated,
  isMoment,
  isNumber,
  type SqlType,
  TEXT,
  TIMESTAMP,
  typeName,
} from '../values/types.js';
import { asText, convert, expectType } from './convert.js';
import { literal, NULL_VALUE, operand, operation, primitive, type Value } from './value.js';

type Arithmetic = Exclude<Operator, '||'>;

const EXACT = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide' } as const;

export function numberLiteral(text: string): Value {
  const value = parseDecimal(text);
  if (!value || !Number.isFinite(Number(text))) throw new MockError(`the number ${text.slice(0, 40)} is out of range.`);
  if (text.includes('E')) return literal(DOUBLE, Number(text));
  if (text.includes('.') || !fitsBits(value.units)) return literal(decimalType(value.scale), cellOfDecimal(value));
  return literal(fitsBits(value.units, 32) ? INTEGER : BIGINT, value.units);
}

export function concatenate(values: readonly Value[]): Value {
  const type = values.some((value) => value.type.variant === 'ignoreCase') ? CASELESS_TEXT : TEXT;
  return operation(type, values.map((value) => operand(asText(value))).join(' || '));
}

/** SQLite gives null for a division by zero, where HSQLDB fails. */
export function divisor(value: Value): Value {
  return value.literal && Number(value.literal.cell) !== 0 ? value : primitive('divisor', value.type, value);
}

function native(type: SqlType, left: Value, operator: Arithmetic, right: Value): Value {
  return operation(type, `${operand(left)} ${operator} ${operand(operator === '/' ? divisor(right) : right)}`);
}

/** The bits that a result of two integers may need. */
function resultBits(left: Value, operator: Arithmetic, right: Value): number {
  const bits = ({ literal: known, type }: Value): number =>
    known?.cell ? known.cell.toString(2).length + 1 : (type.size ?? 64);
  if (operator === '/') return left.type.size ?? 64;
  return Math.max(32, operator === '*' ? bits(left) + bits(right) : Math.max(bits(left), bits(right)) + 1);
}

function numeric(left: Value, operator: Arithmetic, right: Value): Value {
  const kinds = [left.type.kind, right.type.kind];
  if (kinds.includes('double')) return native(DOUBLE, convert(left, DOUBLE), operator, convert(right, DOUBLE));
  // SQLite would turn an integer that overflows into an inexact REAL.
  const size = kinds.includes('decimal') ? Number.POSITIVE_INFINITY : resultBits(left, operator, right);
  if (size <= 64) return native({ ...INTEGER, size }, left, operator, right);
  const scale = operator === '*' ? left.type.scale + right.type.scale : Math.max(left.type.scale, right.type.scale);
  return primitive(EXACT[operator], decimalType(scale), left, right, scale);
}

export function negative(value: Value): Value {
  const { type } = value;
  if (type.kind === 'decimal') return primitive('negate', type, value);
  if (isNumber(type) || type.kind === 'interval' || type.kind === 'null') return operation(type, `-${operand(value)}`);
  throw new MockError(`cannot negate ${typeName(type)}.`, value.bound ? 400 : 500);
}

/** `3 DAY`. Only seconds have a fraction. */
export function interval(amount: Value, unit: Unit): Value {
  if (amount.type.kind === 'interval') return convert(amount, intervalType(unit));
  return { ...expectType(amount, unit === 'SECOND' ? DOUBLE : BIGINT, 'an INTERVAL'), type: intervalType(unit) };
}

export function shifted(moment: Value, by: Value): Value {
  return primitive('shift', moment.type, moment, by, by.type.unit ?? 'DAY');
}

/** `(to - from) unit`. */
export function difference(to: Value, from: Value, unit: Unit): Value {
  return primitive('units_between', intervalType(unit), from, to, unit);
}

function temporal(left: Value, operator: Arithmetic, right: Value): Value | undefined {
  const [first, second] = [left.type, right.type];
  const adds = operator === '+' || operator === '-';
  if (adds && isMoment(first) && second.unit) return shifted(left, operator === '-' ? negative(right) : right);
  if (operator === '+' && first.unit && isMoment(second)) return shifted(right, left);
  if (operator === '-' && first.kind === 'date' && second.kind === 'date') return difference(left, right, 'DAY');
  if (adds && first.unit && first.unit === second.unit) return native(first, left, operator, right);
  if (!adds && first.unit && isNumber(second)) {
    return interval(numeric({ ...left, type: DOUBLE }, operator, right), first.unit);
  }
  return operator === '*' && isNumber(first) && second.unit ? temporal(right, operator, left) : undefined;
}

export function arithmetic(left: Value, operator: Operator, right: Value): Value {
  const [first, second] = [left.type, right.type];
  if (first.kind === 'text' && second.unit) return arithmetic(momentOfText(left), operator, right);
  if (operator === '||' || (operator === '+' && (first.kind === 'text' || second.kind === 'text'))) {
    return concatenate([left, right]);
  }
  if (first.kind === 'null' || second.kind === 'null')
    return convert(NULL_VALUE, first.kind === 'null' ? second : first);
  if (isNumber(first) && isNumber(second)) return numeric(left, operator, right);
  // Text such as `007` from a URL is a number where only a number can stand.
  if (left.bound && first.kind === 'text' && isNumber(second)) return numeric(convert(left, second), operator, right);
  if (right.bound && second.kind === 'text' && isNumber(first)) return numeric(left, operator, convert(right, first));
  const result = temporal(left, operator, right);
  if (result) return result;
  const advice = isDated(first) ? ' Name a unit, as in d + 1 DAY or (a - b) HOUR.' : '';
  throw new MockError(`cannot work out ${typeName(first)} ${operator} ${typeName(second)}.${advice}`);
}

/** Text where a date is wanted: a DATE if it is a literal that spells only that. */
export function momentOfText(value: Value): Value {
  const isDate = String(value.literal?.cell).length === 10;
  return convert(value, isDate ? DATE : TIMESTAMP);
}
