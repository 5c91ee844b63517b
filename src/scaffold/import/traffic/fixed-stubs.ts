import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { type Body, type Exchange, groupBy, headerOf, isCacheBuster, pathOf, valueAt } from './exchange.js';
import { replaceInJson } from './rewrite.js';
import { isStandIn } from './secrets.js';

/** Routes have the usual 5, or 6. */
const PRIORITY = { carriedOver: 2, refusal: 3, fixed: 4, catchAll: 7 };

export function bodyKeys({ json, text, base64 }: Body): JsonObject {
  if (json !== undefined) return { jsonBody: json };
  if (text !== undefined) return { body: text };
  return base64 === undefined ? {} : { base64Body: base64 };
}

/** Undefined unless a value of the URL or form changes from call to call. */
function patternFor(text: string, takesAnySecret: boolean): string | undefined {
  const parts = text.split(/([?&/=])/);
  const isFree = (part: string, at: number): boolean =>
    (takesAnySecret && isStandIn(percentDecode(part))) ||
    (parts[at - 1] === '=' && isCacheBuster(parts[at - 2] ?? '', part));
  if (!parts.some(isFree)) return undefined;
  const free = (at: number): string => (parts[at - 1] === '=' ? '[^&]*' : '[^/?]+');
  return parts.map((part, at) => (isFree(part, at) ? free(at) : part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))).join('');
}

/** What a client must send to get this answer. It has the real secrets, so any will do, unless they were refused. */
export function requestOf({ method, url, sent: { json, text }, sentType, status, matchers }: Exchange): JsonObject {
  const takesAnySecret = status < 400;
  const urlPattern = patternFor(url, takesAnySecret);
  const request = { method, ...(urlPattern === undefined ? { url } : { urlPattern }) };
  if (matchers && !matchers.bodyPatterns) return request;
  if (json !== undefined) {
    const equalToJson = replaceInJson(json, (value) =>
      takesAnySecret && typeof value === 'string' && isStandIn(value) ? '${json-unit.any-string}' : undefined,
    );
    return { ...request, bodyPatterns: [{ equalToJson }] };
  }
  // A multipart body has a new boundary each time.
  if (text === undefined || /multipart/i.test(sentType ?? '')) return request;
  const matches = patternFor(text, takesAnySecret);
  return { ...request, bodyPatterns: [matches === undefined ? { equalTo: text } : { matches }] };
}

/** Links lead to the mock, so that a client which follows them does not reach the real server. */
function responseOf(exchange: Exchange, origin: string | undefined): JsonObject {
  const { status, answer } = exchange;
  const isUntyped = answer.json !== undefined && headerOf(exchange, 'content-type') === undefined;
  const all = isUntyped ? [['Content-Type', 'application/json'] as const, ...exchange.headers] : exchange.headers;
  const headers = [...groupBy(all, ([name]) => name)].map(([name, pairs]): [string, JsonValue] => {
    const values = pairs.flatMap(([, value]) =>
      value.replace(/charset=[\w-]+/i, (own) => (answer.base64 ? own : 'charset=utf-8')).split('\n'),
    );
    return [name, values.length > 1 ? values : (values[0] ?? '')];
  });
  const response = { status, ...(headers.length > 0 && { headers: Object.fromEntries(headers) }), ...bodyKeys(answer) };
  const written = stringifyJson(response);
  if (origin === undefined || !written.includes(`${origin}/`) || written.includes('{{')) return response;
  const linked = replaceInJson(response, (value) =>
    typeof value === 'string' ? value.replaceAll(`${origin}/`, '{{request.baseUrl}}/') : undefined,
  );
  return { ...(linked as JsonObject), transformers: ['response-template'] };
}

/** The stubs for the answers that one request got. If they differ, a scenario gives them in turn. */
export function fixedStubs(
  exchanges: readonly Exchange[],
  request: JsonObject,
  origin: string | undefined,
  number: number,
): JsonObject[] {
  const responses = exchanges.map((exchange) => responseOf(exchange, origin));
  while (responses.length > 1 && stringifyJson(responses.at(-1)) === stringifyJson(responses.at(-2))) responses.pop();
  const [{ method, url, status }] = exchanges as [Exchange];
  const state = (at: number): string => (at === 0 ? 'Started' : `answer ${at + 1}`);
  return responses.map((response, at) => ({
    priority: request.urlPath === undefined && status >= 400 ? PRIORITY.refusal : PRIORITY.fixed,
    ...(responses.length > 1 && {
      scenarioName: `${method} ${pathOf(url)} ${number}`,
      requiredScenarioState: state(at),
    }),
    ...(at < responses.length - 1 && { newScenarioState: state(at + 1) }),
    request,
    response,
  }));
}

/** A stub for a special case goes before the tables, and one for whatever is left after them. */
export function carriedOver({ insertionIndex: _, ...stub }: JsonObject): JsonObject {
  const conditions = ['url', 'urlPath', 'headers', 'queryParameters', 'bodyPatterns', 'pathParameters'];
  const isSpecial = conditions.some((key) => valueAt(stub.request, [key]) !== undefined);
  return { priority: isSpecial ? PRIORITY.carriedOver : PRIORITY.catchAll, ...stub };
}
