import { type JsonObject, stringifyJson } from '../base/formats/json/json.js';
import { headerPairs } from '../base/http/header-list.js';
import type { QueryField, RequestValues } from '../data/transformer/exchange.js';
import type { StubMapping } from './mapping.js';
import type { PathTemplate } from './matching/path-template.js';
import { type MockRequest, requestId } from './mock-request.js';
import type { TemplateRequest } from './templating/template.js';
import { percentDecode } from './url-encoding.js';

const IN_URL = /([\w%][\w.%-]*)=/g;
/** `request.query.a`, `request.query.[a b]` and `lookup request.query 'a'`. */
const IN_TEMPLATE = /request\.query(?:\.\[([^\]]+)\]|\.([\p{L}\p{N}_$-]+)|\s+(?:'|\\")([^'\\]+))/gu;

const known = new WeakMap<StubMapping, ReadonlySet<string>>();

/** The query parameters that a mapping's matchers and templates name. */
function expectedParameters(mapping: StubMapping): ReadonlySet<string> {
  let names = known.get(mapping);
  if (!names) {
    const { url, urlPattern, queryParameters = {} } = mapping.request;
    const inUrl = (url ?? urlPattern ?? '').matchAll(IN_URL);
    names = new Set([
      ...Object.keys(queryParameters),
      ...[...inUrl].map(([, name = '']) => percentDecode(name)),
      ...[...stringifyJson(mapping).matchAll(IN_TEMPLATE)].map(([, ...spellings]) => spellings.join('')),
    ]);
    known.set(mapping, names);
  }
  return names;
}

/** A request as the csv transformer sees it. */
export class CsvRequest implements RequestValues {
  constructor(
    private readonly request: MockRequest,
    private readonly template: PathTemplate | undefined,
    private readonly mapping?: StubMapping,
  ) {}

  url(): string {
    return this.request.received.url;
  }

  baseUrl(): string {
    return this.request.baseUrl;
  }

  path(name: string): string | undefined {
    const { path } = this.request;
    const position = this.template?.names.indexOf(name) ?? -1;
    const segment = position < 0 && /^\d+$/.test(name) ? path.split('/')[Number(name) + 1] : undefined;
    const value = position < 0 ? segment : this.template?.values(path)?.[position];
    return value === undefined ? undefined : percentDecode(value);
  }

  query(name: string): readonly string[] | undefined {
    return this.request.query.get(name);
  }

  header(name: string): readonly string[] | undefined {
    return this.request.header(name);
  }

  cookie(name: string): readonly string[] | undefined {
    return this.request.cookies.get(name);
  }

  form(name: string): readonly string[] | undefined {
    const { form, parts } = this.request;
    const fields = form.get(name) ?? parts.filter((part) => part.name === name).map(({ body }) => body.toString());
    return fields.length > 0 ? fields : undefined;
  }

  method(): string {
    return this.request.received.method;
  }

  names(): string[] {
    const { received, form, parts } = this.request;
    const headers = headerPairs(received.headers).map(([name]) => `request.headers.${name}`);
    const fields = new Set([...form.keys(), ...parts.flatMap(({ name }) => name ?? [])]);
    return ['request.url', 'request.baseUrl', ...headers, ...Array.from(fields, (name) => `request.form.${name}`)];
  }

  bodyText(): string {
    return this.request.text;
  }

  token(): JsonObject | undefined {
    return this.request.received.token;
  }

  queryFields(): readonly QueryField[] {
    const expected = this.mapping && expectedParameters(this.mapping);
    return [...this.request.query].map(([name, values]) => ({
      name,
      values,
      isExpected: expected?.has(name) ?? false,
    }));
  }
}

/** A request as templates see it. As in WireMock, path variables stay percent-encoded. */
export function templateRequest(request: MockRequest, template: PathTemplate | undefined): TemplateRequest {
  const { received } = request;
  return {
    method: received.method,
    url: received.url,
    baseUrl: request.baseUrl,
    clientIp: received.connection.clientIp,
    body: received.body,
    token: received.token,
    id: () => requestId(received),
    bodyText: () => request.text,
    pathVariables: () =>
      template?.values(request.path)?.map((value, at) => [template.names[at] ?? '', value] as const) ?? [],
    query: () => request.query,
    headers: () => headerPairs(received.headers),
    cookies: () => request.cookies,
    parts: () => request.parts.map(({ name = '', headers, body }) => ({ name, headers: headerPairs(headers), body })),
  };
}
