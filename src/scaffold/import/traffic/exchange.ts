import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';

/** One of `json`, `text` and `base64` is set, unless the body is empty. */
export interface Body {
  readonly json?: JsonValue;
  readonly text?: string;
  readonly base64?: string;
}

/** A recorded request with its answer. */
export interface Exchange {
  readonly method: string;
  /** The path and query, as they were sent. */
  readonly url: string;
  readonly sent: Body;
  readonly sentType: string | undefined;
  readonly status: number;
  readonly headers: readonly (readonly [name: string, value: string])[];
  readonly answer: Body;
  /** The `request` of the stub that it comes from. */
  readonly matchers?: JsonObject | undefined;
}

export interface Recording {
  /** In the order in which they happened. */
  readonly exchanges: readonly Exchange[];
  /** Stubs that are more than one request with its answer. They are carried over as they are. */
  readonly stubs: readonly JsonObject[];
  /** Such as `https://staging.example`. A folder of stubs has none. */
  readonly origin: string | undefined;
  /** The values of credentials that were left out, which a body or a URL may repeat. */
  readonly credentials: readonly string[];
  /** Names of headers that any answer had, in lower case, with a value of each. */
  readonly seenHeaders: ReadonlyMap<string, string>;
  readonly notes: readonly string[];
}

/** The mock's own paths. A replay must not call them, and no stub could answer them. */
export const RESERVED_URL = /^\/__(?:admin|sandbox)(?:[/?]|$)/;

export function bodyOf(text: string): Body {
  if (text === '') return {};
  try {
    return /^\s*[[{]/.test(text) ? { json: parseJson(text) } : { text };
  } catch {
    return { text };
  }
}

export function bodyOfBytes(bytes: Buffer): Body {
  const text = bytes.toString();
  return Buffer.from(text).equals(bytes) ? bodyOf(text.replace(/^\uFEFF/, '')) : { base64: bytes.toString('base64') };
}

export const pathOf = (url: string): string => url.replace(/\?.*/s, '');
export const queryOf = (url: string): URLSearchParams => new URLSearchParams(url.slice(pathOf(url).length));
export const isSuccess = ({ status }: Exchange): boolean => status >= 200 && status < 300;
export const isForm = ({ sentType }: Exchange): boolean => /urlencoded/i.test(sentType ?? '');

export const headerOf = ({ headers }: Pick<Exchange, 'headers'>, wanted: string): string | undefined =>
  headers.find(([name]) => name.toLowerCase() === wanted)?.[1];

export function valueAt(value: JsonValue | undefined, path: readonly string[]): JsonValue | undefined {
  return path.reduce((outer, key) => (isJsonObject(outer) ? ownValue(outer, key) : undefined), value);
}

export const objectsIn = (value: JsonValue | undefined): JsonObject[] =>
  Array.isArray(value) ? value.filter(isJsonObject) : [];

export const textIn = (value: JsonValue | undefined): string | undefined =>
  typeof value === 'string' ? value : undefined;

/** A parameter that only keeps a browser from using its cache. */
export const isCacheBuster = (name: string, value: string): boolean =>
  /^(?:_|_?(?:t|ts|dc|cb|r|rnd|timestamp|nocache|cachebuster))$/i.test(name) && /^(?:\d{10,}|0\.\d{6,})$/.test(value);

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
