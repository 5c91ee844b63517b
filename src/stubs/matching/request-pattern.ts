import type { Limits } from '../../base/errors/limits.js';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { headerValues } from '../../base/http/header-list.js';
import type { MultipartDefinition, NamedPatterns, RequestDefinition } from '../mapping.js';
import { decodeBody, type MockRequest } from '../mock-request.js';
import type { Part } from './multipart.js';
import { compileUrlPattern, type UrlPattern } from './url-pattern.js';
import { at, type Mismatch, textDistance } from './value-matchers/operator.js';
import { compileMultiValueMatcher, compileValueMatcher, type ValueMatcher } from './value-matchers/value-matcher.js';

/** One thing that a stub asks of a request, able to explain itself. */
export interface Condition<Subject = MockRequest> {
  /** `header X-Key` */
  readonly label: string;
  readonly expected: string;
  /** How much a miss counts in the search for the closest stub. */
  readonly weight: number;
  matches(subject: Subject): boolean;
  distance(subject: Subject): number;
  /** Undefined when the request lacks it. */
  actual(subject: Subject): string | undefined;
  locate?(subject: Subject): Mismatch | undefined;
}

/** Each unmatched request's URL is compared with every stub's, at a cost of their lengths' product. */
const COMPARED_URL = 300;

type Values = readonly string[] | undefined;

function condition<Subject, Value extends string | Buffer | Values>(
  label: string,
  matcher: ValueMatcher<Value>,
  read: (subject: Subject) => Value,
  weight = 1,
): Condition<Subject> {
  return {
    label,
    expected: matcher.description,
    weight,
    matches: (subject) => matcher.matches(read(subject)),
    distance: (subject) => matcher.distance(read(subject)),
    locate: (subject) => matcher.locate?.(read(subject)),
    actual: (subject): string | undefined => {
      const value = read(subject);
      return Array.isArray(value) ? value.join(', ') : value?.toString();
    },
  };
}

function passes<Value>(description: string, matches: (value: Value) => boolean): ValueMatcher<Value> {
  return { description, matches, distance: (value) => (matches(value) ? 0 : 1) };
}

function exactly(label: string, expected: string, read: (request: MockRequest) => string, weight: number): Condition {
  return condition(
    label,
    passes(expected, (value: string) => value === expected),
    read,
    weight,
  );
}

function named<Subject>(
  key: string,
  label: string,
  patterns: NamedPatterns | undefined,
  limits: Limits,
  read: (subject: Subject, name: string) => Values,
): Condition<Subject>[] {
  return Object.entries(patterns ?? {}).map(([name, pattern]) => {
    const matcher = at(`${key}.${name}`, () => compileMultiValueMatcher(pattern, limits));
    return condition(`${label} ${name}`, matcher, (subject: Subject) => read(subject, name));
  });
}

function bodies<Subject>(
  patterns: readonly JsonObject[] | undefined,
  limits: Limits,
  bytes: (subject: Subject) => Buffer,
  text: (subject: Subject) => string,
): Condition<Subject>[] {
  return (patterns ?? []).map((pattern, position) => {
    const matcher = at(`bodyPatterns.${position}`, () => compileValueMatcher(pattern, limits));
    const content = stringifyJson(pattern).includes('"binaryEqualTo":') ? bytes : text;
    // WireMock takes a body of no bytes for an absent one.
    return condition('body', matcher, (subject: Subject) => (bytes(subject).length > 0 ? content(subject) : undefined));
  });
}

function multipart(definition: MultipartDefinition, limits: Limits): Condition {
  const { fileName, matchingType = 'ANY' } = definition;
  const fileNames = fileName === undefined ? [] : [passes(fileName, (name: string | undefined) => name === fileName)];
  const checks: Condition<Part>[] = [
    ...fileNames.map((matcher) => condition('file name', matcher, (part: Part) => part.fileName)),
    ...named('headers', 'header', definition.headers, limits, (part: Part, name) =>
      headerValues(part.headers, name.toLowerCase()),
    ),
    ...bodies<Part>(
      definition.bodyPatterns,
      limits,
      (part) => part.body,
      (part) => decodeBody(part.body, part.headers),
    ),
  ];
  const fits = (part: Part): boolean => checks.every((check) => check.matches(part));
  const matches = ({ parts }: MockRequest): boolean =>
    parts.length > 0 && (matchingType === 'ALL' ? parts.every(fits) : parts.some(fits));
  const miss = (part: Part): number => Math.max(0, ...checks.map((check) => check.distance(part)));
  return {
    label: matchingType === 'ALL' ? 'every part' : 'some part',
    expected: checks.map((check) => `${check.label} ${check.expected}`).join(' and '),
    weight: 1,
    matches,
    distance: ({ parts }) =>
      parts.length > 0
        ? parts.map(miss).reduce((a, b) => (matchingType === 'ALL' ? Math.max(a, b) : Math.min(a, b)))
        : 1,
    actual: ({ parts }) => (parts.length > 0 ? `parts ${parts.map((part) => part.name).join(', ')}` : undefined),
  };
}

