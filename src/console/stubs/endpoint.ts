import { isJsonObject, type JsonObject, type JsonValue } from '../../base/formats/json/json.js';
import type { LoggedRequest, TableReport } from '../admin-types.js';
import { indentedJson, tryJson } from '../exact-json.js';

/** A mapping as the form shows it. `other` is an answer that only the JSON can say, such as a query or a proxy. */
export interface Endpoint {
  readonly name: string;
  readonly method: string;
  readonly path: string;
  readonly source: 'table' | 'fixed' | 'other';
  readonly table: string;
  readonly embed: readonly string[];
  readonly status: string;
  readonly contentType: string;
  readonly body: string;
  readonly delay: string;
  /** What the form was filled from. All that the form does not change stays as it is there. */
  readonly base: JsonObject;
}

const URL_KEYS = ['url', 'urlPattern', 'urlPath', 'urlPathPattern', 'urlPathTemplate'];
const OTHER_ANSWERS = ['base64Body', 'bodyFileName', 'proxyBaseUrl', 'fault', 'openSseChannel', 'openWebsocketChannel'];
const JSON_TYPE = 'application/json';

const objectOf = (value: JsonValue | undefined): JsonObject => (isJsonObject(value) ? value : {});
const urlKeyOf = (request: JsonObject): string => URL_KEYS.find((key) => key in request) ?? '';
const typeKeyOf = (headers: JsonObject): string =>
  Object.keys(headers).find((name) => name.toLowerCase() === 'content-type') ?? 'Content-Type';

/** Undefined takes a key out. */
function changed(object: JsonObject, changes: Record<string, JsonValue | undefined>): JsonObject {
  return Object.fromEntries(
    Object.entries({ ...object, ...changes }).filter(([, value]) => value !== undefined),
  ) as JsonObject;
}

function sourceOf(response: JsonObject): Endpoint['source'] {
  const usesCsv =
    Array.isArray(response.transformers) && response.transformers.some((name) => /csv$/.test(String(name)));
  if (usesCsv) return typeof objectOf(response.transformerParameters).table === 'string' ? 'table' : 'other';
  return OTHER_ANSWERS.some((key) => key in response) ? 'other' : 'fixed';
}

export function endpointOf(base: JsonObject): Endpoint {
  const [request, response] = [objectOf(base.request), objectOf(base.response)];
  const [headers, { table = '', embed }] = [objectOf(response.headers), objectOf(response.transformerParameters)];
  return {
    name: String(base.name ?? ''),
    method: String(request.method ?? 'ANY'),
    path: String(request[urlKeyOf(request)] ?? ''),
    source: sourceOf(response),
    table: String(table),
    embed: Array.isArray(embed) ? embed.map(String) : [],
    status: String(response.status ?? 200),
    contentType: String(headers[typeKeyOf(headers)] ?? ''),
    body: String(response.body ?? (response.jsonBody === undefined ? '' : indentedJson(response.jsonBody))),
    delay: String(response.fixedDelayMilliseconds ?? ''),
    base,
  };
}

export const hasPattern = ({ base }: Endpoint): boolean => urlKeyOf(objectOf(base.request)).endsWith('Pattern');

function requestOf(now: Endpoint, was: Endpoint): JsonObject {
  const request = changed(objectOf(now.base.request), { method: now.method });
  if (now.path === was.path) return request;
  const path = now.path.trim();
  const plainKey = /\{|\*\*/.test(path) ? 'urlPathTemplate' : path.includes('?') ? 'url' : 'urlPath';
  const old = urlKeyOf(request);
  return changed(request, { [old]: undefined, [hasPattern(now) ? old : plainKey]: path });
}

function fixedAnswer(response: JsonObject, now: Endpoint, was: Endpoint): JsonObject {
  const before = objectOf(response.headers);
  const isSameType = now.contentType === was.contentType;
  const headers = isSameType ? before : changed(before, { [typeKeyOf(before)]: now.contentType.trim() || undefined });
  const json = /json/i.test(now.contentType) && !('body' in response) ? tryJson(now.body) : undefined;
  const jsonBody = json !== null && typeof json === 'object' ? json : undefined;
  const body = now.body === was.body ? {} : { jsonBody, body: jsonBody ? undefined : now.body || undefined };
  const status = tryJson(now.status) ?? now.status;
  return changed(response, { status, headers: Object.keys(headers).length > 0 ? headers : undefined, ...body });
}

function tableAnswer(response: JsonObject, { table, embed }: Endpoint): JsonObject {
  const parameters = changed(objectOf(response.transformerParameters), {
    table,
    embed: embed.length > 0 ? [...embed] : undefined,
  });
  return { transformers: ['csv'], ...response, transformerParameters: parameters };
}

/** What does not parse goes as text, and the server names it. */
export function mappingOf(now: Endpoint): JsonObject {
  const was = endpointOf(now.base);
  const kept = now.source === was.source ? objectOf(now.base.response) : {};
  const answered = now.source === was.source ? was : endpointOf({});
  const answer = { fixed: fixedAnswer(kept, now, answered), table: tableAnswer(kept, now), other: kept }[now.source];
  const fixedDelayMilliseconds = now.delay.trim() === '' ? undefined : (tryJson(now.delay) ?? now.delay);
  return changed(
    { name: '', ...now.base },
    {
      name: now.name.trim() || undefined,
      request: requestOf(now, was),
      response: changed(answer, { fixedDelayMilliseconds }),
    },
  );
}

/** A template's body need not be JSON until it is filled in. */
export function hasBrokenJson({ source, contentType, body }: Endpoint): boolean {
  const isJson = source === 'fixed' && /[/+]json\b/i.test(contentType);
  return isJson && body.trim() !== '' && !body.includes('{{') && tryJson(body) === undefined;
}

export const NEW_ENDPOINT: Endpoint = { ...endpointOf({}), method: 'GET', contentType: JSON_TYPE, body: '{}' };

const slugOf = (name: string): string => (name.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? []).join('-');

export const listPathOf = (table: string): string => `/${encodeURIComponent(slugOf(table))}`;

export function endpointForTable(table: string): Endpoint {
  return { ...NEW_ENDPOINT, source: 'table', table, method: 'ANY', path: listPathOf(table) };
}

/** A path that ends in a table's name, or in that and a key, is taken to ask for its rows. */
export function endpointForRequest({ method, url }: LoggedRequest, tables: readonly TableReport[]): Endpoint {
  const path = url.replace(/\?.*/s, '');
  const segments = path.toLowerCase().replaceAll('_', '-').split('/');
  const namedAt = (at: number): TableReport | undefined =>
    tables.find(({ name }) => listPathOf(name).toLowerCase().replaceAll('_', '-') === `/${segments.at(at)}`);
  const [list, item] = [namedAt(-1), namedAt(-2)];
  if (list) return { ...endpointForTable(list.name), method, path };
  if (item && !path.endsWith('/'))
    return { ...endpointForTable(item.name), method, path: path.replace(/[^/]*$/, '{id}') };
  return { ...NEW_ENDPOINT, method, path };
}
