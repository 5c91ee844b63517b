import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../base/formats/json/json.js';
import { byteCount } from '../base/formats/text/byte-count.js';
import { groupHeaders, type HeaderList, headerValue, oneOrMany, withoutHeaders } from '../base/http/header-list.js';
import { bodyBytes, type Reply } from '../base/http/reply.js';
import { unpacked } from '../base/http/unpack.js';
import type { ValueMatcher } from './matching/value-matchers/value-matcher.js';
import { MockRequest } from './mock-request.js';
import { withheldHeaders, withLocalLinks } from './recording-proxy.js';
import type { ServeEvent } from './serve-event.js';

/** How requests become stubs: WireMock's "record spec". */
export interface RecordSpec {
  readonly targetBaseUrl?: string;
  readonly filters?: JsonObject & { readonly ids?: string[]; readonly allowNonProxied?: boolean };
  readonly captureHeaders?: Readonly<Record<string, { readonly caseInsensitive?: boolean }>>;
  readonly requestBodyPattern?: {
    readonly matcher?: 'auto' | 'equalTo' | 'equalToJson' | 'equalToXml';
    readonly caseInsensitive?: boolean;
    readonly ignoreArrayOrder?: boolean;
    readonly ignoreExtraElements?: boolean;
  };
  readonly extractBodyCriteria?: {
    readonly textSizeThreshold?: string | number;
    readonly binarySizeThreshold?: string | number;
  };
  readonly outputFormat?: string;
  readonly persist?: boolean;
  readonly repeatsAsScenarios?: boolean;
  /** Java extensions that would edit each recorded stub. They are not response transformers. */
  readonly transformers?: string[];
  /** Ours, and not in a spec that is posted: the stubs get `metadata.toReview`, by which the console finds them. */
  readonly review?: boolean;
}

export interface RecordedStub {
  readonly mapping: JsonObject;
  /** To be written to `__files`. */
  readonly bodyFile?: { readonly name: string; readonly content: Buffer };
}

type RecordedPattern = JsonObject & { queryParameters?: JsonObject; headers?: JsonObject; bodyPatterns?: JsonObject[] };

/** Each body at a path is compared with each other. Past this many, all are matched exactly. */
const MOST_COMPARED = 100;
const NO_HOST = 'http://mock.invalid';
const TEXT_TYPE = /text|json|xml|html|yaml|csv|javascript|x-www-form-urlencoded/i;
const UNRECORDED_HEADERS = ['content-length', 'trailer', 'matched-stub-id', 'matched-stub-name'];

/** A short name, fit for a file, from a stub's name or URL. */
export function slugOf(text: string): string {
  const words = text.toLowerCase().match(/[a-z0-9]+/g) ?? ['root'];
  return words.join('-').slice(0, 80);
}

export function captures({ captureHeaders = {} }: RecordSpec, lowerName: string): boolean {
  return Object.keys(captureHeaders).some((name) => name.toLowerCase() === lowerName);
}

/** A 304 or a part answers only the request that asked for it, so the header that asked must be in the stub. */
export function isReplayable({ request, reply: { status } }: ServeEvent, spec: RecordSpec): boolean {
  const asking = { 304: ['if-none-match', 'if-modified-since'], 206: ['range'] }[status] ?? [];
  const sent = asking.filter((name) => headerValue(request.headers, name) !== undefined);
  return sent.length === 0 || sent.some((name) => captures(spec, name));
}

function bodyPattern(request: MockRequest, { requestBodyPattern = {} }: RecordSpec): JsonObject {
  const {
    matcher = 'auto',
    caseInsensitive = false,
    ignoreArrayOrder = true,
    ignoreExtraElements = true,
  } = requestBodyPattern;
  const type = matcher === 'auto' ? (request.header('content-type')?.[0] ?? '') : matcher;
  // The boundary differs from one request to the next.
  if (/^multipart/i.test(type)) return { anything: 'anything' };
  if (/json/i.test(type)) return { equalToJson: request.text, ignoreArrayOrder, ignoreExtraElements };
  if (/xml/i.test(type)) return { equalToXml: request.text };
  return isUtf8(request.received.body) ? { equalTo: request.text, caseInsensitive } : exactBody(request);
}

