import { MockError } from '../../../../base/errors/mock-error.js';
import { conversion } from '../values/conversion.js';
import {
  DOUBLE,
  decimalType,
  isDated,
  isNumber,
  NULL_TYPE,
  type SqlType,
  TEXT,
  typeCode,
  typeName,
} from '../values/types.js';
import { atom, isConstant, literal, primitive, type Value } from './value.js';

function needsNoWork(from: SqlType, to: SqlType): boolean {
  if (from.kind !== to.kind) return from.kind === 'interval' && to.kind === 'integer';
  if (to.kind === 'text') return to.size === undefined;
  if (to.kind === 'integer') return (from.size ?? 64) <= (to.size ?? 64);
  if (to.kind === 'decimal') return false;
  return from.scale <= to.scale && from.unit === to.unit;
}

/** `CAST`. A value that does not convert fails when a row needs it, so an untaken branch of a CASE does no harm. */
export function convert(value: Value, to: SqlType, status = value.bound ? 400 : 500): Value {
  const from = value.type;
  if (from.kind === 'null') return { ...value, type: to, form: value.form === 'column' ? 'atom' : value.form };
  if (needsNoWork(from, to)) {
    const keepsCollation = value.form !== 'column' || (from.variant === 'ignoreCase') === (to.variant === 'ignoreCase');
    return { ...value, type: to, form: keepsCollation ? value.form : 'atom' };
  }
  const change = conversion(from, to);
  if (!change) throw new MockError(`cannot convert ${typeName(from)} to ${typeName(to)}.`);
  // A time takes the day on which the statement runs.
  const constant = from.kind === 'time' && to.kind === 'timestamp' ? undefined : value.literal;
  const cell = constant && (constant.cell === null ? null : change(constant.cell));
  if (cell !== undefined) return literal(to, cell);
  if (from.kind === 'integer' && to.kind === 'double') return atom(to, `CAST(${value.sql} AS REAL)`);
  if (from.kind === 'integer' && to.kind === 'text' && !to.size) return atom(to, `CAST(${value.sql} AS TEXT)`);
  return primitive('cast', to, value, `${typeCode(from)}>${typeCode(to)}`, status);
}

export const asText = (value: Value): Value => (value.type.kind === 'text' ? value : convert(value, TEXT));

/** The type that holds the values of both, if there is one. */
function widerType(left: SqlType, right: SqlType): SqlType | undefined {
  if (left.kind === 'null' || typeCode(left) === typeCode(right)) return right;
  if (right.kind === 'null') return left;
  const scale = Math.max(left.scale, right.scale);
  if (isNumber(left) && isNumber(right)) {
    if (left.kind === 'double' || right.kind === 'double') return DOUBLE;
    if (left.kind === 'decimal' || right.kind === 'decimal') return decimalType(scale);
    return { ...left, size: Math.max(left.size ?? 64, right.size ?? 64) };
  }
  if (isDated(left) && isDated(right)) return { kind: 'timestamp', scale };
  if (left.kind !== right.kind || left.kind === 'interval') return undefined;
  const ignoresCase = left.variant === 'ignoreCase' || right.variant === 'ignoreCase';
  return { kind: left.kind, scale, variant: ignoresCase ? 'ignoreCase' : undefined };
}

function widestType(values: readonly Value[]): SqlType | undefined {
  let type: SqlType | undefined = NULL_TYPE;
  for (const value of values) type &&= widerType(type, value.type);
  return type;
}

/** The type of a result that may be any of `values`. A request's value, whose type was a guess, gives way. */
export function commonType(values: readonly Value[], construct: string): SqlType {
  const widest = widestType(values);
  if (widest) return widest;
  const settled = widestType(values.filter((value) => !value.bound));
  if (settled) return settled.kind === 'null' || settled.kind === 'text' ? TEXT : settled;
  const names = new Set(values.filter(({ type }) => type.kind !== 'null').map(({ type }) => typeName(type)));
  throw new MockError(`${construct} mixes ${[...names].join(' and ')}. CAST them to one type.`);
}

/** Like `convert`, but text is neither cut nor padded, and a value of the very type keeps its written digits. */
export function widen(value: Value, to: SqlType): Value {
  if (typeCode(value.type) === typeCode(to)) return value;
  return convert(value, to.kind === 'text' ? { ...to, size: undefined } : to);
}

export function unify(values: readonly Value[], construct: string): { type: SqlType; values: Value[] } {
  const type = commonType(values, construct);
  return { type, values: values.map((value) => widen(value, type)) };
}

/** A value for a place that takes `type`. Only text and constants change their family. */
export function expectType(value: Value, type: SqlType, place: string): Value {
  if (type.kind === 'text') return asText(value);
  const fits = widerType(value.type, type) || value.type.kind === 'text' || isConstant(value);
  if (fits && (value.type.kind === 'null' || conversion(value.type, type))) return convert(value, type);
  throw new MockError(`${place} takes ${typeName(type)}, not ${typeName(value.type)}.`);
}
