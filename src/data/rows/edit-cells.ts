import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { type JsonObject, stringifyJson } from '../../base/formats/json/json.js';
import { call, constant, ROW_NUMBER } from '../expressions/expression.js';
import type { TableModel } from '../model/model.js';
import type { Column } from '../model/table.js';
import type { Datum } from '../sql/dialect.js';
import type { NewRows } from '../store/changes/rows.js';
import { newKey } from './new-keys.js';
import { jsonCells, readNewRows, unknownColumn } from './new-rows.js';
import { Order } from './order.js';
import type { Row } from './read.js';
import type { Cells, Statements } from './statements.js';
import { hasNumber, roundingFault } from './writer.js';

type GivenCells = readonly (readonly [Column, Datum])[];

/** Names one row without a key, so that it is told from an equal one. */
export interface RowAddress {
  readonly table: string;
  /** The row's number. With `isPosition`, its position in the order of the key, which is HSQLDB's `ROWNUM()`. */
  readonly number: bigint;
  readonly isPosition?: boolean;
  /** Cells that it must still have, as the API serves them. A number may have passed to another row. */
  readonly was: JsonObject;
}

const asCells = (cells: GivenCells): Cells => new Map(cells.map(([column, datum]) => [column, constant(datum)]));

/** An object with a field for each column as it is named, also those that are null. */
export function flatJson(row: Row): string {
  return `{${row.table.columns.map(({ name }, at) => `${JSON.stringify(name)}:${row.jsonAt(at) ?? 'null'}`).join(',')}}`;
}

/** Adds rows as a stub's `INSERT` would. With `isExact`, a number that its column would round is refused. */
export function addRows(statements: Statements, table: TableModel, rows: NewRows, isExact: boolean): Row[] {
  const [key, further] = table.key;
  const insert = (cells: GivenCells): Row => {
    const isNumbered =
      key?.type === 'integer' && !further && !cells.some(([column, { type }]) => column === key && type !== 'null');
    const made = isNumbered && newKey(statements, table, key);
    const row = statements.insert(table, asCells(made ? [...cells, [key, made]] : cells));
    if (isExact) refuseRounding(cells, row);
    return row;
  };
  return readNewRows(rows, table).map(({ place, cells }) => blamingColumn(place, [...cells], insert));
}

/** Sets some cells as a stub's `UPDATE` would, but refuses to round a number. */
export function updateRow(statements: Statements, table: TableModel, address: RowAddress, set: JsonObject): Row {
  const old = rowAt(statements, table, address);
  const update = (cells: GivenCells): Row => {
    if (cells.length === 0) return old;
    // A key that numbers new rows would take a null for a request for the next number.
    const [key] =
      cells.find(([column, { type }]) => type === 'null' && table.isKeyDeclared && table.key.includes(column)) ?? [];
    if (key) throw new MockError(`column "${key.name}" is a key, and needs a value.`, 400);
    const [row = old] = statements.update(table, asCells(cells), hasNumber(old));
    refuseRounding(cells, row);
    return row;
  };
  return blamingColumn(`row ${address.number}`, [...jsonCells(set, 'set', table)], update);
}

export function deleteRow(statements: Statements, table: TableModel, address: RowAddress): void {
  statements.delete(table, hasNumber(rowAt(statements, table, address)));
}

function rowAt(statements: Statements, table: TableModel, { number, isPosition, was }: RowAddress): Row {
  const where = isPosition ? undefined : call('eq', ROW_NUMBER, constant({ type: 'integer', text: String(number) }));
  const order = new Order(table, isPosition && table.isKeyDeclared ? undefined : []);
  const [row] = statements.select(table, where, order, { limit: 1, offset: isPosition ? Number(number) - 1 : 0 });
  if (!row) throw new MockError(`${table.name} has no row ${number}. It may be deleted.`, 404);
  for (const [name, value] of Object.entries(was)) {
    const column = table.columns.find((one) => one.name === name);
    if (!column) throw unknownColumn('was', name, table);
    const now = stringifyJson(row.value(column));
    if (now === stringifyJson(value)) continue;
    throw new MockError(`row ${number}: it has changed since it was read: "${name}" is now ${now.slice(0, 80)}.`, 409);
  }
  return row;
}

/** SQL rounds a number to what its column can hold. Someone who has typed it in must hear of that. */
function refuseRounding(given: GivenCells, stored: Row): void {
  for (const [column, { text }] of given) {
    const fault = roundingFault(stored, column, text);
    if (fault) throw new MockError(`column "${column.name}" ${fault}.`, 400);
  }
}

/** Writes a row's cells. A fault is a 400 that names `place` and the column, or a 409 for a key. */
function blamingColumn(place: string, cells: GivenCells, write: (cells: GivenCells) => Row): Row {
  try {
    return write(cells);
  } catch (error) {
    const message = messageOf(error);
    if (error instanceof MockError && error.status === 409) throw new MockError(`${place}: ${message}`, 409);
    const fails = (some: GivenCells): boolean => {
      try {
        write(some);
        return false;
      } catch (other) {
        return messageOf(other) === message;
      }
    };
    // A dialect's conversions do not know the column. It is the one whose value brings the same error on its own.
    const isKnown = /^column "|needs a value\.$/.test(message) || fails([]);
    const column = isKnown ? undefined : cells.find((cell) => fails([cell]))?.[0];
    throw new MockError(`${place}${column ? `, column "${column.name}"` : ''}: ${message}`, 400);
  }
}
