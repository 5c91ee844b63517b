import { type JsonValue, stringifyJson } from '../json/json.js';

/** Some spreadsheets pass over leading space, and some take the full-width signs for the plain ones. */
export const FORMULA: RegExp = /^\s*[-=+@－＝＋＠]|^[\t\r\n]/;
const NEEDS_QUOTES = /^$|^[\s#]|\s$|[",;|\t\r\n]/;

/** Null is a cell with nothing in it. Excel needs the byte-order mark to see UTF-8. */
export function writeCsv(rows: readonly (readonly (string | null)[])[], delimiter = ','): string {
  const field = (text: string | null): string =>
    text !== null && (NEEDS_QUOTES.test(text) || text.includes(delimiter))
      ? `"${text.replaceAll('"', '""')}"`
      : (text ?? '');
  return `\uFEFF${rows.map((row) => `${row.map(field).join(delimiter)}\r\n`).join('')}`;
}

/** Text that a spreadsheet would run gets an apostrophe before it. */
export function csvOf(rows: readonly (readonly JsonValue[])[]): string {
  const text = (value: JsonValue): string | null => {
    if (typeof value === 'string') return FORMULA.test(value) ? `'${value}` : value;
    return value === null ? null : stringifyJson(value);
  };
  return writeCsv(rows.map((row) => row.map(text)));
}