function basicAuth({ username, password }: NonNullable<RequestDefinition['basicAuthCredentials']>): Condition {
  const token = Buffer.from(`${username}:${password}`).toString('base64');
  const matcher = passes(
    `Basic ${token}`,
    (values: Values) => values?.some((value) => /^basic (.*)/i.exec(value)?.[1] === token) ?? false,
  );
  return condition('header Authorization', matcher, (request: MockRequest) => request.header('authorization'));
}

const FIELDS = [
  ['queryParameters', 'query', (request: MockRequest, name: string): Values => request.query.get(name)],
  ['headers', 'header', (request: MockRequest, name: string): Values => request.header(name.toLowerCase())],
  ['cookies', 'cookie', (request: MockRequest, name: string): Values => request.cookies.get(name)],
  ['formParameters', 'form field', (request: MockRequest, name: string): Values => request.form.get(name)],
] as const;

/** WireMock ignores them unless the URL is a template, and compares them still percent-encoded. */
function pathParameters(patterns: NamedPatterns = {}, { template }: UrlPattern, limits: Limits): Condition[] {
  if (!template) return [];
  const unknown = Object.keys(patterns).find((name) => !template.names.includes(name));
  if (unknown !== undefined) {
    throw new MockError(`pathParameters: the template has no {${unknown}}.${suggestion(unknown, template.names)}`);
  }
  return named('pathParameters', 'path parameter', patterns, limits, (request: MockRequest, name) =>
    template.values(request.path)?.filter((_, position) => template.names[position] === name),
  );
}

/** The template with the path's own segments for its variables, which would otherwise count as differences. */
function filledIn(template: string, path: string): string {
  const segments = path.slice(0, COMPARED_URL).split('/');
  return template
    .split('/')
    .map((segment, at) => (/^\{[^{}]*\}$/.test(segment) ? (segments[at] ?? segment) : segment))
    .join('/');
}

function urlDistance(url: UrlPattern, expected: string, actual: string): number {
  try {
    return url.test(actual)
      ? 0
      : textDistance(url.template ? filledIn(expected, actual) : expected, actual.slice(0, COMPARED_URL)) || 1;
  } catch {
    // Over a limit. Matching reports that; a search for near misses goes on.
    return 1;
  }
}

/** The conditions on method and URL, which cost the least to try. */
function addressConditions(definition: RequestDefinition, url: UrlPattern): Condition[] {
  const conditions: Condition[] = [];
  const { method = 'ANY' } = definition;
  const methods = method === 'GET_OR_HEAD' ? ['GET', 'HEAD'] : [method];
  const isMethod = passes(method, (actual: string) => methods.includes(actual));
  if (method !== 'ANY') conditions.push(condition('method', isMethod, (request) => request.received.method, 3));
  if (!url.written) return conditions;
  const { form, text } = url.written;
  const distance = (actual: string): number => urlDistance(url, text, actual);
  return [...conditions, condition(form, { description: text, matches: url.test, distance }, url.subject, 10)];
}

/** All the other conditions, the cheap ones first. A fault is a `MockError` that starts with its key. */
function contentConditions(definition: RequestDefinition, url: UrlPattern, limits: Limits): Condition[] {
  const { scheme, host, port, clientIp, basicAuthCredentials, customMatcher } = definition;
  const single = (
    key: string,
    pattern: JsonObject,
    read: (request: MockRequest) => string,
    weight: number,
  ): Condition =>
    condition(
      key,
      at(key, () => compileValueMatcher(pattern, limits)),
      read,
      weight,
    );
  const conditions = [
    customMatcher && exactly('customMatcher', String(customMatcher.name), () => '(csvmock runs no custom matchers)', 1),
    scheme !== undefined && exactly('scheme', scheme, (request) => request.received.connection.scheme, 3),
    host && single('host', host, (request) => request.host, 10),
    port !== undefined && exactly('port', String(port), (request) => String(request.port), 10),
    clientIp && single('clientIp', clientIp, (request) => request.received.connection.clientIp, 3),
    ...pathParameters(definition.pathParameters, url, limits),
    basicAuthCredentials && basicAuth(basicAuthCredentials),
    ...FIELDS.flatMap(([key, label, read]) => named(key, label, definition[key], limits, read)),
    ...bodies<MockRequest>(
      definition.bodyPatterns,
      limits,
      (request) => request.received.body,
      (request) => request.text,
    ),
    ...(definition.multipartPatterns ?? []).map((part, position) =>
      at(`multipartPatterns.${position}`, () => multipart(part, limits)),
    ),
  ];
  return conditions.filter((one) => typeof one === 'object');
}

export interface RequestPattern {
  readonly url: UrlPattern;
  /** Those of `conditions` that are about the method and the URL. */
  readonly address: readonly Condition[];
  readonly conditions: readonly Condition[];
  /** Throws a `MockError` for a request over a limit. */
  matches(request: MockRequest): boolean;
}

/** A fault is a `MockError` that starts with its key. */
export function compileRequestPattern(definition: RequestDefinition, limits: Limits): RequestPattern {
  const url = compileUrlPattern(definition);
  const address = addressConditions(definition, url);
  const conditions = [...address, ...contentConditions(definition, url, limits)];
  return { url, address, conditions, matches: (request) => conditions.every((one) => one.matches(request)) };
}
