import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import type { Column } from '../model/table.js';
import type { Datum } from '../sql/dialect.js';
import type { TableDatabase } from '../store/database.js';
import { columnsOf, type TableColumns } from '../transformer/table-columns.js';

export type GivenCells = readonly (readonly [Column, Datum])[];

/** Throws a 404 if there is no such table. */
export function tableNamed(name: string, database: TableDatabase): TableColumns {
  if (database.find(name)) return columnsOf(name, database);
  const names = database.all().map((table) => table.name);
  throw new MockError(`no table "${name}".${database.whyMissing(name)}${suggestion(name, names)}`, 404);
}

/** The SQL of each cell, and the values that it binds. */
export function markersOf(cells: GivenCells): { markers: string[]; values: Datum[] } {
  const values: Datum[] = [];
  const markers = cells.map(([, datum]) => {
    if (datum.type === 'null') return 'NULL';
    return datum.text === '' ? "''" : `?${values.push(datum)}`;
  });
  return { markers, values };
}

/** Writes a row's cells. A fault is a 400 that names `place` and the column, or a 409 for a key. */
export function writeRow<T>(place: string, cells: GivenCells, write: (cells: GivenCells) => T): T {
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
