import fs from 'node:fs';
import path from 'node:path';
import { counted } from '../../../base/errors/counts.js';
import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { readJsonFile, readTextFile } from '../../../base/formats/text/read-file.js';
import { isYamlName, parseYamlFile } from '../../../base/formats/yaml/read-yaml-file.js';
import { isBareId } from '../../../data/model/names.js';
import { listFiles, statOrNothing } from '../../../stubs/files/list-files.js';
import {
  type Body,
  bodyOf,
  bodyOfBytes,
  type Exchange,
  groupBy,
  headerOf,
  isSuccess,
  objectsIn,
  RESERVED_URL,
  type Recording,
  textIn,
  valueAt,
} from './exchange.js';
import { bodyKeys, requestOf } from './fixed-stubs.js';
import { credentialsIn, isCredentialHeader } from './secrets.js';

const PLAIN_KEYS = /^(?:id|uuid|name|request|response|persistent|priority|insertionIndex|metadata|\w*[sS]cenario\w+)$/;
const PLAIN_REQUEST = /^(?:method|url|urlPath|queryParameters|headers|bodyPatterns)$/;
const PLAIN_RESPONSE = /^(?:status|statusMessage|headers|body|jsonBody|base64Body)$/;
const BODY_KEYS = /^(?:body|jsonBody|base64Body|bodyFileName)$/;
/** They tell of one transfer, and would be untrue of the next. */
const TRANSFER_HEADER = /^(?:content-(?:length|encoding)|transfer-encoding|connection|keep-alive|date)$/i;
const WRITE_ORDER = ['POST', 'PUT', 'PATCH', 'DELETE'];

const entriesOf = (value: JsonValue | undefined): [string, JsonValue][] =>
  isJsonObject(value) ? Object.entries(value) : [];
const without = (value: JsonValue | undefined, isDropped: (key: string, one: JsonValue) => boolean): JsonObject =>
  Object.fromEntries(entriesOf(value).filter(([key, one]) => !isDropped(key, one)));
const hasOnly = (value: JsonValue | undefined, keys: RegExp): boolean =>
  entriesOf(value).every(([key]) => keys.test(key));
const textsIn = (value: JsonValue): string[] =>
  typeof value === 'string'
    ? [value]
    : Object.values(isJsonObject(value) || Array.isArray(value) ? value : {}).flatMap(textsIn);

async function mappingsIn(source: string, folder: string): Promise<JsonObject[]> {
  const names = listFiles(folder)
    .flatMap(({ name }) => (/\.json$/i.test(name) || isYamlName(name) ? name : []))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const mappings: JsonObject[] = [];
  for (const file of names.map((name) => path.join(folder, name))) {
    const value = isYamlName(file)
      ? (await parseYamlFile(await readTextFile(file, file), file)).value
      : await readJsonFile(file, file);
    for (const one of objectsIn(valueAt(value, ['mappings']) ?? (Array.isArray(value) ? value : [value]))) {
      if (isJsonObject(one.request)) mappings.push(withBody(one, file, path.join(source, '__files')));
    }
  }
  return mappings;
}

/** The new folder stands alone, so a body's file goes into its stub. */
function withBody(mapping: JsonObject, file: string, filesDir: string): JsonObject {
  const name = textIn(valueAt(mapping, ['response', 'bodyFileName']));
  if (name === undefined || name.includes('{{')) return mapping;
  const target = path.join(filesDir, name);
  if (path.relative(filesDir, target).startsWith('..') || !statOrNothing(target)?.isFile())
    throw new MockError(`${file}: bodyFileName: ${filesDir} has no file "${name}".`);
  const response = without(mapping.response, (key) => BODY_KEYS.test(key));
  return { ...mapping, response: { ...response, ...bodyKeys(bodyOfBytes(fs.readFileSync(target))) } };
}

/**
 * A stub for a request with no credential says nothing secret, and stays as it is. One that refuses some credential
 * would refuse every request without that condition, so it gives undefined.
 */
