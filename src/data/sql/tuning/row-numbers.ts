import { quoteName, type Table } from '../../model/table.js';
import { nameKey, rowidName } from '../../store/database.js';
import {
  allJoins,
  type Block,
  type ColumnUse,
  endingOf,
  isRowid,
  isSelect,
  type ResolvedSql,
  type Source,
  whereOf,
} from '../sqlite/syntax/resolve.js';
import { type Expression, expressionsOf, flatten } from '../sqlite/syntax/tree.js';
import type { Edit } from '../tokens.js';
import { callsOf, isExtreme } from './calls.js';
import type { WantedIndex } from './choose-indexes.js';

/** A statement that reads SQLite's row number in place of the `rowNumberKey` of these tables. */
export interface ByRowNumber {
  readonly tables: readonly Table[];
  readonly edits: readonly Edit[];
}

/** A term that filters, joins or sorts by a table's `rowNumberKey`. */
interface KeyUse {
  readonly table: Table;
  readonly term: Expression;
  /** Undefined if no name reaches the row number from there, as through a subquery. */
  readonly rowid: string | undefined;
}

/** A table is left out unless the row number can stand for every use of its key, since else the index is needed anyway. */
export function byRowNumber(resolved: ResolvedSql, aggregates: ReadonlySet<string>): ByRowNumber {
  const { blocks, tokens } = resolved;
  const hasSharedNames = blocks.some((block) =>
    block.sources.some((one) => resolved.sharedNames(block, one).length > 0),
  );
  const uses = hasSharedNames ? [] : blocks.flatMap((block) => keyUses(resolved, block, aggregates));
  const isUsable = (table: Table): boolean =>
    !mayWriteKey(resolved, table) && uses.every((use) => use.table !== table || use.rowid !== undefined);
  const tables = [...new Set(uses.map(({ table }) => table))].filter(isUsable);
  const edits = uses.flatMap(({ table, term, rowid = '' }) =>
    tables.includes(table)
      ? { start: tokens[term.from]?.start ?? 0, end: tokens[term.to - 1]?.end ?? 0, text: ` ${rowid} ` }
      : [],
  );
  return { tables, edits };
}

/** Every index ends in the row number, so it needs neither the key nor what follows that. */
export function withoutRowNumbers({ table, keys }: WantedIndex, { tables }: ByRowNumber): readonly string[] {
  const key = quoteName(table.rowNumberKey ?? '');
  const at = tables.includes(table) ? keys.findIndex((one) => one === key || one === `${key} DESC`) : -1;
  return at < 0 ? keys : keys.slice(0, at);
}

function mayWriteKey({ statement }: ResolvedSql, { name, rowNumberKey = '' }: Table): boolean {
  if (statement.kind !== 'write' || nameKey(statement.table) !== nameKey(name) || statement.verb === 'DELETE')
    return false;
  const written = statement.assignments.flatMap(({ columns }) => columns);
  return statement.verb !== 'UPDATE' || written.some((one) => isRowid(one) || nameKey(one) === nameKey(rowNumberKey));
}

function keyUses(resolved: ResolvedSql, block: Block, aggregates: ReadonlySet<string>): KeyUse[] {
  const useOf = (term: Expression, use: Omit<ColumnUse, 'block'> | undefined): KeyUse[] => {
    const { table, column } = use?.origin ?? {};
    if (!use || !table || column?.name !== table.rowNumberKey) return [];
    return [{ table, term, rowid: rowidOf(block, use.source) }];
  };
  const named = (node: Expression): KeyUse[] => useOf(node, resolved.columnUse(node));
  const conditions = [whereOf(block), ...allJoins(block.node.joins).map(({ on }) => on)];
  const inConditions = flatten(conditions.filter((one) => one !== undefined)).flatMap(named);
  if (!isSelect(block)) return inConditions;
  const { grouping, isGrouped } = callsOf(block, aggregates);
  // A subquery's column is named after its text.
  const isNamed = block.query && resolved.queries.get(block.query) === 'table';
  const inItems = new Set(flatten(expressionsOf(block.node.items)));
  const inExtremes = grouping
    .flatMap((call) => (isExtreme(call) && inItems.has(call) ? call.args.flatMap(named) : []))
    .map((use) => (isNamed ? { ...use, rowid: undefined } : use));
  const inOrder = (isGrouped ? [] : endingOf(block).order).flatMap((term) => {
    const selected = resolved.selectedBy(block, term, 'order');
    const uses = useOf(term, selected?.source ? selected : resolved.columnUse(selected?.expression ?? term));
    return uses.map((use) => (block.node.distinct ? { ...use, rowid: undefined } : use));
  });
  return [...inConditions, ...inExtremes, ...inOrder];
}

function rowidOf(from: Block, source: Source): string | undefined {
  const { table, name } = source;
  if (!table || name === undefined || table.columns.some((column) => isRowid(column.name))) return undefined;
  for (let block: Block | undefined = from; block; block = block.outer) {
    const all = block.sources.flatMap((one) => [one, ...(one.members ?? [])]);
    const [first, other] = all.filter((one) => nameKey(one.name ?? '') === nameKey(name));
    if (!first) continue;
    const isPlain = first === source && !other && (!source.join || block.node.joins.includes(source.join));
    return isPlain ? `${quoteName(name)}.${rowidName(table)}` : undefined;
  }
  return undefined;
}
