import type { Database, Statement } from 'better-sqlite3';
import { type Cell, quoteName, type TableSchema } from '../../model/table.js';
import { nameKey, rowidName } from '../database.js';
import { sameCell } from './table-changes.js';

const MOST_UPDATE_SHAPES = 64;

/** Reads and writes single rows, by their numbers, in whichever table has this name at the time. */
export class RowStatements {
  private readonly table: string;
  private readonly rowid: string;
  private readonly columns: readonly string[];
  private readonly isKey: readonly boolean[];
  private readonly updates = new Map<string, Statement>();
  private selectOne: Statement | undefined;
  private insertOne: Statement | undefined;
  private deleteOne: Statement | undefined;

  constructor(
    private readonly sqlite: Database,
    name: string,
    schema: TableSchema,
  ) {
    const keys = new Set([schema.primaryKey, ...(schema.uniqueKeys ?? [])].flat().map(nameKey));
    this.table = quoteName(name);
    this.rowid = rowidName(schema);
    this.columns = schema.columns.map((column) => quoteName(column.name));
    this.isKey = schema.columns.map((column) => keys.has(nameKey(column.name)));
  }

  read(id: bigint): readonly Cell[] | null {
    this.selectOne ??= this.sqlite
      .prepare(`SELECT ${this.columns.join(', ')} FROM ${this.table} WHERE ${this.rowid} = ?`)
      .raw()
      .safeIntegers();
    return (this.selectOne.get(id) as Cell[] | undefined) ?? null;
  }

  insert(id: bigint, cells: readonly Cell[]): void {
    const { columns } = this;
    this.insertOne ??= this.sqlite.prepare(
      `INSERT INTO ${this.table} (${columns.join(', ')}, ${this.rowid}) VALUES (${'?, '.repeat(columns.length)}?)`,
    );
    this.insertOne.run(...(cells.length > columns.length ? cells.slice(0, columns.length) : cells), id);
  }

  delete(id: bigint): void {
    this.deleteOne ??= this.sqlite.prepare(`DELETE FROM ${this.table} WHERE ${this.rowid} = ?`);
    this.deleteOne.run(id);
  }

  /**
   * Sets only the cells that differ, which leaves the other columns' indexes alone. It does nothing and gives false
   * if a unique key differs: a row that has yet to be switched may hold the new value.
   */
  update(id: bigint, from: readonly Cell[], to: readonly Cell[]): boolean {
    const changed: number[] = [];
    for (let at = 0; at < this.columns.length; at++) {
      if (sameCell(from[at], to[at])) continue;
      if (this.isKey[at]) return false;
      changed.push(at);
    }
    if (changed.length > 0) this.updateOf(changed).run(...changed.map((at) => to[at]), id);
    return true;
  }

  private updateOf(changed: readonly number[]): Statement {
    const shape = changed.join();
    let statement = this.updates.get(shape);
    if (!statement) {
      if (this.updates.size >= MOST_UPDATE_SHAPES) this.updates.clear();
      const assignments = changed.map((at) => `${this.columns[at]} = ?`).join(', ');
      statement = this.sqlite.prepare(`UPDATE ${this.table} SET ${assignments} WHERE ${this.rowid} = ?`);
      this.updates.set(shape, statement);
    }
    return statement;
  }
}