function withoutCredentials(mapping: JsonObject, credentials: string[]): JsonObject | undefined {
  const take = (name: string, value: JsonValue): boolean => {
    if (!isCredentialHeader(name) || valueAt(value, ['absent']) !== undefined) return false;
    credentials.push(...textsIn(value).flatMap((text) => credentialsIn(name, text)));
    return true;
  };
  const cleaned = (part: JsonValue | undefined): JsonObject => {
    const { headers, ...rest } = without(part, (key, value) => {
      return /^(?:cookies|basicAuthCredentials)$/.test(key) && take('Authorization', value);
    });
    const left = without(headers, take);
    return Object.keys(left).length > 0 ? { ...rest, headers: left } : rest;
  };
  const [request, response] = [cleaned(mapping.request), cleaned(mapping.response)];
  const countOf = (part: JsonValue | undefined): number =>
    entriesOf(part).length + entriesOf(valueAt(part, ['headers'])).length;
  const isRefusal = (response.status === 401 || response.status === 403) && countOf(request) < countOf(mapping.request);
  return isRefusal ? undefined : { ...mapping, request, response };
}

function sentOf(patterns: JsonValue | undefined): Body | undefined {
  const [only, further] = objectsIn(patterns);
  if (!only) return {};
  const value = only.equalToJson ?? only.equalTo;
  if (further || value === undefined) return undefined;
  const text = textIn(value) ?? stringifyJson(value);
  return text.includes('${json-unit') ? undefined : bodyOf(text);
}

/** A stub for a write may take any body. The row that it answers with shows what was meant. */
function likelyBody(method: string, { json }: Body): Body {
  const isRow = isJsonObject(json) && Object.keys(json).some(isBareId);
  return isRow && /^(?:POST|PUT|PATCH)$/.test(method) ? { json: without(json, isBareId) } : {};
}

/** Undefined unless the stub gives one answer to one request. */
function exchangeOf(mapping: JsonObject): Exchange | undefined {
  const { request, response } = mapping as Record<'request' | 'response', JsonObject>;
  const method = textIn(request.method) ?? 'ANY';
  const start = textIn(request.url ?? request.urlPath) ?? '';
  const query = entriesOf(request.queryParameters).map(([name, one]) => [name, textIn(valueAt(one, ['equalTo']))]);
  const sent = sentOf(request.bodyPatterns);
  const { jsonBody, body, base64Body, status = 200 } = response;
  const isPlain =
    hasOnly(mapping, PLAIN_KEYS) &&
    hasOnly(request, PLAIN_REQUEST) &&
    hasOnly(response, PLAIN_RESPONSE) &&
    hasOnly(request.headers, /^(?:accept|content-type)$/i) &&
    query.every(([, value]) => value !== undefined);
  const isSendable = /^\/[!-~]*$/.test(start) && !RESERVED_URL.test(start) && /^(?!ANY$|CONNECT$)[A-Z]+$/.test(method);
  if (!isPlain || !isSendable || !sent || !(Number(status) >= 200 && Number(status) < 600)) return undefined;
  const headers = entriesOf(response.headers).flatMap(([name, value]) =>
    TRANSFER_HEADER.test(name) ? [] : textsIn(value).map((text) => [name, text] as const),
  );
  const isPacked = entriesOf(response.headers).some(([name]) => /^content-encoding$/i.test(name));
  const answer =
    base64Body === undefined
      ? bodyOf(jsonBody === undefined ? (textIn(body) ?? '') : stringifyJson(jsonBody))
      : bodyOfBytes(Buffer.from(String(base64Body), 'base64'));
  if (isPacked && answer.base64 !== undefined) return undefined;
  const sentHeaders = entriesOf(request.headers).map(([name, one]) => [name, textsIn(one)[0] ?? ''] as const);
  return {
    method,
    url:
      query.length > 0 && !start.includes('?') ? `${start}?${new URLSearchParams(query as [string, string][])}` : start,
    sent: request.bodyPatterns === undefined ? likelyBody(method, answer) : sent,
    sentType: headerOf({ headers: sentHeaders }, 'content-type'),
    status: Number(status),
    headers,
    answer,
    matchers: without(request, (key) => key === 'headers'),
  };
}

interface Step {
  readonly mapping: JsonObject;
  readonly exchange: Exchange;
  /** How many answers the same request had before. */
  readonly repeat: number;
}

/** A recorder makes a scenario of the answers that one request got in turn. Undefined for any other scenario. */
function stepsOf(scenario: readonly JsonObject[]): Step[] | undefined {
  const byState = new Map(scenario.map((mapping) => [mapping.requiredScenarioState, mapping]));
  const steps: Step[] = [];
  let mapping = byState.get('Started');
  while (mapping && steps.length < scenario.length) {
    const exchange = exchangeOf(mapping);
    const first = steps[0]?.exchange ?? exchange;
    if (!exchange || exchange.method !== first?.method || exchange.url !== first.url) return undefined;
    steps.push({ mapping, exchange, repeat: steps.length });
    mapping = mapping.newScenarioState === undefined ? undefined : byState.get(mapping.newScenarioState);
  }
  return !mapping && steps.length === scenario.length ? steps : undefined;
}