function exactBody(request: MockRequest): JsonObject {
  return { binaryEqualTo: request.received.body.toString('base64') };
}

/** A query's parameters may come in any order. */
function addressPattern({ received, path, query }: MockRequest): RecordedPattern {
  if (query.size === 0) return { url: received.url };
  const parameters = [...query].map(([name, values]) => [name, { hasExactly: values.map((equalTo) => ({ equalTo })) }]);
  return { urlPath: path, queryParameters: Object.fromEntries(parameters) };
}

function requestPattern(request: MockRequest, spec: RecordSpec, { matcherOf }: SnapshotContext): RecordedPattern {
  const { method, body } = request.received;
  const pattern: RecordedPattern = { ...addressPattern(request), method };
  const headers = Object.entries(spec.captureHeaders ?? {}).flatMap(([name, options]) => {
    const value = request.header(name.toLowerCase())?.[0];
    return value === undefined ? [] : [[name, { equalTo: value, ...options }] as const];
  });
  if (headers.length > 0) pattern.headers = Object.fromEntries(headers);
  if (body.length === 0) return pattern;
  const preferred = bodyPattern(request, spec);
  return { ...pattern, bodyPatterns: [matcherOf(preferred) ? preferred : exactBody(request)] };
}

/**
 * A pattern takes any request that has at least what it names. So each of these, which share a method and a path, is made
 * to refuse what only the others have: a parameter, a captured header, a body, or more fields in it.
 */
function tellApart(patterns: readonly RecordedPattern[], spec: RecordSpec, context: SnapshotContext): void {
  for (const part of ['queryParameters', 'headers'] as const) {
    const names = [...new Set(patterns.flatMap((pattern) => Object.keys(pattern[part] ?? {})))];
    const absent = Object.fromEntries(names.slice(0, MOST_COMPARED).map((name) => [name, { absent: true }]));
    for (const pattern of names.length > 0 ? patterns : [])
      if (part === 'headers' || pattern.url === undefined) pattern[part] = { ...absent, ...pattern[part] };
  }
  const bodies = patterns.flatMap(({ bodyPatterns = [] }) => bodyPatterns);
  if (bodies.length > 0) for (const pattern of patterns) pattern.bodyPatterns ??= [{ absent: true }];
  const texts = [...new Set(bodies.map(({ equalToJson }) => equalToJson))].filter((text) => typeof text === 'string');
  const { ignoreArrayOrder = false, ignoreExtraElements = false } = spec.requestBodyPattern ?? {};
  const strictness = { ignoreArrayOrder, ignoreExtraElements };
  const takesAnother = (body: JsonObject): boolean => {
    const matcher = context.matcherOf(body);
    return texts.length > MOST_COMPARED || texts.some((text) => text !== body.equalToJson && matcher?.matches(text));
  };
  for (const body of bodies) if (body.equalToJson !== undefined && takesAnother(body)) Object.assign(body, strictness);
}

/** The headers of an answer, with its links to the proxy's target made paths of the mock. */
function localHeaders({ mapping, request, reply, proxied }: ServeEvent): HeaderList {
  const { proxyBaseUrl = '', proxyUrlPrefixToRemove = '' } = mapping?.response ?? {};
  if (!proxied || !mapping || !URL.canParse(proxyBaseUrl)) return reply.headers;
  // A recording's proxy has done so already, but for one sandbox.
  if (withheldHeaders(mapping)) return withLocalLinks(reply.headers, new URL(request.connection.prefix, NO_HOST), '');
  return withLocalLinks(reply.headers, new URL(proxyBaseUrl), proxyUrlPrefixToRemove.replace(/\/$/, ''));
}

