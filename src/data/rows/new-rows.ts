import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import type { TableModel } from '../model/model.js';
import { fieldPath } from '../model/names.js';
import type { Column } from '../model/table.js';
import { csvParser } from '../sources/csv/parser.js';
import { isBlank, RecordStream, type Records } from '../sources/csv/records.js';
import { fromTextFormula } from '../sources/inference/null-words.js';
import { NULL_DATUM, spelledDatum, textDatum } from '../sql/datum.js';
import type { Datum } from '../sql/dialect.js';
import type { NewRows } from '../store/changes/rows.js';
import { datumOf } from '../transformer/body-paths.js';

const SEPARATORS = [',', ';', '\t', '|'];

/** One row to add. A column that it leaves out gets its default. */
export interface NewRow {
  /** `row 2` of a JSON array, or `line 3` of CSV. */
  readonly place: string;
  readonly cells: ReadonlyMap<Column, Datum>;
}

/** Throws a 400 that names the place. */
export function readNewRows(rows: NewRows, table: TableModel): NewRow[] {
  return 'csv' in rows ? csvRows(rows.csv, table) : jsonRows(rows.json, table);
}

export function unknownColumn(place: string, name: string, table: TableModel): MockError {
  const names = table.columns.map((column) => column.name);
  return new MockError(`${place}: no column "${name}" in ${table.name}.${suggestion(name, names)}`, 400);
}

const namedTwice = (place: string, { name }: Column): MockError =>
  new MockError(`${place}: column "${name}" is given twice.`, 400);

function jsonRows(json: JsonValue, table: TableModel): NewRow[] {
  if (!Array.isArray(json)) throw new MockError('the body must be a JSON array of objects, one for each row.', 400);
  return json.map((item, at) => {
    const place = `row ${at + 1}`;
    if (!isJsonObject(item)) throw new MockError(`${place}: it must be an object, with a field for each cell.`, 400);
    return { place, cells: jsonCells(item, place, table) };
  });
}

export function jsonCells(row: JsonObject, place: string, table: TableModel): Map<Column, Datum> {
  const cells = new Map<Column, Datum>();
  for (const [column, value] of fieldsOf(row, '', place, table)) {
    if (cells.has(column)) throw namedTwice(place, column);
    cells.set(column, jsonCell(value, column, place));
  }
  return cells;
}

/** `{"address": {"city": …}}` is the column `address__city`, as in answers. */
function* fieldsOf(
  object: JsonObject,
  prefix: string,
  place: string,
  table: TableModel,
): Generator<[Column, JsonValue]> {
  for (const [key, value] of Object.entries(object)) {
    const name = prefix + key;
    const column = table.column(name);
    const isInside = (other: Column): boolean =>
      fieldPath(other.name).join('.').toLowerCase().startsWith(`${name.toLowerCase()}.`);
    if (column) yield [column, value];
    else if (!table.columns.some(isInside)) throw unknownColumn(place, name, table);
    else if (isJsonObject(value)) yield* fieldsOf(value, `${name}.`, place, table);
    else if (value !== null) throw new MockError(`${place}: "${name}" must be an object.`, 400);
  }
}

function jsonCell(value: JsonValue, { name, type }: Column, place: string): Datum {
  if (value === null) return NULL_DATUM;
  if (type === 'json') return { ...textDatum(stringifyJson(value)), json: stringifyJson(value) };
  // SQLite would take it for 1 or 0.
  if (typeof value === 'boolean' && (type === 'integer' || type === 'decimal')) {
    throw new MockError(`${place}: column "${name}" needs a number, but got ${value}.`, 400);
  }
  return datumOf(value, true);
}

function csvRows(csv: string, table: TableModel): NewRow[] {
  const { rows, lines } = recordsOf(csv.replace(/^\uFEFF/, ''), table);
  const [header, ...body] = rows.flatMap((row, at) => (isBlank(row) ? [] : [{ row, place: `line ${lines[at]}` }]));
  if (!header) throw new MockError('the CSV is empty. Name the columns on its first line.', 400);
  const named: Column[] = [];
  for (const name of header.row) {
    const column = table.column(fromTextFormula(name).trim());
    if (!column) throw unknownColumn(header.place, name, table);
    if (named.includes(column)) throw namedTwice(header.place, column);
    named.push(column);
  }
  return body.map(({ row, place }) => {
    if (!isBlank(row.slice(named.length))) {
      const fix = 'Put quotes around a cell that holds the separator.';
      throw new MockError(`${place}: ${row.length} cells, but the header has ${named.length}. ${fix}`, 400);
    }
    return { place, cells: new Map(named.map((column, at) => [column, csvCell(row[at] ?? '', column)])) };
  });
}

/** The separator is the one that cuts the most column names out of the first line. */
function recordsOf(csv: string, table: TableModel): Records {
  const header = /\S[^\r\n]*/.exec(csv)?.[0] ?? '';
  const fit = (separator: string): number => {
    const names = header.split(separator).map((name) => name.trim().replace(/^"|"$/g, ''));
    return names.filter((name) => table.column(name)).length + names.length / (header.length + 2);
  };
  const delimiter = SEPARATORS.reduce((best, other) => (fit(other) > fit(best) ? other : best));
  const isPadded = header.includes(`${delimiter} `);
  const { fault, ...records } = new RecordStream(csvParser({ delimiter, isPadded })).push(csv, true);
  if (fault) throw new MockError(`line ${fault.line}: ${fault.message}`, 400);
  return records;
}

function csvCell(written: string, { type }: Column): Datum {
  const text = fromTextFormula(written);
  if (type === 'text' && written !== '') return textDatum(text);
  if (type === 'text' || type === 'json') return text === '' ? NULL_DATUM : textDatum(text);
  const datum = spelledDatum(text.trim());
  if (datum.text === '') return NULL_DATUM;
  return datum.type === 'boolean' && type !== 'boolean' ? textDatum(datum.text) : datum;
}
