import fs from 'node:fs';
import path from 'node:path';
import { counted } from '../../../base/errors/counts.js';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { readTextFile } from '../../../base/formats/text/read-file.js';
import { statOrNothing } from '../../../stubs/files/list-files.js';
import {
  type Body,
  bodyOf,
  bodyOfBytes,
  type Exchange,
  groupBy,
  headerOf,
  objectsIn,
  RESERVED_URL,
  type Recording,
  textIn,
  valueAt,
} from './exchange.js';
import { credentialsIn } from './secrets.js';

const PAGE_PART = /html|script|css|^image\/|font|^audio\/|^video\/|wasm|manifest|event-stream/i;
const PAGE_FILE = /\.(?:m?js|css|map|ico|png|jpe?g|gif|svg|webp|woff2?|ttf|otf|eot)$/i;
/** What a client of an API may read. The rest tell of the real server and its caches. */
const API_HEADER =
  /^(?:content-(?:type|range|disposition)|location|link|retry-after|odata-version)$|total|count$|pag(?:e|ination)|cursor/i;
const WITH_CONTENT = 'In the Network tab, reload the page with the tab open, and save all as HAR with content.';

interface Entry {
  readonly host: string;
  readonly origin: string;
  readonly exchange: Exchange;
  readonly allHeaders: Exchange['headers'];
  readonly responseHeaders: Exchange['headers'];
  readonly started: number;
  /** The answer had a body, which the file does not hold. */
  readonly lacksBody: boolean;
}

const pairsIn = (list: JsonValue | undefined): [string, string][] =>
  objectsIn(list).map(({ name, value }) => [textIn(name) ?? '', textIn(value) ?? '']);

/** Playwright may save a body as a file beside the recording. */
function contentOf(content: JsonValue | undefined, file: string): Body {
  const [text, attached] = ['text', '_file'].map((key) => textIn(valueAt(content, [key])));
  if (text)
    return valueAt(content, ['encoding']) === 'base64' ? bodyOfBytes(Buffer.from(text, 'base64')) : bodyOf(text);
  if (attached && /^[\da-f]{40}(?:\.\w+)?$/.test(attached)) {
    const beside = path.join(path.dirname(file), attached);
    if (statOrNothing(beside)?.isFile()) return bodyOfBytes(fs.readFileSync(beside));
  }
  return bodyOf(new URLSearchParams(pairsIn(valueAt(content, ['params']))).toString());
}

/** Undefined for what is no call of an API, or got no answer. */
function entryOf({ request, response, startedDateTime }: JsonObject, file: string): Entry | undefined {
  const address = textIn(valueAt(request, ['url'])) ?? '';
  const method = textIn(valueAt(request, ['method']))?.toUpperCase() ?? '';
  const status = Number(valueAt(response, ['status']));
  if (!/^https?:/i.test(address) || !URL.canParse(address) || !/^[A-Z]+$/.test(method)) return undefined;
  if (!(status >= 200 && status < 600) || method === 'OPTIONS' || method === 'CONNECT') return undefined;
  const { host, origin, pathname, search } = new URL(address);
  const [requestHeaders = [], responseHeaders = []] = [request, response].map((one) =>
    pairsIn(valueAt(one, ['headers'])),
  );
  const content = valueAt(response, ['content']);
  const type = headerOf({ headers: responseHeaders }, 'content-type') ?? textIn(valueAt(content, ['mimeType'])) ?? '';
  if (RESERVED_URL.test(pathname) || PAGE_FILE.test(pathname)) return undefined;
  const answer = contentOf(content, file);
  const isEmpty = Object.keys(answer).length === 0;
  const isRedirect = status >= 300 && status < 400 && answer.json === undefined;
  // Some servers call their JSON, and an empty answer to a write, a page.
  const isCall = answer.json === undefined ? method !== 'GET' && isEmpty : /html/i.test(type);
  if ((PAGE_PART.test(type) && !isCall) || (isRedirect && method === 'GET')) return undefined;

  const headers = responseHeaders.filter(([name]) => API_HEADER.test(name) && !/^content-type$/i.test(name));
  const posted = valueAt(request, ['postData']);
  const mayBeEmpty =
    status === 204 || method === 'HEAD' || headerOf({ headers: responseHeaders }, 'content-length') === '0';
  const isExpected =
    Number(valueAt(content, ['size'])) > 0 || (method === 'GET' && status === 200 && /json/.test(type));
  return {
    host,
    origin,
    allHeaders: [...requestHeaders, ...responseHeaders],
    responseHeaders,
    started: Date.parse(textIn(startedDateTime) ?? ''),
    lacksBody: isEmpty && isExpected && !mayBeEmpty,
    exchange: {
      method,
      url: pathname + search,
      sent: contentOf(posted, file),
      sentType: textIn(valueAt(posted, ['mimeType'])) || headerOf({ headers: requestHeaders }, 'content-type'),
      // With a 304, a browser saves the body that it had.
      status: status === 304 ? 200 : status,
      headers: type && !isEmpty ? [['Content-Type', type], ...headers] : headers,
      answer,
    },
  };
}

