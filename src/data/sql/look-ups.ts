import type { Cell, Table } from '../model/table.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import { allJoins, isSelect, type ResolvedSql } from './sqlite/syntax/resolve.js';
import { type Expression, flatten, withoutBrackets } from './sqlite/syntax/tree.js';

/*
 * Switching a table to a sandbox's rows costs several times as much as a look-up. A look-up by a key that no changed
 * row has gives the same answer whichever sandbox the table shows, so it can do without the switch.
 */

/** `column = ?`, which every row that a statement uses of the table must meet. */
export interface LookUp {
  readonly table: Table;
  /** Indexes into the table's columns, and into the bound values. */
  readonly column: number;
  readonly marker: number;
}

const PRINTABLE = /^[ -~]*$/;
const WHOLE_NUMBER = /^-?\d{1,18}$/;

/** Whether the table, with whichever sandbox's rows it shows now, gives this sandbox's answer. */
export function missesChanges(
  lookUps: readonly LookUp[],
  bound: readonly Cell[],
  table: SwitchedTable,
  changeSet: ChangeSet,
): boolean {
  const changes = changeSet.changesTo(table);
  if (table.shows(changes)) return false;
  const keys = lookUps.filter((key) => key.table === table.table);
  const mayRead = (cells: readonly Cell[]): boolean =>
    keys.every(({ column, marker }) => mayEqual(cells[column], bound[marker]));
  return keys.length > 0 && table.canStandFor(changes, mayRead);
}

/** The number of the only row of the table that the statement can find, if it looks that up by its `rowNumberKey`. */
export function rowLookedUp(lookUps: readonly LookUp[], bound: readonly Cell[], table: Table): bigint | undefined {
  const key = lookUps.find((one) => one.table === table && table.columns[one.column]?.name === table.rowNumberKey);
  const value = key && bound[key.marker];
  if (typeof value === 'string' && WHOLE_NUMBER.test(value)) return BigInt(value);
  return typeof value === 'bigint' ? value : undefined;
}

/** False only if SQLite finds them unequal, whatever the column's affinity and collation. */
function mayEqual(cell: Cell | undefined, value: Cell | undefined): boolean {
  if (cell === null) return false;
  if (typeof cell === 'bigint' && typeof value === 'bigint') return cell === value;
  if (typeof value !== 'string') return true;
  if (typeof cell === 'bigint') return !WHOLE_NUMBER.test(value) || cell === BigInt(value);
  if (typeof cell !== 'string' || !PRINTABLE.test(value)) return true;
  return cell.trimEnd().toLowerCase() === value.trimEnd().toLowerCase();
}

/** `markers` says which binding each bound value is. Only a plain select of tables has look-ups. */
export function lookUpsIn(resolved: ResolvedSql, markers: readonly number[]): LookUp[] {
  const [block, other] = resolved.blocks;
  // SQLite may move a term of HAVING into the WHERE.
  if (!block || other || !isSelect(block) || !block.node.where || block.node.having) return [];
  const { sources, node } = block;
  const isPlainJoin = sources.every((source) => source.table && resolved.sharedNames(block, source).length === 0);
  const conditions = [block.node.where, ...allJoins(node.joins).flatMap(({ on }) => on ?? [])];
  if (!isPlainJoin || resolved.tableNames.length > sources.length || mayFail(resolved, conditions)) return [];
  return termsOf(block.node.where).flatMap((term) => {
    if (term.kind !== 'binary' || term.operator !== '=' || term.right.kind !== 'marker') return [];
    const { table, column } = resolved.columnUse(term.left)?.origin ?? {};
    if (!table || !column || sources.filter((source) => source.table === table).length > 1) return [];
    return [{ table, column: table.columns.indexOf(column), marker: markers.indexOf(term.right.index) }];
  });
}

/** A function could throw on another sandbox's row, before the key has ruled that row out. */
function mayFail(resolved: ResolvedSql, conditions: readonly Expression[]): boolean {
  return flatten(conditions).some((node) => {
    const meaning = node.kind === 'column' ? resolved.meaningOf(node) : undefined;
    if (meaning && 'expression' in meaning) return mayFail(resolved, [meaning.expression]);
    return node.kind === 'call' || node.kind === 'match' || (node.kind === 'binary' && node.operator.startsWith('->'));
  });
}

/** The terms that must all hold. */
function termsOf(condition: Expression): Expression[] {
  const node = withoutBrackets(condition);
  return node.kind === 'binary' && node.operator === 'AND' ? [node.left, node.right].flatMap(termsOf) : [node];
}
