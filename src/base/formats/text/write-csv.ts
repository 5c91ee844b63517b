import { type JsonValue, stringifyJson } from '../json/json.js';

/** Some spreadsheets pass over leading space, and some take the full-width signs for the plain ones. */
const FORMULA = /^\s*[-=+@－＝＋＠]|^[\t\r\n]/;
const NEEDS_QUOTES = /^$|^\s|\s$|[",;\t\r\n]/;

/** Text that a spreadsheet would run gets an apostrophe before it. */
export function csvField(value: JsonValue): string {
  if (value === null) return '';
  const text = typeof value !== 'string' ? stringifyJson(value) : FORMULA.test(value) ? `'${value}` : value;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Excel needs the byte-order mark to see UTF-8. */
export function csvOf(rows: readonly (readonly JsonValue[])[]): string {
  return `\uFEFF${rows.map((row) => `${row.map(csvField).join(',')}\r\n`).join('')}`;
}
