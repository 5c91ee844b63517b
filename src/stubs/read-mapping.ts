import { randomUUID } from 'node:crypto';
import { METHODS } from 'node:http';
import { nearest } from '../base/errors/nearest.js';
import type { Problem } from '../base/errors/problem.js';
import { ExactNumber, isJsonObject, type JsonObject, type JsonValue } from '../base/formats/json/json.js';
import { validate } from '../base/schema/validate.js';
import { CSV_TRANSFORMERS, type StubMapping, TEMPLATE_TRANSFORMER, URL_KEYS } from './mapping.js';
import { ignoredBodies, urlFault } from './mapping-faults.js';

export const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const KNOWN_METHODS = ['ANY', 'GET_OR_HEAD', ...METHODS];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** Their content is the user's own, nulls included. */
const VERBATIM = new Set(
  `jsonBody transformerParameters metadata extended headers additionalProxyRequestHeaders captureHeaders host clientIp
   pathParameters queryParameters formParameters cookies bodyPatterns`.split(/\s+/),
);
const NUMBERS = new Set(
  `status priority port fixedDelayMilliseconds fixedDelay milliseconds lower upper median sigma maxValue
   numberOfChunks totalDuration`.split(/\s+/),
);
const TEXTS = new Set('body name username password scenarioName requiredScenarioState newScenarioState'.split(' '));

const OLDER_SPELLINGS = new Map([['basicAuth', 'basicAuthCredentials']]);

/** Reads as leniently as WireMock does: a null is no value, `"200"` is a number and a body of `12` is text. */
export function loosen(value: JsonValue, key = ''): JsonValue {
  if (VERBATIM.has(key)) return value;
  if (Array.isArray(value)) return value.map((item) => loosen(item));
  if (isJsonObject(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== null);
    return Object.fromEntries(entries.map(([name, item]) => [OLDER_SPELLINGS.get(name) ?? name, loosen(item, name)]));
  }
  // Clients in Go and Java send a number that was never set as 0.
  if (key === 'status' && value === 0) return 200;
  if (NUMBERS.has(key) && (value instanceof ExactNumber || /^\d+(?:\.\d+)?$/.test(String(value)))) return Number(value);
  if (key === 'persistent' && (value === 'true' || value === 'false')) return value === 'true';
  return TEXTS.has(key) ? String(value) : value;
}

const IN_VALUE_PATTERN = /^(?:request\.)?(?:host|clientIp|headers|cookies|\w+Parameters|\w+Patterns)\b/;

/** WireMock's admin API refuses an unknown key, except beside the operator of a value pattern. */
export function isRefused({ severity, message }: Problem): boolean {
  return severity === 'error' || !IN_VALUE_PATTERN.test(message);
}

export interface ReadMapping {
  /** Of the right shape only when no fault is an error. */
  readonly mapping: StubMapping;
  /** Wrong shapes are errors, and unknown keys warnings. Each starts with its path. */
  readonly faults: readonly Problem[];
}

function withDefault(value: JsonValue | undefined, key: string, fallback: JsonValue): JsonValue {
  return value === undefined || isJsonObject(value) ? { [key]: fallback, ...value } : value;
}

/** Fills in what WireMock does. `fallbackId` is for a mapping that has no id. */
export function readMapping(json: JsonObject, fallbackId: string = randomUUID()): ReadMapping {
  const { id: ownId, uuid, ...written } = loosen(json) as JsonObject;
  const given = ownId ?? uuid ?? fallbackId;
  const id = typeof given === 'string' ? given.toLowerCase() : given;
  const request = withDefault(written.request, 'method', 'ANY');
  const response = withDefault(written.response, 'status', 200);
  const mapping: JsonObject = { id, ...written, request, response };
  if (isJsonObject(written.postServeActions)) {
    mapping.postServeActions = Object.entries(written.postServeActions).map(([name, parameters]) => ({
      name,
      parameters,
    }));
  }
  const faults = [...validate('mapping', withoutContent(mapping)), ...headerNameFaults(response)];
  mapping.uuid = id;
  return { mapping: mapping as unknown as StubMapping, faults };
}

/** The csv transformer checks its own parameters, and a body may be large. */
function withoutContent(mapping: JsonObject): JsonObject {
  if (!isJsonObject(mapping.response)) return mapping;
  const { jsonBody: _body, ...response } = mapping.response;
  if (isJsonObject(response.transformerParameters)) response.transformerParameters = {};
  return Object.assign({}, mapping, { response });
}

function headerNameFaults(response: JsonValue): Problem[] {
  const headers = isJsonObject(response) && isJsonObject(response.headers) ? response.headers : {};
  return Object.keys(headers)
    .filter((name) => !HEADER_NAME.test(name))
    .map((name) => ({ severity: 'error', message: `response.headers: "${name}" is not a valid header name.` }));
}

/** What a valid mapping asks for and will not get. */
export function unmetNeeds({
  request,
  response,
  serveEventListeners = [],
  postServeActions = [],
}: StubMapping): string[] {
  const known = [...CSV_TRANSFORMERS, TEMPLATE_TRANSFORMER];
  const [urlKey, ...ignoredKeys] = URL_KEYS.filter((key) => request[key] !== undefined);
  const transformers = (response.transformers ?? []).filter((name) => !known.includes(name));
  const listeners = [...serveEventListeners, ...postServeActions].filter(({ name }) => name !== 'webhook');
  const needs = [
    request.customMatcher &&
      `request.customMatcher: "${request.customMatcher.name}" is a Java extension, so this stub never matches.`,
    request.pathParameters &&
      urlKey !== 'urlPathTemplate' &&
      'request.pathParameters: ignored, because there is no urlPathTemplate.',
    request.method !== undefined && methodFault(request.method),
    urlFault(request),
    ...ignoredBodies(response),
    ...ignoredKeys.map((key) => `request.${key}: ignored, because there is also "${urlKey}".`),
    ...transformers.map(
      (name) => `response.transformers: there is no "${name}", so it is skipped. The choices are ${known.join(', ')}.`,
    ),
    ...listeners.map(
      ({ name }) => `the listener "${name}" is a Java extension, so it is skipped. Only "webhook" is built in.`,
    ),
  ];
  return needs.filter((need) => typeof need === 'string');
}

/** Node.js refuses a request with a method that it does not know. */
function methodFault(method: string): string | undefined {
  if (KNOWN_METHODS.includes(method)) return undefined;
  const fault = `request.method: "${method}" never matches.`;
  if (KNOWN_METHODS.includes(method.toUpperCase())) return `${fault} Write it in capitals.`;
  const close = /\w\W+\w/.test(method) ? undefined : nearest(method.normalize('NFKC').toUpperCase(), KNOWN_METHODS);
  return `${fault} ${close ? `Did you mean "${close}"?` : 'Give one method of HTTP or WebDAV, or ANY.'}`;
}