function decompressed(reply: Reply, maxBytes: number): { headers: string[]; content: Buffer } {
  const headers = withoutHeaders(reply.headers, UNRECORDED_HEADERS);
  const content = bodyBytes(reply.body);
  const plain = unpacked(content, headers, maxBytes);
  // What cannot be unpacked is replayed as it came, with its Content-Encoding.
  return plain ? { headers: withoutHeaders(headers, ['content-encoding']), content: plain } : { headers, content };
}

function recordedResponse(
  reply: Reply,
  spec: RecordSpec,
  fileStem: string,
  maxBytes: number,
): Pick<RecordedStub, 'bodyFile'> & { response: JsonObject } {
  const { headers, content } = decompressed(reply, maxBytes);
  const response: JsonObject = { status: reply.status };
  if (headers.length > 0) response.headers = oneOrMany(groupHeaders(headers));
  if (content.length === 0) return { response };
  const type = headerValue(headers, 'content-type') ?? 'text';
  const isText = TEXT_TYPE.test(type) && isUtf8(content);
  const threshold = spec.extractBodyCriteria?.[isText ? 'textSizeThreshold' : 'binarySizeThreshold'];
  if (threshold === undefined || content.length <= byteCount(threshold)) {
    return {
      response: {
        ...response,
        ...(isText ? { body: content.toString() } : { base64Body: content.toString('base64') }),
      },
    };
  }
  const name = `${fileStem}.${/json|xml|html|csv|png|jpeg|gif|pdf/.exec(type)?.[0] ?? (isText ? 'txt' : 'bin')}`;
  return { response: { ...response, bodyFileName: name }, bodyFile: { name, content } };
}

function chain(repeats: readonly RecordedStub[], scenarioName: string): RecordedStub[] {
  const state = (step: number): string => (step === 0 ? 'Started' : `${scenarioName}-${step + 1}`);
  return repeats.map((stub, step) => {
    const next: JsonObject = step + 1 < repeats.length ? { newScenarioState: state(step + 1) } : {};
    return { ...stub, mapping: { ...stub.mapping, scenarioName, requiredScenarioState: state(step), ...next } };
  });
}

export interface SnapshotContext {
  readonly maxBytes: number;
  /** Undefined for a pattern that is not valid: a body may not be the JSON or XML that it claims to be. */
  matcherOf(pattern: JsonObject): ValueMatcher | undefined;
  isScenario(name: string): boolean;
}

/** Stubs that replay the events. Both are oldest first. */
export function stubsFor(events: readonly ServeEvent[], spec: RecordSpec, context: SnapshotContext): RecordedStub[] {
  const groups = new Map<string, RecordedStub[]>();
  const byPath = new Map<string, RecordedPattern[]>();
  const marks = {
    ...(spec.persist !== false && { persistent: true }),
    ...(spec.review && { metadata: { toReview: true } }),
  };
  for (const event of events.filter((one) => isReplayable(one, spec))) {
    const received = new MockRequest(event.request);
    const request = requestPattern(received, spec, context);
    const path = `${event.request.method} ${received.path}`;
    if (!byPath.get(path)?.push(request)) byPath.set(path, [request]);
    const [id, name] = [randomUUID(), slugOf(received.path).replaceAll('-', '_')];
    const reply = { ...event.reply, headers: localHeaders(event) };
    const { response, bodyFile } = recordedResponse(reply, spec, `${name}-${id}`, context.maxBytes);
    const repeats = groups.get(JSON.stringify(request)) ?? [];
    groups.set(JSON.stringify(request), repeats);
    repeats.push({ mapping: { id, name, request, response, ...marks }, bodyFile });
  }
  for (const patterns of byPath.values()) tellApart(patterns, spec, context);
  let scenarios = 0;
  return [...groups.values()].flatMap((repeats) => {
    if (repeats.length === 1 || spec.repeatsAsScenarios === false) return repeats.slice(-1);
    const nameFor = (count: number): string => `scenario-${count}-${slugOf(String(repeats[0]?.mapping.name))}`;
    do scenarios++;
    while (context.isScenario(nameFor(scenarios)));
    return chain(repeats, nameFor(scenarios));
  });
}
