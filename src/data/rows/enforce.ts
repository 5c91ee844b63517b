import { counted } from '../../base/errors/counts.js';
import { constant } from '../expressions/expression.js';
import type { Reference, TableModel } from '../model/model.js';
import { fieldName } from '../model/names.js';
import type { Column } from '../model/table.js';
import { NULL_DATUM } from '../sql/datum.js';
import { sameCell } from '../store/changes/table-changes.js';
import type { FieldFault } from './faults.js';
import { columnsOf, type Key, keyCondition, keyIn, keyText } from './keys.js';
import type { Row } from './read.js';
import type { Statements } from './statements.js';

/** A row that was written. It is new without `before`, and deleted without `after`. */
export interface Written {
  readonly before?: Row;
  readonly after?: Row;
}

export interface RowFault extends FieldFault {
  readonly row: Row;
}

/** Carries out the `onDelete` of the writes since `mark`, and gives what they break. */
export function enforce(statements: Statements, mark: number): RowFault[] {
  const { session } = statements;
  if (!session.engine.hasRules) return [];
  for (let done = mark; done < session.writeMark; ) {
    const written = writtenSince(statements, done);
    done = session.writeMark;
    for (const [table, rows] of written) followDeletes(statements, table, rows);
  }
  session.checkedWrites = session.writeMark;
  return [...writtenSince(statements, mark)].flatMap(([table, rows]) => [
    ...brokenRules(statements, table, rows),
    ...enforcedTo(table).flatMap((reference) => orphanFaults(statements, reference, rows)),
  ]);
}

/** Only cells that changed are judged, so that a row of the file that breaks a rule can still be edited. */
export function brokenRules(statements: Statements, table: TableModel, written: readonly Written[]): RowFault[] {
  const changedIn = (columns: readonly Column[]): Row[] =>
    written.flatMap(({ before, after }) => (after && differ(before, after, columns) ? after : []));
  const faults: RowFault[] = [];
  for (const [column, rule] of table.rules) {
    const [field, rows] = [fieldName(column), changedIn([column])];
    for (const row of rows) {
      const value = row.value(column);
      const messages = value === null ? (rule.required ? ['is required'] : []) : rule.faults(value);
      for (const message of messages) faults.push({ row, field, message });
    }
    const uses = rule.unique ? countUses(statements, rows, [column], table, [column]) : [];
    for (const [row, count] of uses)
      if (count > 1)
        faults.push({ row, field, message: `must be unique, but ${shown(row, [column])} is taken`, isConflict: true });
  }
  for (const { columns, parent, parentColumns, onDelete } of table.references) {
    const uses = onDelete ? countUses(statements, changedIn(columns), columns, parent, parentColumns) : [];
    for (const [row, count] of uses) {
      if (count > 0) continue;
      const message = `must refer to a row of ${parent.name}, but there is no ${shown(row, columns)}`;
      faults.push({ row, field: fieldName(columns[0] as Column), message });
    }
  }
  return faults;
}

const enforcedTo = (table: TableModel): Reference[] =>
  table.relations.flatMap(({ kind, reference }) => (kind === 'children' && reference.onDelete ? reference : []));

function writtenSince(statements: Statements, mark: number): Map<TableModel, Written[]> {
  const { session } = statements;
  const written = new Map<TableModel, Written[]>();
  for (const [name, rows] of session.writtenSince(mark)) {
    const table = session.engine.model.table(name);
    if (!table || (table.rules.size === 0 && !table.relations.some(({ reference }) => reference.onDelete))) continue;
    const rowOf = statements.rowMaker(table);
    written.set(
      table,
      rows.map(({ id, before, after }) => ({
        before: before ? rowOf(id, before) : undefined,
        after: after ? rowOf(id, after) : undefined,
      })),
    );
  }
  return written;
}

function followDeletes(statements: Statements, table: TableModel, written: readonly Written[]): void {
  const deleted = written.filter(({ after }) => !after);
  for (const reference of enforcedTo(table)) {
    const { child, columns, parentColumns, onDelete } = reference;
    if (onDelete === 'restrict') continue;
    const keys = withLostKey(statements, reference, deleted).map((row) => keyIn(row, parentColumns) as Key);
    const nulls = new Map(columns.map((column) => [column, constant(NULL_DATUM)]));
    for (const among of keyCondition(columnsOf(columns), keys)) {
      if (onDelete === 'cascade') statements.delete(child, among);
      else statements.update(child, nulls, among);
    }
  }
}

/** Children that are left without their parent: under `restrict`, or because its key was changed. */
function orphanFaults(statements: Statements, reference: Reference, written: readonly Written[]): RowFault[] {
  const { child, columns, parentColumns } = reference;
  const uses = countUses(statements, withLostKey(statements, reference, written), parentColumns, child, columns);
  return uses.flatMap(([row, count]) => {
    const message = `${shown(row, parentColumns)} is still referred to by ${counted(count, 'row')} of ${child.name}`;
    return count > 0 ? { row, field: fieldName(parentColumns[0] as Column), message, isConflict: true } : [];
  });
}

/** The rows as they were, of those whose key no row has any longer. */
function withLostKey(statements: Statements, { parent, parentColumns }: Reference, written: readonly Written[]): Row[] {
  const rows = written.flatMap(({ before, after }) => (before && differ(after, before, parentColumns) ? before : []));
  return countUses(statements, rows, parentColumns, parent, parentColumns).flatMap(([row, count]) =>
    count === 0 ? row : [],
  );
}

/** For each row that has a key in `columns`: how many rows of `target` have that key in `targetColumns`. */
function countUses(
  statements: Statements,
  rows: readonly Row[],
  columns: readonly Column[],
  target: TableModel,
  targetColumns: readonly Column[],
): [Row, number][] {
  const keyed = rows.flatMap((row) => {
    const key = keyIn(row, columns);
    return key ? { row, key, text: keyText(targetColumns, key) } : [];
  });
  const distinct = new Map(keyed.map(({ text, key }) => [text, key]));
  const counts = statements.countByKey(target, targetColumns, [...distinct.values()]);
  return keyed.map(({ row, text }) => [row, counts.get(text) ?? 0]);
}

function differ(one: Row | undefined, other: Row, columns: readonly Column[]): boolean {
  const positions = columns.map((column) => other.table.columns.indexOf(column));
  return !one || positions.some((at) => !sameCell(one.cells[at], other.cells[at]));
}

function shown(row: Row, columns: readonly Column[]): string {
  return columns.map((column) => row.jsonAt(row.table.columns.indexOf(column))?.slice(0, 80)).join(', ');
}
