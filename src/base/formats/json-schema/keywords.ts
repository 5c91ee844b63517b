import type { AnySchemaObject, ErrorObject, FuncKeywordDefinition, JSONType } from 'ajv';
import { compareNumbers, parseDecimal, rescale } from '../decimal/decimal.js';
import type { ExactNumber, JsonValue } from '../json/json.js';
import { exactAt, identityKey } from './exact-values.js';

type Breach = Pick<ErrorObject, 'message' | 'params'>;
type Numeric = number | ExactNumber;

interface Place {
  readonly parentData: object | undefined;
  readonly parentDataProperty: string | number;
}

/** A keyword that sees numbers with all their digits. Its errors are worded as Ajv's own. */
export function exactKeyword<Wanted extends JsonValue, Found extends JsonValue>(
  keyword: string,
  types: { readonly schemaType?: JSONType; readonly type?: JSONType },
  compile: (wanted: Wanted) => (found: Found) => Breach | undefined,
): FuncKeywordDefinition {
  return {
    keyword,
    ...types,
    compile(schema: unknown, parent: AnySchemaObject): (data: unknown, place?: Place) => boolean {
      const check = compile(exactAt(parent, keyword, schema) as Wanted);
      const validate = Object.assign(
        (data: unknown, place?: Place): boolean => {
          const breach = check(exactAt(place?.parentData, place?.parentDataProperty ?? '', data) as Found);
          if (breach) validate.errors = [{ keyword, ...breach }];
          return !breach;
        },
        { errors: [] as Partial<ErrorObject>[] },
      );
      return validate;
    },
  };
}

const NUMBERS = { schemaType: 'number', type: 'number' } as const;

function bound(keyword: string, comparison: string, holds: (order: number) => boolean): FuncKeywordDefinition {
  return exactKeyword<Numeric, Numeric>(
    keyword,
    NUMBERS,
    (limit) => (found) =>
      holds(compareNumbers(found, limit))
        ? undefined
        : { message: `must be ${comparison} ${limit}`, params: { comparison, limit: Number(limit) } },
  );
}

function isMultiple(found: Numeric, step: Numeric): boolean {
  const [value, divisor] = [parseDecimal(String(found)), parseDecimal(String(step))];
  if (!value || !divisor) return false;
  const scale = Math.max(value.scale, divisor.scale);
  return divisor.units === 0n || rescale(value, scale).units % rescale(divisor, scale).units === 0n;
}

function firstRepeat(items: JsonValue[], keyOf: (item: JsonValue) => string): Breach | undefined {
  const seen = new Map<string, number>();
  for (const [i, item] of items.entries()) {
    const key = keyOf(exactAt(items, i, item));
    const j = seen.get(key);
    if (j !== undefined)
      return { message: `must NOT have duplicate items (items ## ${j} and ${i} are identical)`, params: { i, j } };
    seen.set(key, i);
  }
  return undefined;
}

export function uniqueItems(keyOf: (item: JsonValue) => string): FuncKeywordDefinition {
  const types = { schemaType: 'boolean', type: 'array' } as const;
  return exactKeyword<boolean, JsonValue[]>(
    'uniqueItems',
    types,
    (isUnique) => (items) => (isUnique ? firstRepeat(items, keyOf) : undefined),
  );
}

/**
 * In place of Ajv's. Those divide in binary, so that 1234567.89 is no multiple of 0.01; call a value's `valueOf` key;
 * and compare every pair of items.
 */
export const EXACT_KEYWORDS: readonly FuncKeywordDefinition[] = [
  bound('maximum', '<=', (order) => order <= 0),
  bound('minimum', '>=', (order) => order >= 0),
  bound('exclusiveMaximum', '<', (order) => order < 0),
  bound('exclusiveMinimum', '>', (order) => order > 0),
  exactKeyword<Numeric, Numeric>(
    'multipleOf',
    NUMBERS,
    (step) => (found) =>
      isMultiple(found, step)
        ? undefined
        : { message: `must be multiple of ${step}`, params: { multipleOf: Number(step) } },
  ),
  exactKeyword('const', {}, (allowedValue) => {
    const key = identityKey(allowedValue);
    return (found) =>
      identityKey(found) === key ? undefined : { message: 'must be equal to constant', params: { allowedValue } };
  }),
  exactKeyword<JsonValue[], JsonValue>('enum', { schemaType: 'array' }, (allowedValues) => {
    const keys = new Set(allowedValues.map((value, at) => identityKey(exactAt(allowedValues, at, value))));
    const breach = { message: 'must be equal to one of the allowed values', params: { allowedValues } };
    return (found) => (keys.has(identityKey(found)) ? undefined : breach);
  }),
  uniqueItems(identityKey),
];
