import type { ACCUMULATORS } from '../runtime/aggregates.js';
import { unsupported } from '../syntax/cursor.js';
import { asText, convert, expectType } from '../translate/convert.js';
import type { OrderTerm } from '../translate/scope.js';
import { operation, sqlCall, sqliteName, type Value } from '../translate/value.js';
import { BIGINT, BOOLEAN, DOUBLE, decimalType, INTEGER, type SqlType, TEXT } from '../values/types.js';
import { numberArgument } from './numbers.js';

export interface AggregateSite {
  readonly name: string;
  readonly distinct: boolean;
  readonly separator: Value;
  readonly askedOrder: readonly OrderTerm[];
  readonly rowOrder: readonly OrderTerm[];
  readonly averageScale: number;
  /** Calls a SQLite aggregate with the call's FILTER, and with its DISTINCT unless there is a `setting`. */
  apply(name: string, type: SqlType, value: Value, more?: { setting?: string; order?: readonly OrderTerm[] }): Value;
}

export type Aggregate = (value: Value, site: AggregateSite) => Value;

const own = (name: keyof typeof ACCUMULATORS): string => sqliteName(name);
const count: Aggregate = (value, site) => site.apply('count', INTEGER, value);

/** SQLite's `sum` fails beyond 64 bits, which a total of smaller integers cannot reach. */
const sumsNatively = ({ kind, size = 64 }: SqlType): boolean => kind === 'integer' && size < 64;

const sum: Aggregate = (argument, site) => {
  const value = numberArgument(argument, site.name);
  if (sumsNatively(value.type)) return site.apply('sum', BIGINT, value);
  if (value.type.kind === 'double') return site.apply(own('double_sum'), DOUBLE, value);
  return site.apply(own('exact_sum'), decimalType(value.type.scale), value);
};

const average: Aggregate = (argument, site) => {
  const number = numberArgument(argument, site.name);
  const widens = site.averageScale > number.type.scale && number.type.kind !== 'double';
  const value = widens ? convert(number, decimalType(site.averageScale)) : number;
  const { type } = value;
  if (type.kind === 'double' || sumsNatively(type)) {
    return operation(type, `${sum(value, site).sql} / ${count(value, site).sql}`);
  }
  const exact = site.apply(own('exact_average'), type.kind === 'decimal' ? type : decimalType(0), value);
  return convert(exact, type);
};

function variance(lostDegrees: number): Aggregate {
  return (value, site) => {
    if (site.distinct) throw unsupported(`${site.name}(DISTINCT …)`);
    return site.apply(own('variance'), DOUBLE, expectType(value, DOUBLE, site.name), { setting: String(lostDegrees) });
  };
}

function deviation(lostDegrees: number): Aggregate {
  return (value, site) => sqlCall('sqrt', DOUBLE, variance(lostDegrees)(value, site));
}

function ofBooleans(name: 'min' | 'max'): Aggregate {
  return (value, site) => site.apply(name, BOOLEAN, expectType(value, BOOLEAN, site.name));
}

const median: Aggregate = (argument, site) => {
  if (site.distinct) throw unsupported('MEDIAN(DISTINCT …)');
  const value = numberArgument(argument, site.name);
  return site.apply(own('median'), value.type, value, { order: [{ value }] });
};

const groupConcat: Aggregate = (value, { apply, distinct, separator, askedOrder, rowOrder }) => {
  const order = [...askedOrder, ...(distinct ? [{ value }] : rowOrder)];
  return apply(distinct ? own('join_distinct') : 'group_concat', TEXT, asText(value), {
    setting: separator.sql,
    order,
  });
};

export const AGGREGATES: ReadonlyMap<string, Aggregate> = new Map<string, Aggregate>([
  ['COUNT', count],
  ['SUM', sum],
  ['AVG', average],
  ['MIN', (value, site): Value => site.apply('min', value.type, value)],
  ['MAX', (value, site): Value => site.apply('max', value.type, value)],
  ['EVERY', ofBooleans('min')],
  ['SOME', ofBooleans('max')],
  ['ANY', ofBooleans('max')],
  ['VAR_POP', variance(0)],
  ['VAR_SAMP', variance(1)],
  ['STDDEV_POP', deviation(0)],
  ['STDDEV_SAMP', deviation(1)],
  ['MEDIAN', median],
  ['GROUP_CONCAT', groupConcat],
]);