/** Of stubs for one request, which may have differed in a header, the one whose answer a client most likely wants. */
function withoutTwins(steps: readonly Step[]): Step[] {
  const requestIn = ({ mapping, exchange }: Step): unknown =>
    mapping.scenarioName === undefined ? stringifyJson(requestOf(exchange)) : mapping;
  const rank = ({ mapping, exchange }: Step): number =>
    Number(!isSuccess(exchange)) * 2e6 +
    Number(exchange.answer.json === undefined) * 1e6 +
    Number(mapping.priority ?? 5);
  return [...groupBy(steps, requestIn).values()].flatMap((twins) =>
    twins
      .toReversed()
      .sort((a, b) => rank(a) - rank(b))
      .slice(0, 1),
  );
}

/** Where no order was saved, first reads come before the writes, and repeated reads after them. */
function inOrder(steps: Step[]): Step[] {
  const isSaved = steps.every(({ mapping }) => typeof mapping.insertionIndex === 'number');
  const rank = ({ mapping, exchange, repeat }: Step): number => {
    if (isSaved) return Number(mapping.insertionIndex);
    return repeat * (WRITE_ORDER.length + 1) + WRITE_ORDER.indexOf(exchange.method) + 1;
  };
  return steps.sort((a, b) => rank(a) - rank(b));
}

/** `source` is a WireMock folder, or its `mappings`. */
export async function readStubs(source: string, rootDir: string): Promise<Recording> {
  const isMappings = path.basename(path.resolve(source)) === 'mappings';
  const root = isMappings ? path.join(source, '..') : source;
  if (path.resolve(root) === rootDir) {
    const cause = 'its stubs would answer in place of the new tables.';
    throw new MockError(`${source}: this is the mock folder itself, and ${cause} Name another with --root-dir.`);
  }
  const credentials: string[] = [];
  const all = await mappingsIn(root, path.join(root, 'mappings'));
  const mappings = all.flatMap((one): JsonObject[] => [withoutCredentials(one, credentials)].filter(isJsonObject));
  if (all.length === 0) throw new MockError(`${source}: there are no WireMock stubs in its mappings folder.`);

  const steps: Step[] = [];
  const stubs: JsonObject[] = [];
  for (const [name, group] of groupBy(mappings, (mapping) => textIn(mapping.scenarioName) ?? mapping)) {
    const exchange = typeof name === 'string' ? undefined : exchangeOf(name);
    const found = typeof name === 'string' ? stepsOf(group) : exchange && [{ mapping: name, exchange, repeat: 0 }];
    if (found) steps.push(...found);
    else stubs.push(...group);
  }
  const exchanges = inOrder(withoutTwins(steps)).map(({ exchange }) => exchange);
  if (!exchanges.some(({ answer }) => answer.json !== undefined)) {
    const cause = 'no stub gives fixed JSON for one URL, so there is nothing to make tables of.';
    throw new MockError(`${source}: ${cause} "csvmock --root-dir ${root}" serves the stubs as they are.`);
  }
  const refusals = all.length - mappings.length;
  const twins = steps.length - exchanges.length;
  const which = 'with patterns, templates, delays or scenarios';
  const needsFiles = stubs.some((stub) => valueAt(stub, ['response', 'bodyFileName']) !== undefined);
  return {
    exchanges,
    stubs,
    origin: undefined,
    credentials,
    seenHeaders: new Map(
      exchanges.flatMap(({ headers }) => headers.map(([name, value]) => [name.toLowerCase(), value] as const)),
    ),
    notes: [
      ...(refusals > 0 ? [`Left out ${counted(refusals, 'stub')} for a wrong credential, since none is written.`] : []),
      ...(twins > 0 ? [`Left out ${counted(twins, 'stub')} for a request that another one answers.`] : []),
      ...(stubs.length > 0 ? [`Carried over ${counted(stubs.length, 'stub')} ${which}, with no replay.`] : []),
      ...(needsFiles
        ? [`Some choose their body's file by a template. Copy ${path.join(root, '__files')} for them.`]
        : []),
    ],
  };
}
