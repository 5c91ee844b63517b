import { unescape as percentDecoded } from 'node:querystring';
import { type Fields, OneOrMore, Shaped, textOf, type Value } from './values.js';

/** Names with their decoded values. A name may come more than once. */
export type NamedValues = Iterable<readonly [name: string, values: string | readonly string[]]>;

export interface TemplatePart {
  readonly name: string;
  readonly headers: NamedValues;
  readonly body: Buffer;
}

/** What a template can see of a request. The functions are called only when a template needs them. */
export interface TemplateRequest {
  readonly method: string;
  /** The path and the query, as sent. */
  readonly url: string;
  /** `http://localhost:8080`, with the mount prefix if there is one. */
  readonly baseUrl: string;
  readonly clientIp: string;
  readonly body: Buffer;
  /** The claims of a good bearer token. */
  readonly token?: Value;
  id(): string;
  bodyText(): string;
  /** The variables of the stub's `urlPathTemplate`. */
  pathVariables(): NamedValues;
  query(): NamedValues;
  headers(): NamedValues;
  cookies(): NamedValues;
  /** Empty unless the body is multipart. */
  parts(): readonly TemplatePart[];
}

type Members<T> = Readonly<Record<string, (source: T) => Value>>;

const TEXT_TYPE = /text|json|xml|html|yaml|csv|x-www-form-urlencoded/i;

/** An object whose members are worked out when first asked for. */
function lazy<T>(source: T, members: Members<T>, text: () => string): Shaped {
  const known = new Map<string, Value>();
  return new Shaped(text, undefined, (name) => {
    if (!known.has(name) && Object.hasOwn(members, name)) known.set(name, members[name]?.(source));
    return known.get(name);
  });
}

/** `fold` makes the names that it maps together one. */
function grouped(named: NamedValues, fold: (name: string) => string = String): Shaped {
  const groups = new Map<string, { name: string; values: string[] }>();
  for (const [name, values] of named) {
    const group = groups.get(fold(name)) ?? { name, values: [] };
    groups.set(fold(name), group);
    for (const value of [values].flat()) group.values.push(value);
  }
  const fields: Fields = Object.fromEntries(
    [...groups.values()].map(({ name, values }) => [name, new OneOrMore(values)]),
  );
  const member = (name: string): Value => {
    const group = groups.get(fold(name));
    return group && fields[group.name];
  };
  return new Shaped(() => textOf(fields), fields, member);
}

const headersOf = (headers: NamedValues): Shaped => grouped(headers, (name) => name.toLowerCase());
const isBinary = (headers: NamedValues): boolean =>
  !TEXT_TYPE.test(textOf(headersOf(headers).member?.('content-type')));

/** WireMock decodes the path, except for a stub with a path template. */
function pathText(request: TemplateRequest): string {
  const path = request.url.split('?', 1)[0] ?? '';
  return [...request.pathVariables()].length > 0 ? path : percentDecoded(path);
}

function path(request: TemplateRequest): Shaped {
  const text = pathText(request);
  const variables = grouped(request.pathVariables());
  const segments = text.split('/').filter((segment) => segment !== '');
  const member = (name: string): Value => {
    const variable = variables.member?.(name);
    return variable && textOf(variable);
  };
  return new Shaped(() => text, segments, member);
}

function address({ baseUrl }: TemplateRequest): { scheme: string; host: string; port: number } {
  const [, scheme = '', host = '', port] = /^(\w+):\/\/(\[.*?\]|[^:/]*)(?::(\d+))?/.exec(baseUrl) ?? [];
  return { scheme, host, port: Number(port ?? (scheme === 'https' ? 443 : 80)) };
}

const PART: Members<TemplatePart> = {
  name: (part) => part.name,
  headers: (part) => headersOf(part.headers),
  body: (part) => part.body.toString(),
  bodyAsBase64: (part) => part.body.toString('base64'),
  binary: (part) => isBinary(part.headers),
};

const REQUEST_LINE: Members<TemplateRequest> = {
  method: ({ method }) =>
    new Shaped(
      () => method,
      undefined,
      (name) => (name === 'name' ? method : undefined),
    ),
  url: (request) => request.url,
  path: pathText,
  pathSegments: path,
  query: (request) => grouped(request.query()),
  scheme: (request) => address(request).scheme,
  host: (request) => address(request).host,
  port: (request) => address(request).port,
  baseUrl: (request) => request.baseUrl,
  clientIp: (request) => request.clientIp,
};

const REQUEST: Members<TemplateRequest> = {
  ...REQUEST_LINE,
  id: (request) => request.id(),
  requestLine: (request) => lazy(request, REQUEST_LINE, () => `${request.method} ${request.url}`),
  path,
  headers: (request) => headersOf(request.headers()),
  cookies: (request) => grouped(request.cookies()),
  token: (request) => request.token,
  body: (request) => request.bodyText(),
  bodyAsBase64: (request) => request.body.toString('base64'),
  binary: (request) => isBinary(request.headers()),
  multipart: (request) => request.parts().length > 0,
  parts: (request) =>
    Object.fromEntries(
      request
        .parts()
        .map((part) => [part.name, lazy({ ...part, headers: [...part.headers] }, PART, () => part.body.toString())]),
    ),
};

export function requestModel(request: TemplateRequest): Shaped {
  return lazy(request, REQUEST, () => `${request.method} ${request.url}`);
}
