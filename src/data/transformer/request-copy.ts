import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { parseJson } from '../../base/formats/json/parse-json.js';
import type { QueryField, RequestValues } from './exchange.js';
import { ADDRESSES } from './scope.js';

/** A request as plain data, which can cross to another process. */
export interface RequestCopy {
  /** By `source name`, such as `query id`, and the addresses by their placeholders. */
  readonly values: ReadonlyMap<string, readonly string[] | undefined>;
  readonly method: string;
  /** Those that were copied. */
  readonly names: readonly string[];
  readonly body: string;
  readonly queryFields: readonly QueryField[];
  /** The claims as JSON text. */
  readonly token: string | undefined;
}

/** Copies the values that `names` can reach. */
export function copyRequest(request: RequestValues, names: Iterable<string>): RequestCopy {
  const values = new Map<string, readonly string[] | undefined>();
  for (const written of names) {
    const address = ADDRESSES.get(written);
    if (address) values.set(written, [address(request)]);
    for (const name of [written, written.replace(/^request\.\w+\./, '')]) {
      const path = request.path(name);
      values.set(`path ${name}`, path === undefined ? undefined : [path]);
      values.set(`query ${name}`, request.query(name));
      values.set(`header ${name.toLowerCase()}`, request.header(name.toLowerCase()));
      values.set(`cookie ${name}`, request.cookie(name));
      values.set(`form ${name}`, request.form(name));
    }
  }
  const token = request.token?.();
  return {
    values,
    method: request.method?.() ?? 'GET',
    names: [...names],
    body: request.bodyText(),
    queryFields: request.queryFields?.() ?? [],
    token: token && stringifyJson(token),
  };
}

export function requestFromCopy({ values, method, names, body, queryFields, token }: RequestCopy): RequestValues {
  const claims = token === undefined ? undefined : (parseJson(token) as JsonObject);
  return {
    url: () => values.get('request.url')?.[0] ?? '',
    baseUrl: () => values.get('request.baseUrl')?.[0] ?? '',
    path: (name) => values.get(`path ${name}`)?.[0],
    query: (name) => values.get(`query ${name}`) ?? queryFields.find((field) => field.name === name)?.values,
    header: (name) => values.get(`header ${name}`),
    cookie: (name) => values.get(`cookie ${name}`),
    form: (name) => values.get(`form ${name}`),
    method: () => method,
    names: () => names,
    bodyText: () => body,
    queryFields: () => queryFields,
    token: () => claims,
  };
}

/** For preparing SQL before any request has come. */
export const NO_REQUEST: RequestValues = requestFromCopy({
  values: new Map(),
  method: 'GET',
  names: [],
  body: '',
  queryFields: [],
  token: undefined,
});
