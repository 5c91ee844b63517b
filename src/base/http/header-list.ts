import { type JsonValue, setOwn } from '../formats/json/json.js';

/** Names and values by turns, as Node reads and writes them. It keeps letter case, order and repeats. */
export type HeaderList = readonly string[];

export type HeaderPair = readonly [name: string, value: string];

/** Of a request or an answer. Tokens make for long headers. */
export const MAX_HEADER_BYTES = 64 * 1024;

/** They describe one connection (RFC 9110, section 7.6.1), so a proxy does not pass them on and HTTP/2 forbids them. */
export const CONNECTION_HEADERS: readonly string[] = [
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
];

export function headerValues(headers: HeaderList, lowerName: string): string[] | undefined {
  let values: string[] | undefined;
  for (let at = 0; at < headers.length; at += 2) {
    const name = headers[at] as string;
    if (name.length !== lowerName.length || name.toLowerCase() !== lowerName) continue;
    values ??= [];
    values.push(headers[at + 1] as string);
  }
  return values;
}

export function headerValue(headers: HeaderList, lowerName: string): string | undefined {
  return headerValues(headers, lowerName)?.[0];
}

/** The items of a header that is a list, in lower case. */
export function headerTokens(headers: HeaderList, lowerName: string): string[] {
  const items = headerValues(headers, lowerName)?.flatMap((value) => value.toLowerCase().split(',')) ?? [];
  return items.map((item) => item.trim()).filter((item) => item !== '');
}

export function isEventStream(headers: HeaderList): boolean {
  return /^\s*text\/event-stream/i.test(headerValue(headers, 'content-type') ?? '');
}

export function headerPairs(headers: HeaderList): HeaderPair[] {
  const pairs: HeaderPair[] = [];
  for (let at = 0; at < headers.length; at += 2) pairs.push([headers[at] as string, headers[at + 1] as string]);
  return pairs;
}

export function withoutHeaders(headers: HeaderList, lowerNames: readonly string[]): string[] {
  return headerPairs(headers)
    .filter(([name]) => !lowerNames.includes(name.toLowerCase()))
    .flat();
}

/** `headers`, with those of `replacements` in place of any of the same name. */
export function replaceHeaders(headers: HeaderList, replacements: HeaderList): string[] {
  const names = headerPairs(replacements).map(([name]) => name.toLowerCase());
  return [...withoutHeaders(headers, names), ...replacements];
}

export function definedHeaders(definitions: Readonly<Record<string, JsonValue>> = {}): HeaderPair[] {
  return Object.entries(definitions).flatMap(([name, values]) =>
    [values].flat().flatMap((value): HeaderPair[] => (value === null ? [] : [[name, String(value)]])),
  );
}

/** Each header's values, under the spelling of its name that came first. */
export function groupHeaders(headers: HeaderList): Map<string, string[]> {
  const groups = new Map<string, [name: string, values: string[]]>();
  for (const [name, value] of headerPairs(headers)) {
    const group = groups.get(name.toLowerCase());
    if (group) group[1].push(value);
    else groups.set(name.toLowerCase(), [name, [value]]);
  }
  return new Map(groups.values());
}

/** WireMock's JSON for headers and cookies: text for one value, and a list for several. */
export function oneOrMany(groups: ReadonlyMap<string, string[]>): Record<string, string | string[]> {
  const json: Record<string, string | string[]> = {};
  for (const [name, values] of groups) setOwn(json, name, values.length === 1 ? (values[0] as string) : values);
  return json;
}

/** Control characters would end the header, so they become spaces. What Latin-1 lacks is percent-encoded. */
export function safeHeaderValue(value: string): string {
  if (!/[^\t -~\xa0-\xff]/.test(value)) return value;
  return value
    .replace(/(?!\t)\p{Cc}/gu, ' ')
    .replace(/[\u0100-\uffff]+/g, (text) => encodeURIComponent(Buffer.from(text).toString()));
}
