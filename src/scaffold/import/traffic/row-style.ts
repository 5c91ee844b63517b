import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { bareName, singular } from '../../../data/model/names.js';
import { literal } from '../../init/contract/envelopes.js';
import { type Call, commonest, isCreate, isWrite } from './endpoints.js';
import { headerOf, isSuccess } from './exchange.js';

/** A call, with the name of the table that it was for. It may be another table's, which shows how the API does things. */
export interface Example {
  readonly call: Call;
  readonly table: string;
}

const MESSAGE = /^(?:(?:error)?(?:message|msg|text|description)|details?|error|reason|title)$/;

/** The body with `${row}` in place of the row. A key that names the example's table names `table`. */
function around(
  body: JsonValue | undefined,
  [key, ...rest]: readonly string[],
  from: string,
  table: string,
): JsonValue {
  if (key === undefined || !isJsonObject(body)) return '${row}';
  return Object.fromEntries(
    Object.entries(body).map(([name, value]) =>
      name === key
        ? [key === singular(from) ? singular(table) : key, around(value, rest, from, table)]
        : [name, literal(value)],
    ),
  );
}

/** A style's `item`, for answers like this one. */
export function itemTemplate({ call: { exchange, found }, table: from }: Example, table: string): JsonValue {
  const { json } = exchange.answer;
  return found ? around(json, found.path, from, table) : literal(json ?? '');
}

/** The body of a 404, and from it that of any error. A message that names the id would be untrue of another. */
function errorKeys({ exchange, id }: Call): JsonObject {
  const { json } = exchange.answer;
  const type = headerOf(exchange, 'content-type')?.split(';')[0] ?? 'application/json';
  if (json === undefined) return exchange.answer.text === undefined ? { notFound: '' } : {};
  const template = (value: JsonValue, name: string, isAny: boolean): JsonValue => {
    if (Array.isArray(value)) return value.map((item) => template(item, name.replace(/s$/, ''), isAny));
    if (isJsonObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, template(one, key, isAny)]));
    if (value === 404 && isAny) return '${status}';
    if (typeof value !== 'string') return value;
    const namesId = id !== undefined && value.split(/[\s'"`/:=,()]+|\.$/).includes(id);
    return namesId || (isAny && MESSAGE.test(bareName(name))) ? '${message}' : literal(value);
  };
  const error = template(json, '', true);
  return {
    ...(stringifyJson(error).includes('${message}') && { error }),
    notFound: template(json, '', false),
    ...(/^application\/[\w.-]+\+json$/.test(type) && { errorType: type }),
  };
}

/** The keys of a style that are not about lists. `examples` has the table's own first. */
export function rowStyle(examples: readonly Example[], table: string): JsonObject {
  const first = (test: (call: Call) => unknown): Example | undefined => examples.find(({ call }) => test(call));
  const item =
    first(({ id, found, exchange }) => id !== undefined && found && exchange.method === 'GET') ??
    first((call) => isWrite(call) && call.found);
  const sent = first((call) => isWrite(call) && call.given);
  const missing = first(({ exchange }) => !isSuccess(exchange));
  const kinds: [string, number, (call: Call) => boolean][] = [
    ['create', 201, isCreate],
    ['update', 200, (call): boolean => isWrite(call) && !isCreate(call) && call.exchange.method !== 'DELETE'],
    ['delete', 204, (call): boolean => isWrite(call) && call.exchange.method === 'DELETE'],
  ];
  const statuses = kinds.flatMap(([kind, usual, test]) => {
    const from = first(test)?.table;
    const status = commonest(
      examples.flatMap((one) => (one.table === from && test(one.call) ? one.call.exchange.status : [])),
    );
    return status === undefined || status === usual ? [] : [[kind, status]];
  });
  return {
    ...(item?.call.found?.path.length && { item: itemTemplate(item, table) }),
    ...(sent?.call.given?.path.length && {
      request: around(sent.call.exchange.sent.json, sent.call.given.path, sent.table, table),
    }),
    ...(missing && errorKeys(missing.call)),
    ...(statuses.length > 0 && { statuses: Object.fromEntries(statuses) }),
  };
}
