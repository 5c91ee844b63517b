import { type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { QueryResult } from '../admin-types.js';

/** Some spreadsheets pass over leading space, and some take the full-width signs for the plain ones. */
const FORMULA = /^\s*[-=+@－＝＋＠]|^[\t\r\n]/;
const NEEDS_QUOTES = /^$|^\s|\s$|[",;\t\r\n]/;

function field(value: JsonValue): string {
  if (value === null) return '';
  const text = typeof value !== 'string' ? stringifyJson(value) : FORMULA.test(value) ? `'${value}` : value;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Text that a spreadsheet would run gets an apostrophe before it. Excel needs the byte-order mark to see UTF-8. */
export function csvText({ columns, rows }: QueryResult): string {
  return `\uFEFF${[columns, ...rows].map((row) => `${row.map(field).join(',')}\r\n`).join('')}`;
}
