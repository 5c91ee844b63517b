import type { Model, Relation, TableModel } from '../../../data/model/model.js';
import type { Column } from '../../../data/model/table.js';
import type { RawCell } from './cells.js';
import type { ChosenColumn, ChosenTable } from './choose-tables.js';
import { allRows, type Database, type RawRow } from './database.js';
import { selectRows } from './select.js';

const VALUES_IN_QUERY = 1000;

const cellsOf = (table: TableModel, columns: readonly Column[], row: RawRow): RawCell[] =>
  columns.map((column) => row[table.columns.indexOf(column)] ?? null);
const textOf = (cells: RawRow): string =>
  JSON.stringify(
    cells.map((cell) => (Buffer.isBuffer(cell) ? cell.toString('hex') : cell === null ? null : String(cell))),
  );

/** `start`, and all that relations of that kind lead to from there, nearest first. */
function reach(start: Iterable<TableModel>, kind: Relation['kind']): Set<TableModel> {
  const tables = new Set(start);
  for (const { relations } of tables) for (const one of relations) if (one.kind === kind) tables.add(one.target);
  return tables;
}

/**
 * `--limit`: the first rows of the limited tables, their children, and every parent that any of these needs. Another
 * table that refers to those keeps the rows whose parents are there. A table that is not in the result stays whole.
 */
export async function takeSubset(
  database: Database,
  model: Model,
  sourceOf: (table: TableModel) => ChosenTable,
  limits: ReadonlyMap<TableModel, number>,
): Promise<Map<TableModel, RawRow[]>> {
  const subset = new Subset(database, sourceOf);
  const below = (table: TableModel): Set<TableModel> => reach([table], 'children');
  const cut = reach(reach(limits.keys(), 'children'), 'parent');
  for (const table of cut) subset.rows.set(table, new Map());
  for (const [table, count] of limits) {
    // A limit below another one counts among the children.
    if ([...limits.keys()].some((other) => below(other).has(table) && !below(table).has(other))) continue;
    subset.add(table, await allRows(database, `${selectRows(database, sourceOf(table))} LIMIT ${count}`));
  }
  await subset.follow('children', limits);
  await subset.follow('parent');
  for (const table of reach(cut, 'children')) if (!cut.has(table)) await subset.addFitting(table);
  await subset.follow('parent');
  return new Map(model.tables.flatMap((table) => (subset.rows.has(table) ? [[table, subset.rowsOf(table)]] : [])));
}

class Subset {
  /** Each table's rows, by what tells them apart. */
  readonly rows = new Map<TableModel, Map<string, RawRow>>();
  /** The values that each relation has been followed for. */
  private readonly followed = new Map<Relation, Set<string>>();

  constructor(
    private readonly database: Database,
    private readonly sourceOf: (table: TableModel) => ChosenTable,
  ) {}

  rowsOf(table: TableModel): RawRow[] {
    return [...(this.rows.get(table)?.values() ?? [])];
  }

  /** `rows` are one query's. Gives those that are new. */
  add(table: TableModel, rows: readonly RawRow[], limit = Infinity): RawRow[] {
    const kept = this.rows.get(table) ?? new Map<string, RawRow>();
    this.rows.set(table, kept);
    // A table with no key may have equal rows, and a query finds all of them or none.
    const copies = new Map<string, number>();
    return rows.filter((row) => {
      const text = textOf(table.isKeyDeclared ? cellsOf(table, table.key, row) : row);
      copies.set(text, (copies.get(text) ?? 0) + 1);
      const identity = `${text}${copies.get(text)}`;
      return kept.size < limit && !kept.has(identity) && kept.set(identity, row);
    });
  }

  /** Adds the parents or the children of all rows, and theirs in turn. */
  async follow(kind: Relation['kind'], limits?: ReadonlyMap<TableModel, number>): Promise<void> {
    const queue = [...this.rows.keys()].map((table) => ({ table, rows: this.rowsOf(table) }));
    for (const { table, rows } of queue) {
      for (const relation of table.relations) {
        const { target } = relation;
        const kept = this.rows.get(target);
        if (relation.kind !== kind || !kept) continue;
        const limit = limits?.get(target) ?? Infinity;
        for (const condition of this.conditions(table, relation, rows)) {
          if (kept.size >= limit) break;
          const sql = selectRows(this.database, this.sourceOf(target), condition);
          const found = await allRows(this.database, limit < Infinity ? `${sql} LIMIT ${limit}` : sql);
          queue.push({ table: target, rows: this.add(target, found, limit) });
        }
      }
    }
  }

  /** Adds the table's rows that need no parent which has been left out. */
  async addFitting(table: TableModel): Promise<void> {
    const tests = table.references
      .filter(({ parent }) => this.rows.has(parent))
      .map(({ columns, parent, parentColumns }) => {
        const keys = new Set(this.rowsOf(parent).map((row) => textOf(cellsOf(parent, parentColumns, row))));
        return (row: RawRow): boolean => {
          const cells = cellsOf(table, columns, row);
          return cells.includes(null) || keys.has(textOf(cells));
        };
      });
    const rows: RawRow[] = [];
    for await (const batch of this.database.read(selectRows(this.database, this.sourceOf(table))))
      rows.push(...batch.filter((row) => tests.every((fits) => fits(row))));
    this.add(table, rows);
  }

  /** SQL that finds the other ends of a relation, for the rows that it has not been followed from. */
  private *conditions(table: TableModel, relation: Relation, rows: readonly RawRow[]): Iterable<string> {
    const { database } = this;
    const { columns, target, targetColumns } = relation;
    const others = targetColumns.map(
      (one) => this.sourceOf(target).columns[target.columns.indexOf(one)] as ChosenColumn,
    );
    const followed = this.followed.get(relation) ?? new Set<string>();
    this.followed.set(relation, followed);
    const values = rows.flatMap((row) => {
      const cells = cellsOf(table, columns, row).filter((cell) => cell !== null);
      const value = `(${cells.map((cell, at) => database.literal(cell, others[at]?.kind ?? 'text')).join(', ')})`;
      if (cells.length < columns.length || followed.has(value)) return [];
      followed.add(value);
      return value;
    });
    const names = others.map(({ name }) => database.quote(name)).join(', ');
    for (let at = 0; at < values.length; at += VALUES_IN_QUERY)
      yield `(${names}) IN (${values.slice(at, at + VALUES_IN_QUERY).join(', ')})`;
  }
}
