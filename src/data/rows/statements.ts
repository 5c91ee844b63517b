import { allOf, type Expression } from '../expressions/expression.js';
import { rangeOf, SqlWriter } from '../expressions/sql-writer.js';
import type { TableModel } from '../model/model.js';
import { type Cell, type Column, quoteName } from '../model/table.js';
import type { Statement } from '../sql/compile.js';
import { type Filling, fill } from '../sql/fill.js';
import { layOut } from '../sql/layout.js';
import { memo } from '../sql/memo.js';
import { RefusedValue } from '../sql/refused-value.js';
import type { Session } from '../sql/session.js';
import { rowidName } from '../store/database.js';
import type { QueryLog } from '../transformer/trace.js';
import { columnsOf, type Key, keyCondition, keyText } from './keys.js';
import type { Order } from './order.js';
import { Row } from './read.js';

/** What a write gives its columns. */
export type Cells = ReadonlyMap<Column, Expression>;

/** Where a statement stands in the trace: `orders`, and one level down `lines`. */
export interface Label {
  readonly place: string;
  readonly depth: number;
}

export interface Slice {
  readonly limit: number;
  readonly offset: number;
}

const MOST_TOTALS = 1_000;

const layoutOf = memo((sql) => layOut(sql.split('\0')));
const selectLists = new WeakMap<TableModel, string>();
/** By the statement's values and the versions of its tables. A reload prepares other statements. */
const totals = new WeakMap<Statement, Map<string, number>>();

function selectList(table: TableModel): string {
  let list = selectLists.get(table);
  if (list === undefined) {
    list = [...table.columns.map(({ name }) => name), rowidName(table)].map(quoteName).join(', ');
    selectLists.set(table, list);
  }
  return list;
}

export const labelOf = ({ name }: TableModel): Label => ({ place: name, depth: 0 });

/** All SQL of the row API: one method for each kind of statement, in the folder's dialect. */
export class Statements {
  constructor(
    readonly session: Session,
    private readonly log?: QueryLog,
  ) {}

  select(table: TableModel, where: Expression | undefined, order: Order, slice: Slice, label = labelOf(table)): Row[] {
    const range = rangeOf(table);
    const sql = this.writer().text(`SELECT ${selectList(table)}`);
    for (const expression of order.computed) sql.text(', ').expression(expression, range);
    from(sql, table, where).text(' ORDER BY ');
    // A script may tell HSQLDB to put nulls elsewhere.
    const placesNulls = this.session.engine.dialect.name === 'hsqldb';
    sql.list(order.terms, ({ by, descending = false, isNullHighest = false }) => {
      sql.expression(by, range).text(descending ? ' DESC' : '');
      if (placesNulls || isNullHighest) sql.text(descending === isNullHighest ? ' NULLS FIRST' : ' NULLS LAST');
    });
    sql.text(` LIMIT ${slice.limit}`);
    if (slice.offset > 0) sql.text(' OFFSET ').value({ type: 'integer', text: String(slice.offset) });
    return this.rowsOf(table, sql, label);
  }

  /** It is remembered until the rows of a table that it reads change in this sandbox. */
  count(table: TableModel, where: Expression | undefined, label = labelOf(table)): number {
    const sql = from(this.writer().text('SELECT count(*)'), table, where);
    const [statement, filling] = this.prepare(sql);
    const count = (): number => Number(this.run(statement, filling, label)[0]?.[0]);
    const version = sql.isRepeatable ? this.session.versionOfRows(statement) : undefined;
    if (version === undefined) return count();
    const known = totals.get(statement) ?? new Map<string, number>();
    const key = version + JSON.stringify(filling.values.map(({ text }) => text));
    const total = known.get(key) ?? count();
    if (known.size >= MOST_TOTALS) known.clear();
    totals.set(statement, known.set(key, total));
    return total;
  }

