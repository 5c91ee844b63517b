import { unescape as lenientDecode } from 'node:querystring';

export type Fields = ReadonlyMap<string, string[]>;

export const NO_FIELDS: Fields = new Map();

/** A stray `%` stays as it is. */
export function percentDecode(text: string): string {
  return text.includes('%') ? lenientDecode(text) : text;
}

/** Clients often leave the `+` of a time's offset unencoded, and WireMock keeps it. */
const TIME_WITH_OFFSET = /^\d{4}-\d\d-\d\dT[\d:.]+\+\d\d:\d\d$/;

function decodeField(text: string): string {
  return percentDecode(text.includes('+') && !TIME_WITH_OFFSET.test(text) ? text.replaceAll('+', ' ') : text);
}

function addField(fields: Map<string, string[]>, name: string, value: string): void {
  const values = fields.get(name);
  if (values) values.push(value);
  else fields.set(name, [value]);
}

/** A query string or a form body. */
export function parseFields(text: string): Fields {
  const fields = new Map<string, string[]>();
  // `split` would take longer than all the rest.
  for (let from = 0, to = 0; from < text.length; from = to + 1) {
    to = text.indexOf('&', from);
    if (to < 0) to = text.length;
    const pair = text.slice(from, to);
    const equals = pair.indexOf('=');
    if (equals >= 0) addField(fields, decodeField(pair.slice(0, equals)), decodeField(pair.slice(equals + 1)));
    else if (pair !== '') addField(fields, decodeField(pair), '');
  }
  return fields;
}

export function parseCookies(headers: readonly string[]): Fields {
  const cookies = new Map<string, string[]>();
  for (const pair of headers.flatMap((header) => header.split(';'))) {
    const equals = pair.indexOf('=');
    if (equals <= 0) continue;
    const value = pair.slice(equals + 1).trim();
    addField(cookies, pair.slice(0, equals).trim(), /^".*"$/.test(value) ? value.slice(1, -1) : value);
  }
  return cookies;
}
