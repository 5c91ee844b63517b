import { type JsonValue, stringifyJson } from '../json/json.js';

/** Some spreadsheets pass over leading space, and some take the full-width signs for the plain ones. */
export const FORMULA: RegExp = /^\s*[-=+@－＝＋＠]|^[\t\r\n]/;
const NEEDS_QUOTES = /^$|^[\s#]|\s$|[",;|\t\r\n]/;

function field(text: string | null, delimiter = ','): string {
  const needsQuotes = text !== null && (NEEDS_QUOTES.test(text) || text.includes(delimiter));
  return needsQuotes ? `"${text.replaceAll('"', '""')}"` : (text ?? '');
}

/** Text that a spreadsheet would run gets an apostrophe before it. */
function inertText(value: JsonValue): string | null {
  if (typeof value === 'string') return FORMULA.test(value) ? `'${value}` : value;
  return value === null ? null : stringifyJson(value);
}

/** Null is a cell with nothing in it. Excel needs the byte-order mark to see UTF-8. */
export function writeCsv(rows: readonly (readonly (string | null)[])[], delimiter = ','): string {
  return `\uFEFF${rows.map((row) => `${row.map((text) => field(text, delimiter)).join(delimiter)}\r\n`).join('')}`;
}

export const csvField = (value: JsonValue): string => field(inertText(value));

export const csvOf = (rows: readonly (readonly JsonValue[])[]): string =>
  writeCsv(rows.map((row) => row.map(inertText)));
