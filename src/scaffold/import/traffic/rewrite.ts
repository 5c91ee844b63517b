import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { type Body, bodyOf, type Exchange, pathOf, type Recording } from './exchange.js';

/** Gives what stands in place of a value, or undefined to look inside it. `name` is its field's or parameter's. */
export type Replace = (value: NonNullable<JsonValue>, name: string) => JsonValue | undefined;

/** Under these keys of a stub, a value belongs to the name above. */
const MATCHER = /^(?:equalTo|contains)$/;
const PAIRS = /^[^\s=&]+=[^\s&]*(?:&[^\s&]*)*$/;
/** `<password>…<`, and a field of a multipart form. */
const NAMED_TEXT = /(<(?:\w+:)?([\w-]+)(?: [^<>]*)?>)([^<]+)(?=<\/)|(; name="([^"]+)"\r?\n\r?\n)([^\r\n]+)/g;

function replaceText(text: string, name: string, replace: Replace): string {
  return text === '' ? text : String(replace(text, name) ?? text);
}

function replaceEncoded(encoded: string, text: string, name: string, replace: Replace): string {
  const made = replaceText(text, name, replace);
  return made === text ? encoded : encodeURIComponent(made);
}

const replacePairs = (pairs: string, replace: Replace): string =>
  pairs.replace(/([^&=#?]+)=([^&#]*)/g, (_, name: string, value: string) => {
    return `${name}=${replaceEncoded(value, percentDecode(value.replaceAll('+', ' ')), percentDecode(name), replace)}`;
  });

export function replaceInUrl(url: string, replace: Replace): string {
  const path = pathOf(url).replace(/#.*/s, '');
  const segments = path.replace(/[^/]+/g, (one) => replaceEncoded(one, percentDecode(one), '', replace));
  return segments + replacePairs(url.slice(path.length), replace);
}

/** Text may hold a URL, a form or XML, whose values have names of their own. */
function replaceInside(text: string, replace: Replace): string {
  if (PAIRS.test(text) && !text.includes('?')) return replacePairs(text, replace);
  return text
    .replace(/(?:^\/|https?:\/\/)[^\s<>"]*/g, (url) => replaceInUrl(url, replace))
    .replace(NAMED_TEXT, (_, ...[tag, tagName, inTag, part, partName, inPart]: string[]) => {
      return (tag ?? part) + replaceText(inTag ?? inPart ?? '', tagName ?? partName ?? '', replace);
    });
}

export function replaceInJson(value: JsonValue, replace: Replace, name = ''): JsonValue {
  if (value === null || value === '') return value;
  const made = replace(value, name);
  if (typeof value === 'string') {
    const text = made ?? value;
    if (typeof text !== 'string') return text;
    const { json } = bodyOf(text);
    if (json === undefined) return /[/=]/.test(text) ? replaceInside(text, replace) : text;
    const inner = stringifyJson(replaceInJson(json, replace));
    return inner === stringifyJson(json) ? text : inner;
  }
  if (made !== undefined) return made;
  if (Array.isArray(value)) return value.map((item) => replaceInJson(item, replace, name));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, one]) => [key, replaceInJson(one, replace, MATCHER.test(key) ? name : key)]),
  );
}

export function replaceInBody(body: Body, replace: Replace): Body {
  if (body.json !== undefined) return { json: replaceInJson(body.json, replace) };
  return body.text === undefined ? body : { text: String(replaceInJson(body.text, replace)) };
}

/** The recording with its values replaced wherever they stand: in URLs, headers, bodies and stubs. */
export function replaceInRecording(recording: Recording, replace: Replace): Recording {
  const exchanges = recording.exchanges.map(
    (exchange): Exchange => ({
      ...exchange,
      url: replaceInUrl(exchange.url, replace),
      sent: replaceInBody(exchange.sent, replace),
      headers: exchange.headers.map(([name, value]) => [name, String(replaceInJson(value, replace, name))]),
      answer: replaceInBody(exchange.answer, replace),
      matchers: exchange.matchers && (replaceInJson(exchange.matchers, replace) as JsonObject),
    }),
  );
  return { ...recording, exchanges, stubs: recording.stubs.map((stub) => replaceInJson(stub, replace) as JsonObject) };
}

/** Replaces each of `texts` inside a longer one, in a time that does not grow with their number. */
export function textReplacer(texts: ReadonlyMap<string, string>, shortest: number): (text: string) => string {
  const lengths = new Map<string, number[]>();
  for (const real of texts.keys()) {
    const known = lengths.get(real.slice(0, shortest)) ?? [];
    if (real.length < shortest || known.includes(real.length)) continue;
    lengths.set(
      real.slice(0, shortest),
      [...known, real.length].sort((a, b) => b - a),
    );
  }
  return (text) => {
    let [made, copied] = ['', 0];
    for (let at = 0; lengths.size > 0 && at + shortest <= text.length; at++) {
      const length = lengths.get(text.slice(at, at + shortest))?.find((one) => texts.has(text.slice(at, at + one)));
      if (length === undefined) continue;
      made += text.slice(copied, at) + texts.get(text.slice(at, at + length));
      copied = at + length;
      at = copied - 1;
    }
    return made + text.slice(copied);
  };
}