  /** How many rows have each of the keys in `columns`, by `keyText`. A key that none has is left out. */
  countByKey(
    table: TableModel,
    columns: readonly Column[],
    keys: readonly Key[],
    where?: Expression,
    label = labelOf(table),
  ): Map<string, number> {
    const list = columns.map(({ name }) => quoteName(name)).join(', ');
    const counts = new Map<string, number>();
    for (const among of keyCondition(columnsOf(columns), keys)) {
      const sql = from(this.writer().text(`SELECT ${list}, count(*)`), table, allOf([among, where]));
      const [statement, filling] = this.prepare(sql.text(` GROUP BY ${list}`));
      for (const cells of this.run(statement, filling, label)) {
        const group = new Row(table, statement, cells);
        const key = columns.map((_, at) => group.datumAt(at));
        counts.set(keyText(columns, key), Number(cells.at(-1)));
      }
    }
    return counts;
  }

  /** A column that is left out gets its default. `number` is for a table whose rows go by their numbers. */
  insert(table: TableModel, cells: Cells, number?: bigint): Row {
    const names = [...cells.keys()].map(({ name }) => name);
    const values = [...cells.values()];
    const isSqlite = this.session.engine.dialect.name === 'sqlite';
    if (number !== undefined && isSqlite) {
      names.push(rowidName(table));
      values.push({ kind: 'value', value: { type: 'integer', text: String(number) } });
    }
    const sql = this.writer().text(`INSERT INTO ${quoteName(table.name)} `);
    if (names.length > 0) {
      sql.text(`(${names.map(quoteName).join(', ')}) VALUES (`);
      sql.list(values, (value) => sql.expression(value, rangeOf(table))).text(')');
    } else sql.text(isSqlite ? 'DEFAULT VALUES' : `(${quoteName(table.columns[0]?.name ?? '')}) VALUES (DEFAULT)`);
    return this.rowsOf(table, sql.text(` RETURNING ${selectList(table)}`))[0] as Row;
  }

  update(table: TableModel, cells: Cells, where: Expression): Row[] {
    const range = rangeOf(table);
    const sql = this.writer().text(`UPDATE ${quoteName(table.name)} SET `);
    sql.list([...cells], ([{ name }, value]) => sql.text(`${quoteName(name)} = `).expression(value, range));
    sql.text(' WHERE ').expression(where, range);
    return this.rowsOf(table, sql.text(` RETURNING ${selectList(table)}`));
  }

  delete(table: TableModel, where: Expression): void {
    this.run(...this.prepare(from(this.writer().text('DELETE'), table, where)), labelOf(table));
  }

  /** For cells as the table stores them, such as those of a row that has been deleted. */
  rowMaker(table: TableModel): (number: bigint, cells: readonly Cell[]) => Row {
    const [statement] = this.prepare(from(this.writer().text(`SELECT ${selectList(table)}`), table, undefined));
    return (number, cells): Row => new Row(table, statement, [...cells.slice(0, table.columns.length), number]);
  }

  private writer(): SqlWriter {
    return new SqlWriter(this.session.engine.dialect.name);
  }

  private prepare({ texts, holes }: SqlWriter): [Statement, Filling] {
    const layout = layoutOf(texts.join('\0'));
    const filling = fill(layout, holes);
    return [this.session.statement(layout, filling), filling];
  }

  private run(statement: Statement, { values, names }: Filling, label: Label): readonly (readonly Cell[])[] {
    const { session } = this;
    const started = session.now;
    let rows: readonly (readonly Cell[])[] = [];
    try {
      rows = session.run(statement, values, false);
      return rows;
    } catch (error) {
      throw error instanceof RefusedValue && names[error.index] ? error.named(names[error.index] ?? '') : error;
    } finally {
      this.log?.add(label, statement.shown, values, rows.length, session.now - started);
    }
  }

  private rowsOf(table: TableModel, sql: SqlWriter, label = labelOf(table)): Row[] {
    const [statement, filling] = this.prepare(sql);
    const rows = this.run(statement, filling, label);
    const extraFieldsOf = this.session.extraFieldsIn(table.name);
    const at = table.columns.length;
    return rows.map((cells) => new Row(table, statement, cells, extraFieldsOf?.(cells[at] as bigint)));
  }
}

function from(sql: SqlWriter, table: TableModel, where: Expression | undefined): SqlWriter {
  sql.text(` FROM ${quoteName(table.name)}`);
  return where ? sql.text(' WHERE ').expression(where, rangeOf(table)) : sql;
}
