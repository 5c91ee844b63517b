import { MockError } from '../../../../base/errors/mock-error.js';
import type { Comparison } from '../syntax/tree.js';
import { comparedNumber, comparedText, foldCase, globPattern } from '../values/comparing.js';
import { conversionFault } from '../values/conversion.js';
import { cellOfPlainText } from '../values/decimal-cell.js';
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  decimalType,
  type Kind,
  type SqlType,
  TEXT,
  typeCode,
  typeName,
} from '../values/types.js';
import type { Context } from './context.js';
import { asText, convert } from './convert.js';
import { atom, collated, literal, operand, operation, primitive, type Value } from './value.js';

/** A literal that can never match is the author's mistake, unless the other side's type came from a request. */
function textAs(value: Value, { type, bound }: Value, context: Context): Value {
  const target = type.kind === 'timestamp' ? { ...type, scale: 9 } : type;
  const code = typeCode(target);
  const constant = context.mapConstant(value, target, code, (cell) => comparedText(String(cell), target));
  const written = value.literal?.cell;
  if (written && !bound && constant?.literal?.cell === null) throw new MockError(conversionFault(written, TEXT, type));
  return constant ?? primitive('compared_text', target, value, code);
}

function decimalAsNumber(value: Value, context: Context): Value {
  const constant = context.mapConstant(value, BIGINT, 'number', (cell) => comparedNumber(String(cell)));
  return constant ?? primitive('compared_number', BIGINT, value);
}

function integerAsDecimal(value: Value, context: Context): Value {
  const type = decimalType(0);
  return context.mapConstant(value, type, 'decimal', (cell) => cellOfPlainText(String(cell))) ?? convert(value, type);
}

function folded(value: Value, context: Context): Value {
  return (
    context.mapConstant(value, TEXT, 'fold', (cell) => foldCase(String(cell))) ?? primitive('fold_case', TEXT, value)
  );
}

/** Lets a DATE column stay bare: midnight is the date itself, and any later time sorts after it. */
function timestampAsDate(value: Value, { type }: Value): Value {
  return atom(type, `replace(${operand(value)} || '|', ' 00:00:00|', '')`);
}

type Adapter = (value: Value, other: Value, context: Context) => Value;

const asDouble: Adapter = (value) => convert(value, DOUBLE);
const asOther: Adapter = (value, other) => convert(value, other.type);
const unchanged: Adapter = (value) => value;

/** How a value of the first kind is made comparable with one of the second, which stays as it is. */
const ADAPTERS: Partial<Record<`${Kind}>${Kind}`, Adapter>> = {
  'integer>double': unchanged,
  'double>integer': unchanged,
  'integer>boolean': (value): Value => convert(value, BOOLEAN),
  'integer>decimal': (value, _, context): Value => integerAsDecimal(value, context),
  'decimal>integer': (value, _, context): Value => decimalAsNumber(value, context),
  'decimal>double': asDouble,
  'date>timestamp': asOther,
  'timestamp>date': timestampAsDate,
  'interval>integer': unchanged,
};

function adapterFor(from: SqlType, to: SqlType): Adapter | undefined {
  return from.kind === 'text' ? textAs : ADAPTERS[`${from.kind}>${to.kind}`];
}

/** Makes two values comparable in SQLite. A column stays bare where it can, so that its index applies. */
export function comparable(left: Value, right: Value, context: Context): [Value, Value] {
  const [leftType, rightType] = [left.type, right.type];
  if (leftType.kind === 'null' || rightType.kind === 'null') return [left, right];
  if (leftType.kind === rightType.kind) {
    if (leftType.unit !== rightType.unit) return [inFinestUnit(left), inFinestUnit(right)];
    const ignoresCase = leftType.variant === 'ignoreCase' || rightType.variant === 'ignoreCase';
    return ignoresCase ? [folded(left, context), folded(right, context)] : [left, right];
  }
  const [forLeft, forRight] = [adapterFor(leftType, rightType), adapterFor(rightType, leftType)];
  const prefersLeft = right.form === 'column' && left.form !== 'column';
  if (forLeft && (prefersLeft || !forRight)) return [forLeft(left, right, context), right];
  if (forRight) return [left, forRight(right, left, context)];
  // A request's value of another type altogether is read as text, and matches nothing if it cannot be.
  if (right.bound) return comparable(left, asText(right), context);
  if (left.bound) return comparable(asText(left), right, context);
  throw new MockError(`cannot compare ${typeName(leftType)} with ${typeName(rightType)}.`);
}

function inFinestUnit(value: Value): Value {
  const { unit } = value.type;
  return convert(value, { ...value.type, unit: unit === 'YEAR' || unit === 'MONTH' ? 'MONTH' : 'MILLISECOND' });
}

export function compare(left: Value, operator: Comparison | 'IS', right: Value, context: Context): Value {
  const [first, second] = comparable(left, right, context);
  const secondCollates = second.form === 'column' && second.type.kind === first.type.kind;
  return operation(BOOLEAN, `${secondCollates ? operand(first) : collated(first)} ${operator} ${operand(second)}`);
}

export function junction(kind: 'AND' | 'OR', conditions: readonly Value[]): Value {
  const [first = literal(BOOLEAN, kind === 'AND' ? 1n : 0n)] = conditions;
  if (conditions.length <= 1) return first;
  const parts = conditions.map((value) => (value.form === 'choice' && kind === 'AND' ? operand(value) : value.sql));
  return { ...operation(BOOLEAN, parts.join(` ${kind} `)), form: kind === 'OR' ? 'choice' : 'operation' };
}

export const negation = (value: Value): Value => operation(BOOLEAN, `NOT ${operand(value)}`);

/** Items that need the left side in different forms get a list each. */
export function inList(left: Value, items: readonly Value[], context: Context): Value {
  const lists = new Map<string, string[]>();
  for (const item of items) {
    const [first, second] = comparable(left, item, context);
    const key = collated(first);
    const list = lists.get(key) ?? [];
    list.push(second.sql);
    lists.set(key, list);
  }
  return junction(
    'OR',
    [...lists].map(([key, list]) => operation(BOOLEAN, `${key} IN (${list.join(', ')})`)),
  );
}

export function like(left: Value, pattern: Value, escapeCharacter: Value | undefined, context: Context): Value {
  const text = asText(left);
  const written = pattern.literal?.cell;
  // HSQLDB treats a pattern with no wildcard as `=`, which ignores trailing spaces.
  if (typeof written === 'string' && pattern.type.kind === 'text' && !escapeCharacter && !/[%_]/.test(written)) {
    return compare(text, '=', pattern, context);
  }
  const fold = (value: Value): Value => (text.type.variant === 'ignoreCase' ? folded(value, context) : value);
  const wanted = fold(asText(pattern));
  const glob = escapeCharacter
    ? primitive('glob_pattern', TEXT, wanted, fold(asText(escapeCharacter)))
    : (context.mapConstant(wanted, TEXT, 'glob', (cell) => globPattern(String(cell))) ??
      primitive('glob_pattern', TEXT, wanted));
  // Without the `+`, SQLite prepares the statement again for each value of the pattern.
  return operation(BOOLEAN, `${operand(fold(text))} GLOB ${glob.bound ? '+' : ''}${glob.sql}`);
}
