import type { Cell } from '../../model/table.js';
import type { WrittenRow } from './file-rows.js';
import { numberOf } from './past-keys.js';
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
  readonly extraFields: Map<bigint, string | null>;
  /** The highest key that a written row had before. */
  highestKey: bigint;
}

/** A row as it was just before a statement wrote it. */
interface Touch {
  readonly open: OpenTable;
  readonly id: bigint;
  readonly before: readonly Cell[] | null;
  readonly wasNew: boolean | undefined;
  readonly extraFields: string | null | undefined;
}

/** Null where there is no such row. */
export interface RowEdit {
  readonly id: bigint;
  readonly before: readonly Cell[] | null;
  readonly after: readonly Cell[] | null;
}

/**
 * The rows that one request has written so far. They are in the tables, but in no sandbox yet. To undo them, the
 * tables are switched back to the sandbox, so no rollback takes away an index or a switch that the request caused.
 */
export class Draft {
  size = 0;
  private readonly tables = new Map<string, OpenTable>();
  private readonly touches: Touch[] = [];

  constructor(private readonly switcher: TableSwitcher) {}

  isOpen({ table }: SwitchedTable): boolean {
    return this.tables.has(table.name);
  }

  /** The table must show the sandbox's own changes, and must not be switched until the draft is settled. */
  open(table: SwitchedTable): void {
    this.switcher.watchWrites(table);
    const { stamp } = table.inService.leader;
    this.tables.set(table.table.name, { table, stamp, rows: new Map(), extraFields: new Map(), highestKey: 0n });
  }

  /** Undefined unless it is open. */
  find(name: string): Pick<OpenTable, 'rows' | 'extraFields' | 'highestKey'> | undefined {
    return this.tables.get(name);
  }

  /** A point among the writes, for `since` and `undoTo`. */
  get mark(): number {
    return this.touches.length;
  }

  /** By table. */
  since(mark: number): Map<string, RowEdit[]> {
    const edits = ([{ table }, touches]: [OpenTable, Touch[]]): [string, RowEdit[]] => [
      table.table.name,
      touches.map(({ id, before }) => ({ id, before, after: table.inService.statements.read(id) })),
    ];
    return new Map(this.firstTouches(mark).map(edits));
  }

  undoTo(mark: number): void {
    for (const [{ table, rows, extraFields }, touches] of this.firstTouches(mark)) {
      const { statements } = table.inService;
      // All go out first, since one may hold the key that another had.
      for (const { id } of touches) statements.delete(id);
      for (const touch of touches) {
        if (touch.before) statements.insert(touch.id, touch.before);
        rows.set(touch.id, touch.wasNew ?? false);
        if (touch.extraFields === undefined) extraFields.delete(touch.id);
        else extraFields.set(touch.id, touch.extraFields);
      }
    }
    this.touches.length = mark;
  }

  /** Runs a statement that writes to open tables. `onRow` may throw to stop it. */
  record<T>(onRow: (id: bigint, isNew: boolean) => void, write: () => T): T {
    return this.switcher.triggers.watch((name, id, before, isNew) => {
      this.touch(name, id, before, isNew);
      onRow(id, isNew);
    }, write);
  }

  read(): Written {
    return Array.from(this.tables.values(), ({ table, rows, extraFields }) => {
      const { inService } = table;
      const written = Array.from(rows, ([id, isNew]) => ({
        id,
        cells: inService.statements.read(id),
        isNew,
        extraFields: extraFields.get(id),
      }));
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

  private firstTouches(mark: number): [OpenTable, Touch[]][] {
    const tables = new Map<OpenTable, Map<bigint, Touch>>();
    for (const touch of this.touches.slice(mark)) {
      const first = tables.get(touch.open) ?? new Map<bigint, Touch>();
      if (!first.has(touch.id)) tables.set(touch.open, first.set(touch.id, touch));
    }
    return Array.from(tables, ([open, first]) => [open, [...first.values()]]);
  }

  private touch(name: string, id: bigint, before: readonly Cell[] | null, isNew: boolean): void {
    const open = this.tables.get(name);
    if (!open) throw new Error(`a statement wrote to ${name}, which it does not name`);
    const { file, inService } = open.table;
    if (!file.kept.has(id)) file.kept.set(id, before);
    inService.rowsChanged([id]);
    inService.hold(id, UNKNOWN);
    const wasNew = open.rows.get(id);
    this.touches.push({ open, id, before, wasNew, extraFields: open.extraFields.get(id) });
    if (isNew) open.extraFields.delete(id);
    const key = before ? numberOf(open.table.table, id, before) : 0n;
    if (key > open.highestKey) open.highestKey = key;
    if (wasNew === undefined) this.size++;
    open.rows.set(id, isNew || wasNew === true);
  }
}
