import type { Cell } from '../../model/table.js';
import type { WrittenRow } from './file-rows.js';
import type { SwitchedTable } from './switched-table.js';
import { MOST_ROWS_AT_ONCE } from './table-changes.js';
import { UNKNOWN } from './table-copy.js';
import type { TableSwitcher } from './table-switcher.js';

export type Written = readonly (readonly [SwitchedTable, readonly WrittenRow[]])[];

interface OpenTable {
  readonly table: SwitchedTable;
  /** Of the sandbox's changes, when the table was opened. */
  readonly stamp: number;
  /** For each row that was written, whether the request inserted it. */
  readonly rows: Map<bigint, boolean>;
}

/**
 * The rows that one request has written so far. They are in the tables, but in no sandbox yet. To undo them, the
 * tables are switched back to the sandbox, so no rollback takes away an index or a switch that the request caused.
 */
export class Draft {
  size = 0;
  private readonly tables = new Map<string, OpenTable>();

  constructor(private readonly switcher: TableSwitcher) {}

  isOpen({ table }: SwitchedTable): boolean {
    return this.tables.has(table.name);
  }

  /** The table must show the sandbox's own changes, and must not be switched until the draft is settled. */
  open(table: SwitchedTable): void {
    this.switcher.watchWrites(table);
    this.tables.set(table.table.name, { table, stamp: table.inService.leader.stamp, rows: new Map() });
  }

  /** Runs a statement that writes to open tables. `onRow` may throw to stop it. */
  record<T>(onRow: (id: bigint, isNew: boolean) => void, write: () => T): T {
    return this.switcher.triggers.watch((name, id, before, isNew) => {
      this.touch(name, id, before, isNew);
      onRow(id, isNew);
    }, write);
  }

  read(): Written {
    return Array.from(this.tables.values(), ({ table, rows }) => {
      const { inService } = table;
      const written = Array.from(rows, ([id, isNew]) => ({ id, cells: inService.statements.read(id), isNew }));
      for (const { id, cells } of written) inService.hold(id, cells);
      return [table, written];
    });
  }

  /** Brings the tables into line with the sandbox. Undoing very many rows is left until a statement needs it. */
  settle(): void {
    this.switcher.batch(() => {
      for (const { table, stamp, rows } of this.tables.values()) {
        if (rows.size <= MOST_ROWS_AT_ONCE || table.inService.leader.stamp !== stamp) table.inService.catchUp();
      }
    });
  }

  private touch(name: string, id: bigint, before: readonly Cell[] | null, isNew: boolean): void {
    const open = this.tables.get(name);
    if (!open) throw new Error(`a statement wrote to ${name}, which it does not name`);
    const { file, inService } = open.table;
    if (!file.kept.has(id)) file.kept.set(id, before);
    inService.rowsChanged([id]);
    inService.hold(id, UNKNOWN);
    const wasNew = open.rows.get(id);
    if (wasNew === undefined) this.size++;
    open.rows.set(id, isNew || wasNew === true);
  }
}
