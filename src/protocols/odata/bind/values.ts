import { instantKey } from '../../../base/formats/dates/instant.js';
import { decimalText, parseDecimal } from '../../../base/formats/decimal/decimal.js';
import { anyOf, call, constant, type Expression, type Path, ROW_NUMBER } from '../../../data/expressions/expression.js';
import { NULL_DATUM, numberDatum } from '../../../data/sql/datum.js';
import type { Datum } from '../../../data/sql/dialect.js';
import { EDM_TYPES, type Property, type PropertyType, ROW_KEY } from '../service.js';
import { refusal } from '../syntax/reader.js';
import type { Literal, Place } from '../syntax/tree.js';

/** An expression of the row API, with its type in OData. */
export interface Value {
  /** An `entity` is a parent, and its expression says that it is there. */
  readonly type: PropertyType | 'null' | 'entity';
  readonly expression: Expression;
  readonly literal?: Literal;
}

export const TRUE = call('and');
export const FALSE = call('or');
export const NULL: Value = { type: 'null', expression: constant(NULL_DATUM) };

export function typeName(type: Value['type']): string {
  return type === 'null' ? 'null' : type === 'entity' ? 'an entity' : EDM_TYPES[type];
}

export function propertyValue({ type, column }: Property, path?: Path): Value {
  return { type, expression: column === ROW_KEY ? ROW_NUMBER : { kind: 'column', column, ...path } };
}

export function literalValue(literal: Literal): Value {
  return { type: literal.type, expression: constant(datumOf(literal), literal.place.part), literal };
}

function datumOf({ type, text, place }: Literal): Datum {
  switch (type) {
    case 'null':
      return NULL_DATUM;
    case 'integer':
    case 'decimal': {
      const decimal = parseDecimal(text);
      if (!decimal || !Number.isFinite(Number(text))) throw refusal(place, 'the number is out of range.');
      const datum = numberDatum(decimalText(decimal));
      return datum.type === 'double' ? { type: 'decimal', text: `${datum.text}.0` } : datum;
    }
    case 'timestamp':
      return { type, text: inUtc(text) ?? text };
    case 'time':
      return { type: 'text', text: text.length === 5 ? `${text}:00` : text.replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '') };
    default:
      return { type: type === 'guid' ? 'text' : type, text };
  }
}

/** An ISO timestamp as SQL writes one, with no zone. Undefined for any other text. */
export function inUtc(text: string): string | undefined {
  const [day, time = '00:00:00'] = instantKey(text)?.split('T') ?? [];
  // An offset can take the last day of 9999 into a year that SQL lacks.
  return day && `${day} ${time.startsWith('24') ? '23:59:59.999999999' : time}`;
}

/** The values of one family can be compared. A GUID may be in quotes, as many clients write it. */
const FAMILIES: Partial<Record<Value['type'], string>> = {
  integer: 'number',
  decimal: 'number',
  text: 'text',
  guid: 'text',
  date: 'moment',
  timestamp: 'moment',
  time: 'time',
  boolean: 'boolean',
};

export function checkComparable(left: Value, right: Value, place: Place): void {
  const family = FAMILIES[left.type];
  if (left.type === 'null' || right.type === 'null' || (family && family === FAMILIES[right.type])) return;
  const hint = right.literal?.type === 'text' && family ? ' Only a string has quotes.' : '';
  throw refusal(place, `${typeName(left.type)} cannot be compared with ${typeName(right.type)}.${hint}`);
}

export function isNull({ type, expression }: Value): Expression {
  if (type === 'null') return TRUE;
  return expression.kind === 'value' ? FALSE : call(type === 'entity' ? 'not' : 'isNull', expression);
}

/** That it equals one of the literals. Unlike in SQL, a null equals a null. */
export function isAmong(value: Value, literals: readonly Literal[]): Expression {
  const items = literals.flatMap((literal) => {
    const item = literalValue(literal);
    checkComparable(value, item, literal.place);
    if (item.type === 'null') return [];
    if (item.type !== 'guid' && value.type !== 'guid') return [item.expression];
    // The letter case of a GUID means nothing, and in this form an index still finds it.
    const spellings = [literal.text.toLowerCase(), literal.text.toUpperCase(), literal.text];
    return spellings.map((text) => constant({ type: 'text', text }, literal.place.part));
  });
  const operator = items.length > 1 ? 'in' : 'eq';
  const tests = items.length > 0 && value.type !== 'null' ? [call(operator, value.expression, ...items)] : [];
  return anyOf(literals.some(({ type }) => type === 'null') ? [...tests, isNull(value)] : tests);
}
