import { isIsoCell } from '../../base/formats/dates/spellings.js';
import { compareNumbers } from '../../base/formats/decimal/decimal.js';
import { isNumber, type JsonValue, stringifyJson, textOrJson } from '../../base/formats/json/json.js';
import type { TableSettings } from '../../data/model/table.js';
import { NULL_WORDS, toTextFormula } from '../../data/sources/inference/null-words.js';
import { exactInteger } from '../../data/sources/values/value.js';
import type { NewColumn, Row } from '../description.js';

/** Turns one table's rows into the text of its file. */
export interface Encoder {
  readonly header: string;
  line(row: Row): string;
  /** After the last row: the settings with which the file loads as it was given. */
  settings(): TableSettings;
  /** After the last row: what could not be kept as it was given. */
  notes(): string[];
}

type Type = NewColumn['type'];
type Value = NonNullable<JsonValue>;

const NEEDS_QUOTES = /[",;|\t\r\n]|^[\s#]|\s$/;
/** What a reader would take for null, and what it or a spreadsheet would take for a formula. */
const NEEDS_GUARD = /^\s*(?:\\N\s*)?$|^\s*=|^@|^[+-][^a-z]*[a-z]/i;
const NO_TEXT = /\0|\p{Surrogate}/gu;
/** Most text needs none of the above. */
const PLAIN_TEXT = /^\w(?:[\w .:@/+-]*[\w.])?$/;
const PLAIN_NAME = /^(?!true$|false$)[\p{L}_][\p{L}\p{N}_ ]*$/iu;
const NULL_MARK = '\\N';

const quoted = (text: string): string => (NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function fits(type: Type, value: Value): boolean {
  switch (type) {
    case 'integer':
      if (Number.isSafeInteger(value)) return true;
      return isNumber(value) && /^-?\d+$/.test(String(value)) && exactInteger(String(value)) !== undefined;
    case 'decimal':
      if (!isNumber(value) || !Number.isFinite(Number(String(value)))) return false;
      return typeof value === 'number' || compareNumbers(Number(String(value)), value) === 0;
    case 'boolean':
      return typeof value === 'boolean';
    case 'date':
    case 'timestamp':
      return typeof value === 'string' && isIsoCell(value, type === 'timestamp');
    default:
      return true;
  }
}

/** A type that reads `value`, and also the cells that were written as `type`. Only `json` keeps every digit. */
function widened(type: Type, value: Value): Type {
  if (type === 'date') return fits('timestamp', value) ? 'timestamp' : 'text';
  return type === 'timestamp' ? 'text' : 'json';
}

export function csvEncoder(columns: readonly NewColumn[]): Encoder {
  const types = columns.map(({ type }) => type);
  const notes = new Map<string, string>();
  let hasEmptyText = false;
  let hasNullRow = false;

  const textCell = (given: string, column: string): string => {
    if (PLAIN_TEXT.test(given) && !NULL_WORDS.has(given)) return given;
    const text = given.replace(NO_TEXT, '\uFFFD');
    if (text !== given)
      notes.set(`${column} text`, `"${column}" has characters that are not text. Each is now \uFFFD.`);
    hasEmptyText ||= text === '';
    if (!NEEDS_GUARD.test(text) && !NULL_WORDS.has(text)) return quoted(text);
    return NEEDS_QUOTES.test(text) ? quoted(toTextFormula(text)) : toTextFormula(text);
  };
  const cell = (value: JsonValue, at: number, column: string): string => {
    if (value === null) return '';
    let type = types[at] ?? 'text';
    if (!fits(type, value)) {
      const cause = `holds ${stringifyJson(value).slice(0, 60)}, which a column of type ${type} cannot`;
      type = types[at] = widened(type, value);
      notes.set(
        column,
        `"${column}" ${cause}. Its type is ${type}${type === 'json' ? ', which compares as text' : ''}.`,
      );
    }
    if (type === 'text') return textCell(textOrJson(value), column);
    return type === 'json' ? quoted(stringifyJson(value)) : String(value);
  };
  return {
    header: `${columns.map(({ name }) => quoted(name)).join(',')}\n`,
    line(row): string {
      const line = columns.map(({ name }, at) => cell(row[at] ?? null, at, name)).join(',');
      if (line.length >= columns.length) return `${line}\n`;
      // A reader leaves out an empty row.
      hasNullRow = true;
      return `${NULL_MARK}${line}\n`;
    },
    settings(): TableSettings {
      const isLayoutClear = columns.length > 1 && columns.every(({ name }) => PLAIN_NAME.test(name));
      return {
        columns: Object.fromEntries(columns.map(({ name }, at) => [name, types[at] ?? 'text'])),
        // `1.234` alone could be a thousand and more.
        ...(types.includes('decimal') && { decimalSeparator: '.' }),
        ...(!isLayoutClear && { delimiter: ',', header: true }),
        ...(hasEmptyText && { emptyText: true }),
        ...(hasNullRow && { nullValues: [NULL_MARK] }),
      };
    },
    notes: () => [...notes.values()],
  };
}

/** For a folder whose configuration cannot take the types: here each cell shows its own. */
export function jsonLinesEncoder(columns: readonly NewColumn[]): Encoder {
  const keys = columns.map(({ name }) => `${JSON.stringify(name)}:`);
  return {
    header: '',
    line: (row) => `{${keys.map((key, at) => key + stringifyJson(row[at] ?? null)).join(',')}}\n`,
    settings: () => ({}),
    notes: () => [],
  };
}
