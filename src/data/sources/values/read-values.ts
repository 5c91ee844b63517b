import { MockError } from '../../../base/errors/mock-error.js';
import type { Cell, Column, ReadEvent } from '../../model/table.js';
import { type Header, unnamedWarning } from '../headers/header.js';
import { type ColumnChecks, columnChecks } from '../inference/column-checks.js';
import { placeOf, type TableOptions } from '../options.js';
import { textOf, type Value } from './value.js';
import { type Format, type Storage, ValueColumn } from './value-column.js';

export interface ValueBatch {
  /** A later batch may add columns at the end. */
  readonly header: Header;
  readonly rows: Value[][];
  readonly lines: number[];
  readonly bytesRead: number;
}

/** A file whose cells have types of their own. */
export interface ValueFile {
  readonly options: TableOptions;
  readonly format: Format;
  /** Each call reads the rows from the start, in at least one batch. */
  batches(): AsyncIterable<ValueBatch>;
  /** Asked for after a whole pass. */
  warnings(): readonly string[];
}

interface Stored extends Storage {
  readonly index: number;
  readonly values: ValueColumn;
}

/** Rows go out with the types of the first batch. If a later cell changes one, the file is read a second time. */
export async function* readValues(file: ValueFile): AsyncGenerator<ReadEvent> {
  const { options, format } = file;
  const columns: ValueColumn[] = [];
  let primaryKey: readonly string[] = [];
  let stored: readonly Stored[] | undefined;
  let checks: readonly (ColumnChecks | undefined)[] = [];
  let isGuessGood = true;
  const described = ({ column }: Stored): Column => {
    const letter = options.letterOf?.(column.name);
    const isNested = format.name === 'json' && column.name.includes('__');
    return { ...column, ...(letter && { letter }), ...(isNested && { isNested }) };
  };
  const start = (all: readonly Stored[]): ReadEvent => {
    checks = all.map(({ column, values }) =>
      !values.header.declared && column.type === 'decimal'
        ? undefined
        : columnChecks(options, column, format.name === 'sheet'),
    );
    return { kind: 'start', schema: { columns: all.map(described), primaryKey } };
  };
  const rowsEvent = ({ rows, lines, bytesRead }: ValueBatch, all: readonly Stored[]): ReadEvent => {
    for (const [at, { index }] of all.entries()) checks[at]?.observe(lines, (row) => textOf(rows[row]?.[index]));
    return { kind: 'rows', cells: cellsOf(options, rows, all), lines, bytesRead };
  };
  for await (const batch of checkedBatches(file)) {
    ({ primaryKey } = batch.header);
    for (const header of batch.header.columns.slice(columns.length)) {
      columns.push(new ValueColumn(options, header, format, primaryKey.includes(header.name)));
    }
    for (const [index, column] of columns.entries()) column.observe(batch.rows, batch.lines, index);
    const before = stored;
    stored = columns.flatMap((values, index) =>
      values.header.isUnnamed && !values.first ? [] : { ...values.storage(), index, values },
    );
    if (!before) yield start(stored);
    isGuessGood &&= (!before || storeAlike(before, stored)) && !stored.some(({ doubt }) => doubt);
    if (isGuessGood && batch.rows.length > 0) yield rowsEvent(batch, stored);
  }
  if (!stored) throw new Error('a file gives at least one batch');
  const doubt = stored.find((column) => column.doubt)?.doubt;
  if (doubt) throw new MockError(doubt);
  if (!isGuessGood) {
    yield start(stored);
    for await (const batch of checkedBatches(file)) if (batch.rows.length > 0) yield rowsEvent(batch, stored);
  }
  const ofColumns = stored.flatMap(({ values, index, warning }, at) => [
    ...unnamedWarning(options, values.header, index, values.first),
    ...(warning ? [warning] : (checks[at]?.warnings() ?? [])),
  ]);
  yield {
    kind: 'end',
    warnings: [...file.warnings(), ...ofColumns],
    columns: stored.map((column, at) => ({ ...described(column), ...checks[at]?.facts() })),
  };
}

/** With the table's `nullValues` taken out, and a value in each key. */
async function* checkedBatches({ options, batches }: ValueFile): AsyncGenerator<ValueBatch> {
  const nullValues = new Set(options.settings.nullValues?.map((value) => value.trim()));
  for await (const batch of batches()) {
    const { header, rows, lines } = batch;
    for (const row of nullValues.size > 0 ? rows : []) {
      for (const [at, value] of row.entries()) if (nullValues.has(textOf(value).trim())) row[at] = null;
    }
    for (const key of header.primaryKey) {
      const index = header.columns.findIndex(({ name }) => name === key);
      const line = lines[rows.findIndex((row) => textOf(row[index]).trim() === '')];
      if (line === undefined) continue;
      throw new MockError(`${placeOf(options, line, key)}: the cell is empty, but the primary key needs a value.`);
    }
    yield batch;
  }
}

function storeAlike(before: readonly Stored[], after: readonly Stored[]): boolean {
  const isAlike = ({ column, reading }: Stored, other: Stored | undefined): boolean =>
    column.type === other?.column.type && column.declaration === other.column.declaration && reading === other.reading;
  return before.length === after.length && before.every((column, at) => isAlike(column, after[at]));
}

function cellsOf(options: TableOptions, rows: readonly Value[][], stored: readonly Stored[]): Cell[] {
  const cells = new Array<Cell>(rows.length * stored.length).fill(null);
  for (const [offset, { index, column, values, store }] of stored.entries()) {
    for (let at = 0; at < rows.length; at++) {
      const value = rows[at]?.[index] ?? null;
      if (value === null || (typeof value === 'string' && !values.keepsText(column.type) && values.isNull(value)))
        continue;
      const cell = store(value);
      if (cell === undefined) throw new MockError(`${options.file}: the file changed while it was being read.`);
      cells[at * stored.length + offset] = cell;
    }
  }
  return cells;
}
