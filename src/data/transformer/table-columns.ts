import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { columnFinder } from '../model/columns.js';
import type { Column, Table } from '../model/table.js';
import type { Catalog } from '../sql/dialect.js';

/** A table's columns as a request may name them. */
export interface TableColumns {
  readonly table: Table;
  readonly all: readonly Column[];
  /** In any letter case, and with `.` for `__`. */
  find(name: string): Column | undefined;
}

const known = new WeakMap<Table, TableColumns>();

/** Throws if there is no such table. */
export function columnsOf(name: string, catalog: Catalog): TableColumns {
  const table = catalog.find(name);
  if (!table) {
    const names = catalog.all().map((one) => one.name);
    throw new MockError(`no table "${name}".${suggestion(name, names)}`);
  }
  let columns = known.get(table);
  if (!columns) {
    const all = table.columns.filter(({ hidden }) => !hidden);
    columns = { table, all, find: columnFinder(all) };
    known.set(table, columns);
  }
  return columns;
}
