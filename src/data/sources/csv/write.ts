import { isIsoCell } from '../../../base/formats/dates/spellings.js';
import { isNumber, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { FORMULA, writeCsv } from '../../../base/formats/text/write-csv.js';
import type { ColumnType, TableSettings } from '../../model/table.js';
import { looksLikeValue } from '../inference/candidates.js';
import { NULL_WORDS, toTextFormula } from '../inference/null-words.js';

interface WrittenColumn {
  readonly name: string;
  /** Undefined for a query's column. */
  readonly type?: ColumnType;
}

/** A spreadsheet that expects another separator cuts a cell at it, quoted or not. */
const HIDDEN_FORMULA = /(?<=[,;\t\r\n])(?= *[-=+@－＝＋＠])/;
/** Text in a formula holds 255 characters, and some count as two. */
const PIECE = /.{1,120}/gsu;

function textCell(text: string, mayBeValue: boolean): string {
  const isMisread = text.trim() === '' || NULL_WORDS.has(text.trim()) || (!mayBeValue && looksLikeValue(text));
  if (!isMisread && !FORMULA.test(text) && !HIDDEN_FORMULA.test(text)) return text;
  const pieces = text.split(HIDDEN_FORMULA).flatMap((part) => part.match(PIECE) ?? ['']);
  return `=${pieces.map((piece) => toTextFormula(piece).slice(1)).join('&')}`;
}

/**
 * A file that loads again cell for cell, under `settings` if the table has any, and runs no formula in a spreadsheet.
 * Text that either would take for something else is written `="…"`. Excel needs the byte-order mark to see UTF-8.
 */
export function csvText(
  columns: readonly WrittenColumn[],
  rows: readonly (readonly JsonValue[])[],
  { delimiter = ',', decimalSeparator, header = true }: TableSettings = {},
): string {
  const cell = (value: JsonValue, type: ColumnType | undefined): string | null => {
    if (value === null) return null;
    if (typeof value === 'string' && type !== 'json') {
      const isMoment = type === undefined ? isIsoCell(value, value.length > 10) : type !== 'text';
      return textCell(value, isMoment);
    }
    const json = stringifyJson(value);
    if (type === 'json' || !isNumber(value)) return textCell(json, true);
    if (decimalSeparator) return json.replace('.', decimalSeparator);
    // With no comma in the file, `1.234` could be a thousand and more.
    return columns.length === 1 || delimiter !== ',' ? json.replace(/^-?\d{1,3}\.\d{3}$/, '$&0') : json;
  };
  const lines = rows.map((row) => {
    const cells = columns.map(({ type }, at) => cell(row[at] ?? null, type));
    // A reader leaves out a row with nothing in it.
    if (!cells.some(Boolean))
      cells[
        Math.max(
          columns.findIndex(({ type }) => type !== 'text'),
          0,
        )
      ] = toTextFormula('');
    return cells;
  });
  return writeCsv(header ? [columns.map(({ name }) => textCell(name, false)), ...lines] : lines, delimiter);
}
