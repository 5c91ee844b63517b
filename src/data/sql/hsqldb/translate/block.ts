import { MockError } from '../../../../base/errors/mock-error.js';
import { quoteName } from '../../../model/table.js';
import { distinctName } from '../script/declarations.js';
import type { Context } from './context.js';
import type { Field, OrderTerm, Source } from './scope.js';
import { checkLength, collated, isConstant, NULL_VALUE, sortKey, type Value } from './value.js';

/** A translated SELECT, kept in parts so that what encloses it can convert its columns and keep its order. */
export interface Block {
  readonly columns: readonly Field[];
  readonly distinct: boolean;
  /** From FROM up to HAVING. */
  readonly clauses: string;
  /** The full order: what the SQL asks for, then what HSQLDB does unasked. */
  readonly order: readonly OrderTerm[];
  readonly paging: string;
  readonly atMostOneRow: boolean;
  /** Set if HSQLDB merges it into an enclosing query, which then sees these indexes. */
  readonly mergedIndexes?: Source['indexes'];
}

function termSql({ value, descending = false, nullsLast = false }: OrderTerm): string {
  const nulls = nullsLast === descending || value.notNull ? '' : ` NULLS ${nullsLast ? 'LAST' : 'FIRST'}`;
  return `${sortKey(value)}${descending ? ' DESC' : ''}${nulls}`;
}

/** Leaves out repeats, and constants, which SQLite could take for column numbers. */
export function effectiveOrder(order: readonly OrderTerm[]): OrderTerm[] {
  const seen = new Set<string>();
  return order.filter(({ value }) => !isConstant(value) && !seen.has(value.sql) && seen.add(value.sql));
}

export function orderSql(order: readonly OrderTerm[]): string {
  const terms = effectiveOrder(order).map(termSql);
  return terms.length > 0 ? `ORDER BY ${terms.join(', ')}` : '';
}

export function selectSql(block: Block, list: readonly string[], ordered = block.paging !== ''): string {
  const order = ordered ? orderSql(block.order) : '';
  const parts = [block.distinct ? 'SELECT DISTINCT' : 'SELECT', list.join(', '), block.clauses, order, block.paging];
  return checkLength(parts.filter(Boolean).join(' '));
}

export function renderBlock(block: Block): string {
  const list = block.columns.map(({ value }) => (block.distinct ? collated(value) : value.sql));
  return selectSql(block, list, true);
}

export function blockOf(source: Source): Block {
  const { fields: columns, order } = source;
  return { columns, distinct: false, clauses: `FROM ${source.sql}`, order, paging: '', atMostOneRow: false };
}

export function columnOf(alias: string, name: string, { type, notNull }: Pick<Value, 'type' | 'notNull'>): Value {
  return { type, sql: `${alias}.${quoteName(name)}`, form: 'column', notNull };
}

/**
 * A block as a table. SQLite need not keep a subquery's order, so the terms of that order become further columns.
 * The fields stand in the order of the block's columns.
 */
export function derive(block: Block, context: Context): Source {
  const alias = context.newAlias();
  const names: string[] = [];
  const list: string[] = [];
  const exported = new Map<string, Value>();
  const exportAs = (label: string, value: Value): Value => {
    const name = distinctName(label.replaceAll('\0', ''), names);
    names.push(name);
    list.push(`${collated(value)} AS ${quoteName(name)}`);
    const column = columnOf(alias, name, value);
    exported.set(value.sql, column);
    return column;
  };
  const fields = block.columns.map(({ label, value }) => ({ label, value: exportAs(label, value) }));
  const order = effectiveOrder(block.order).map((term) => ({
    ...term,
    value: exported.get(term.value.sql) ?? exportAs('order', term.value),
  }));
  const merged = block.paging ? undefined : block.mergedIndexes;
  // HSQLDB works any other subquery out in full, and indexes whichever column is filtered.
  const indexes =
    merged?.map(([first]) => [exported.get(first?.sql ?? '') ?? NULL_VALUE]) ?? fields.map(({ value }) => [value]);
  return { sql: `(${selectSql(block, list)}) AS ${alias}`, fields, ranges: [], order, indexes };
}

/** A block with no DISTINCT or paging of its own, whose columns and order can be changed freely. */
export function plainBlock(block: Block, context: Context): Block {
  if (!block.distinct && !block.paging) return block;
  return { ...blockOf(derive(block, context)), atMostOneRow: block.atMostOneRow };
}

export function relabel(block: Block, labels: readonly string[] | undefined, name: string): Block {
  if (!labels) return block;
  if (labels.length !== block.columns.length) {
    throw new MockError(`${name} names ${labels.length} columns, but has ${block.columns.length}.`);
  }
  return { ...block, columns: block.columns.map((column, index) => ({ ...column, label: labels[index] ?? '' })) };
}

export const valuesOf = (block: Block): Value[] => block.columns.map(({ value }) => value);
