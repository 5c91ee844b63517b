import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import {
  ExactNumber,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  ownValue,
} from '../../../base/formats/json/json.js';
import { compileJavaRegex } from '../../../base/formats/regex/java-regex.js';
import { allOf, anyOf, call, cell, constant, type Expression } from '../../../data/expressions/expression.js';
import { contains } from '../../../data/expressions/filters.js';
import { readTyped } from '../../../data/expressions/typed-values.js';
import { fieldName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { OrderTerm } from '../../../data/rows/read.js';
import { textDatum } from '../../../data/sql/datum.js';
import type { RequestValues } from '../../../data/transformer/exchange.js';
import { numberField, type Resource } from '../resource.js';
import { NUMBER, subjectOf } from '../routes.js';

const RESERVED = [
  'q',
  'callback',
  '_',
  '_start',
  '_end',
  '_page',
  '_limit',
  '_sort',
  '_order',
  '_embed',
  '_expand',
  '_delay',
];

interface Filter {
  /** With dots, as in `home.city`. */
  readonly field: string;
  readonly operator: 'eq' | 'ne' | 'gte' | 'lte' | 'like';
  readonly values: readonly string[];
}

/** The filters and the order of a list, as json-server 0.17 reads them. */
export interface ListQuery {
  readonly filters: readonly Filter[];
  readonly search: string | undefined;
  readonly sort: readonly { readonly field: string; readonly descending: boolean }[];
}

export function readQuery(request: RequestValues): ListQuery {
  const fields = (request.queryFields?.() ?? []).filter(({ name }) => !RESERVED.includes(name));
  const orders = request.query('_order')?.[0]?.toLowerCase().split(',') ?? [];
  return {
    filters: fields.map(({ name, values }): Filter => {
      const [, field = '', operator = 'eq'] = /^(.*?)(?:_(ne|gte|lte|like))?(?:\[\d*\])?$/s.exec(name) ?? [];
      return { field, operator: operator as Filter['operator'], values };
    }),
    search: request.query('q')?.[0] || undefined,
    sort: (request.query('_sort')?.[0]?.split(',') ?? []).map((field, at) => ({
      field,
      descending: orders[at] === 'desc',
    })),
  };
}

/** In json-server a name must be spelled exactly. */
export function columnOf({ table, key, visibility }: Resource, field: string): Column | undefined {
  const column = visibility.column(table, field);
  return column && fieldName(column) === field ? column : field === numberField(table, key) ? NUMBER : undefined;
}

/** Whether SQL over the columns gives json-server's answer. `extras` names the fields that writes have kept beside them. */
export function fitsColumns(
  { filters, search, sort }: ListQuery,
  resource: Resource,
  extras: ReadonlySet<string>,
): boolean {
  const isPlain = (field: string): boolean => {
    const [top = ''] = field.split(/[.[]/);
    const column = columnOf(resource, field) ?? columnOf(resource, top);
    return !extras.has(top) && column?.type !== 'json' && (!column || fieldName(column) === field);
  };
  const readsAsText = ({ field, operator }: Filter): boolean =>
    operator !== 'like' || !['decimal', 'boolean'].includes(columnOf(resource, field)?.type ?? '');
  // In the text of a `json` cell, a search would also find keys and quotes.
  const isSearchable = extras.size === 0 && resource.table.columns.every(({ type }) => type !== 'json');
  return (
    [...filters, ...sort].every(({ field }) => isPlain(field)) &&
    filters.every(readsAsText) &&
    (!search || isSearchable)
  );
}

export function conditionOfQuery({ filters, search }: ListQuery, resource: Resource): Expression | undefined {
  const conditions = filters.map(({ field, operator, values }): Expression | undefined => {
    const column = columnOf(resource, field);
    if (!column) return operator === 'eq' ? undefined : anyOf([]);
    const subject = subjectOf(column);
    if (operator === 'like') {
      for (const pattern of values) patternOf(field, pattern);
      return anyOf(
        values.map((pattern) => call('matches', call('text', subject), constant(textDatum(`(?i)${pattern}`)))),
      );
    }
    const isRange = operator === 'gte' || operator === 'lte';
    const typed = values.flatMap((text) => readTyped(text, column, isRange) ?? []).map((datum) => constant(datum));
    if (operator === 'ne')
      return allOf([call('notNull', subject), ...typed.map((value) => call('ne', subject, value))]);
    return isRange || typed.length < 2
      ? anyOf(typed.map((value) => call(operator, subject, value)))
      : { kind: 'call', operator: 'in', operands: [subject, ...typed] };
  });
  const found = (column: Column, text: string): Expression[] => {
    if (column.type !== 'boolean') return [contains(column, text)];
    return 'true'.includes(text.toLowerCase())
      ? [call('eq', cell(column), constant({ type: 'boolean', text: 'true' }))]
      : [];
  };
  const columns = resource.visibility.columns(resource.table);
  return allOf([
    ...conditions,
    search === undefined ? undefined : anyOf(columns.flatMap((column) => found(column, search))),
  ]);
}

export function orderOfQuery({ sort }: ListQuery, resource: Resource): OrderTerm[] {
  return sort.flatMap(({ field, descending }) => {
    const column = columnOf(resource, field);
    return column ? { by: subjectOf(column), descending, isNullHighest: !resource.table.key.includes(column) } : [];
  });
}

/** The same query on whole objects, for fields that no column holds. */
export function applyQuery({ filters, search, sort }: ListQuery, objects: readonly JsonObject[]): JsonObject[] {
  const tests = filters.flatMap((filter) => {
    const isKnown = filter.operator !== 'eq' || objects.some((object) => valueAt(object, filter.field) !== undefined);
    return isKnown ? testOf(filter) : [];
  });
  const text = search?.toLowerCase();
  const rows = objects.filter((object) => tests.every((test) => test(object)) && (!text || holdsText(object, text)));
  return rows.sort((one, other) => {
    for (const { field, descending } of sort) {
      const order = compare(valueAt(one, field), valueAt(other, field));
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  });
}

function patternOf(field: string, pattern: string): { test(text: string): boolean } {
  try {
    return compileJavaRegex(`(?i)${pattern}`);
  } catch (error) {
    throw new MockError(`parameter "${field}_like": ${messageOf(error)}`, 400);
  }
}

function testOf({ field, operator, values }: Filter): (object: JsonObject) => boolean {
  const patterns = operator === 'like' ? values.map((pattern) => patternOf(field, pattern)) : [];
  return (object) => {
    const value = valueAt(object, field);
    if (value === undefined || value === null) return false;
    if (operator === 'like') return patterns.some((pattern) => pattern.test(String(value)));
    if (operator === 'eq' || operator === 'ne') return values.includes(String(value)) === (operator === 'eq');
    const own = primitive(value);
    const asOwn = (text: string): string | number => (typeof own === 'string' ? text : Number(text));
    return values.some((text) => (operator === 'gte' ? own >= asOwn(text) : own <= asOwn(text)));
  };
}

function valueAt(object: JsonObject, field: string): JsonValue | undefined {
  const inside = (value: JsonValue | undefined, key: string): JsonValue | undefined =>
    typeof value === 'object' && value !== null ? ownValue(value as JsonObject, key) : undefined;
  return ownValue(object, field) ?? (field.match(/[^.[\]]+/g) ?? []).reduce(inside, object);
}

const primitive = (value: JsonValue): string | number =>
  typeof value === 'number' || typeof value === 'boolean' || value instanceof ExactNumber
    ? Number(value)
    : String(value);

/** What has no value comes last. */
function compare(one: JsonValue | undefined, other: JsonValue | undefined): number {
  if ((one ?? null) === null || (other ?? null) === null)
    return Number((one ?? null) === null) - Number((other ?? null) === null);
  const [a, b] = [primitive(one as JsonValue), primitive(other as JsonValue)];
  return a < b ? -1 : Number(a > b);
}

function holdsText(value: JsonValue, text: string): boolean {
  if (Array.isArray(value) || isJsonObject(value)) return Object.values(value).some((item) => holdsText(item, text));
  return !!value && String(value).toLowerCase().includes(text);
}
