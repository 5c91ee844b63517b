import { MockError } from '../../../../base/errors/mock-error.js';
import type { Compound, Values } from '../syntax/tree.js';
import { INTEGER, type SqlType } from '../values/types.js';
import { type Block, blockOf, columnOf, derive, effectiveOrder, plainBlock, selectSql, valuesOf } from './block.js';
import type { Context } from './context.js';
import { commonType, widen } from './convert.js';
import { translateExpression } from './expression.js';
import type { Field, OrderTerm, Scope } from './scope.js';
import { checkLength, collated, NULL_VALUE, type Value } from './value.js';

/** The type of each column of rows that are set one under another. */
export function columnTypes(rows: readonly (readonly Value[])[], construct: string): SqlType[] {
  const [first = []] = rows;
  const odd = rows.find((row) => row.length !== first.length);
  if (odd) throw new MockError(`${construct} has ${first.length} columns in one part and ${odd.length} in another.`);
  return first.map((_, index) =>
    commonType(
      rows.map((row) => row[index] ?? NULL_VALUE),
      construct,
    ),
  );
}

export function widenRow(row: readonly Value[], types: readonly SqlType[]): string[] {
  return row.map((value, index) => collated(widen(value, types[index] ?? value.type)));
}

/** SQLite's own names for the columns of VALUES. */
export const columnName = (index: number): string => `column${index + 1}`;

export function stackedFields(alias: string, types: readonly SqlType[], labels: readonly Field[]): Field[] {
  return types.map((type, index) => ({
    label: labels[index]?.label ?? `C${index + 1}`,
    value: columnOf(alias, columnName(index), { type }),
  }));
}

export function translateValues({ rows }: Values, scope: Scope): Block {
  const inner = { ...scope, usage: undefined };
  const translated = rows.map((row) => row.map((item) => translateExpression(item, inner)));
  const [first = []] = translated;
  if (rows.length === 1) {
    const columns = first.map((value, index) => ({ label: `C${index + 1}`, value }));
    return { columns, distinct: false, clauses: '', order: [], paging: '', atMostOneRow: true };
  }
  const types = columnTypes(translated, 'VALUES');
  const alias = scope.context.newAlias();
  const list = translated.map((row, index) => `(${[...widenRow(row, types), index].join(', ')})`);
  // SQLite does not always carry the collation of a column out of VALUES.
  const fields = stackedFields(alias, types, []).map(
    (field): Field => ({ ...field, value: { ...field.value, form: 'atom' } }),
  );
  const order = [{ value: columnOf(alias, columnName(types.length), { type: INTEGER, notNull: true }) }];
  return blockOf({ sql: checkLength(`(VALUES ${list.join(', ')}) AS ${alias}`), fields, ranges: [], order });
}

/** Columns after the user's own, for UNION ALL to keep its parts in turn and each part in its own order. */
function orderColumns(parts: readonly Block[]): { terms: OrderTerm[]; lists: string[][] } {
  const slots = parts.flatMap((part, owner) => effectiveOrder(part.order).map((term) => ({ term, owner })));
  return {
    terms: [{ value: { ...NULL_VALUE, type: INTEGER } }, ...slots.map(({ term }) => term)],
    lists: parts.map((_, index) => [
      String(index),
      ...slots.map(({ term, owner }) => collated(owner === index ? term.value : widen(NULL_VALUE, term.value.type))),
    ]),
  };
}

/** Numbers the repeats of each row, so that EXCEPT and INTERSECT treat them as different rows. */
function repeatNumber(list: readonly string[]): string {
  return `row_number() OVER (PARTITION BY ${list.join(', ')})`;
}

export function combine(operator: Compound['operator'], blocks: readonly Block[], context: Context): Block {
  const keepsOrder = operator === 'UNION ALL';
  const countsRepeats = !keepsOrder && operator.endsWith(' ALL');
  const [head, second, ...rest] = blocks;
  if (countsRepeats && head && second && rest.length > 0) {
    return context.nested(() => combine(operator, [combine(operator, [head, second], context), ...rest], context));
  }
  const parts = blocks.map((block) => (countsRepeats ? blockOf(derive(block, context)) : plainBlock(block, context)));
  const types = columnTypes(parts.map(valuesOf), operator);
  const { terms, lists } = keepsOrder ? orderColumns(parts) : { terms: [], lists: [] };
  const selects = parts.map((part, index) => {
    const own = widenRow(valuesOf(part), types);
    const list = [...own, ...(countsRepeats ? [repeatNumber(own)] : (lists[index] ?? []))];
    return selectSql(
      part,
      list.map((sql, position) => `${sql} AS ${columnName(position)}`),
    );
  });
  const alias = context.newAlias();
  const fields = stackedFields(alias, types, head?.columns ?? []);
  const order = keepsOrder
    ? terms.map((term, index) => ({ ...term, value: columnOf(alias, columnName(types.length + index), term.value) }))
    : fields.map(({ value }) => ({ value }));
  const keyword = countsRepeats ? operator.replace(' ALL', '') : operator;
  return blockOf({ sql: checkLength(`(${selects.join(` ${keyword} `)}) AS ${alias}`), fields, ranges: [], order });
}
