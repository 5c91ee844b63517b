import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { ExactNumber, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { allOf, cell } from '../../../data/expressions/expression.js';
import { search } from '../../../data/expressions/filters.js';
import { SqlWriter } from '../../../data/expressions/sql-writer.js';
import type { TableModel } from '../../../data/model/model.js';
import { type Column, quoteName, quoteText, type TableSettings } from '../../../data/model/table.js';
import type { Api, ApiAnswer, ApiCall } from '../../../data/rows/protocol.js';
import type { Read, Row } from '../../../data/rows/read.js';
import { csvText } from '../../../data/sources/csv/write.js';
import type { Datum, Dialect } from '../../../data/sql/dialect.js';
import { typedFilter } from './filter.js';

/** What the route asks for. It is plain JSON, because a slow read goes to a child process. */
export interface GridRequest {
  readonly table: string;
  readonly dialect: Dialect['name'];
  readonly filters: readonly (readonly [column: string, typed: string])[];
  readonly q?: string | undefined;
  readonly sort?: string | undefined;
  readonly descending: boolean;
  readonly offset: number;
  readonly limit?: number | undefined;
  /** Asks for CSV, with the table's own settings. */
  readonly csv?: TableSettings | undefined;
}

function columnOf(table: TableModel, name: string): Column {
  const column = table.columns.find((one) => one.name === name) ?? table.column(name);
  if (column) return column;
  const names = table.columns.map((one) => one.name);
  throw new MockError(`no column "${name}" in ${table.name}.${suggestion(name, names)}`, 400);
}

function readOf(table: TableModel, { filters, q, sort, descending, offset, limit }: GridRequest): Read {
  const conditions = filters.map(([name, typed]) => typedFilter(columnOf(table, name), typed));
  const where = allOf([...conditions, q ? search(table.columns, [q]) : undefined]);
  const order = sort === undefined ? [] : [{ by: cell(columnOf(table, sort)), descending }];
  return { table, where, order, offset, limit };
}

const literalOf = ({ type, text }: Datum): string =>
  ['integer', 'decimal', 'double', 'boolean'].includes(type) ? text : quoteText(text);

/** The read as SQL that a user would write, for "Open in SQL". */
function sqlOf({ table, where, order: [term] = [] }: Read, dialect: Dialect['name']): string {
  const range = { qualifier: '', columns: table.columns };
  const sql = new SqlWriter(dialect).text(`SELECT *\nFROM ${quoteName(table.name)}`);
  if (where) sql.text('\nWHERE ').expression(where, range);
  if (term)
    sql
      .text('\nORDER BY ')
      .expression(term.by, range)
      .text(term.descending ? ' DESC' : '');
  return sql.texts.map((text, at) => text + (sql.holes[at]?.values.map(literalOf) ?? '')).join('');
}

/** HSQLDB serves a timestamp as milliseconds, and a time without its fraction. Null for a cell that is served whole. */
function wholeText(row: Row, column: Column, { dialect }: GridRequest): string | null {
  if (dialect !== 'hsqldb' || (column.type !== 'timestamp' && column.type !== 'time')) return null;
  const stored = row.cells[row.table.columns.indexOf(column)];
  const text = typeof stored === 'string' ? stored.replace(/\.0*$|(\.\d*[1-9])0+$/, '$1') : null;
  return text === row.value(column) ? null : text;
}

function answer({ request, rows }: ApiCall): ApiAnswer {
  const asked = JSON.parse(request.bodyText()) as GridRequest;
  const table = rows.model.table(asked.table);
  if (!table) {
    const names = rows.model.tables.map(({ name }) => name);
    throw new MockError(`no table "${asked.table}".${suggestion(asked.table, names)}`, 404);
  }
  const { columns } = table;
  const read = readOf(table, asked);
  const page = rows.read({ ...read, withTotal: !asked.csv });
  if (asked.csv) {
    const cellsOf = (row: Row): JsonValue[] =>
      columns.map((column) => wholeText(row, column, asked) ?? row.value(column));
    return { status: 200, body: csvText(columns, page.rows.map(cellsOf), asked.csv) };
  }
  const rowJson = (row: Row): object => {
    const texts = columns.map((column) => wholeText(row, column, asked));
    const cells = columns.map((column) => row.value(column));
    return { number: new ExactNumber(String(row.number)), cells, texts: texts.some(Boolean) ? texts : undefined };
  };
  const body = stringifyJson({
    columns: columns.map(({ name, type }) => ({ name, type })),
    rows: page.rows.map(rowJson),
    offset: asked.offset,
    total: page.total,
    sql: sqlOf(read, asked.dialect),
  });
  return { status: 200, body };
}

/** A page of a table for the console's grid. It is a protocol over the row API, so that a slow one holds up no request. */
export function compileApi(): Api {
  return { warnings: [], answer };
}