async function entriesIn(file: string): Promise<JsonObject[]> {
  const text = await readTextFile(file, file);
  let har: JsonValue;
  try {
    har = JSON.parse(text) as JsonValue;
  } catch (error) {
    // The parser's message may quote the file, and so a secret.
    const where = /position \d+|end of JSON/.exec(messageOf(error))?.[0];
    throw new MockError(`${file}: this is no HAR file, because it is not whole JSON${where ? ` (${where})` : ''}.`);
  }
  const entries = valueAt(har, ['log', 'entries']);
  if (Array.isArray(entries)) return objectsIn(entries);
  const has = (...keys: string[]): boolean => valueAt(har, keys) !== undefined;
  const causes: [boolean, string][] = [
    [
      (has('info') && has('item')) || has('collection', 'item'),
      'this is a Postman collection, which holds requests and is no recording. Run it through "csvmock --proxy-all URL --record-mappings", and import that folder.',
    ],
    [has('openapi') || has('swagger'), `this is a contract. "csvmock init --openapi ${file}" makes tables for it.`],
    [has('mappings') || has('request'), 'this is a file of stubs. Give the folder that holds mappings/.'],
  ];
  const data = isJsonObject(har) || Array.isArray(har) ? ` If it holds data, "csvmock init ${file}" serves it.` : '';
  const cause = causes.find(([holds]) => holds)?.[1] ?? `this is no HAR file, because it has no log.entries.${data}`;
  throw new MockError(`${file}: ${cause}`);
}

const jsonCount = (entries: readonly Entry[]): number =>
  entries.filter(({ exchange }) => exchange.answer.json !== undefined).length;

/** The calls of one host's API. Throws if there are none with JSON. */
export async function readHar(file: string, wantedHost: string | undefined): Promise<Recording> {
  const all = await entriesIn(file);
  if (all.length === 0) throw new MockError(`${file}: the recording is empty. ${WITH_CONTENT}`);
  const calls = all.flatMap((entry) => entryOf(entry, file) ?? []);
  if (calls.every(({ started }) => !Number.isNaN(started))) calls.sort((a, b) => a.started - b.started);
  const hosts = [...groupBy(calls, ({ host }) => host)].sort(([, a], [, b]) => jsonCount(b) - jsonCount(a));
  const named = (list: typeof hosts): string =>
    list.map(([name, entries]) => `${name} (${counted(jsonCount(entries), 'JSON answer')})`).join(', ');

  const wanted = wantedHost?.toLowerCase().replace(/^https?:\/\/|\/.*/g, '');
  const chosen =
    hosts.find(([name]) => wanted === undefined || name === wanted) ??
    hosts.find(([name]) => name.replace(/:\d+$/, '') === wanted);
  if (!chosen && hosts.length > 0)
    throw new MockError(`--host: ${file} has no calls of "${wanted}". It has ${named(hosts)}.`);
  const [host = '', entries = []] = chosen ?? [];
  if (jsonCount(entries) === 0) {
    const isBodiless = (wanted === undefined ? calls : entries).some(({ lacksBody }) => lacksBody);
    if (isBodiless) throw new MockError(`${file}: it was saved without the bodies of its answers. ${WITH_CONTENT}`);
    throw new MockError(
      `${file}: no answer${wanted ? ` of ${host}` : ''} is JSON, so there is nothing to make tables of.`,
    );
  }

  const whole = entries.filter(({ lacksBody }) => !lacksBody);
  const others = hosts.filter(([name]) => name !== host);
  const leftOut: [number, string][] = [
    [all.length - calls.length, 'for pages, scripts, images and fonts, preflights, or with no answer'],
    [entries.length - whole.length, 'whose answer was saved without its body'],
  ];
  return {
    exchanges: whole.map(({ exchange }) => exchange),
    stubs: [],
    origin: entries[0]?.origin,
    credentials: calls.flatMap(({ allHeaders }) => allHeaders.flatMap(([name, value]) => credentialsIn(name, value))),
    seenHeaders: new Map(
      entries.flatMap(({ responseHeaders }) =>
        responseHeaders.map(([name, value]) => [name.toLowerCase(), value] as const),
      ),
    ),
    notes: [
      ...(others.length > 0 ? [`Took ${host}. For another, give --host: ${named(others)}.`] : []),
      ...leftOut.flatMap(([count, which]) => (count > 0 ? `Left out ${counted(count, 'request')} ${which}.` : [])),
    ],
  };
}
