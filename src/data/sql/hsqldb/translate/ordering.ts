import { MockError } from '../../../../base/errors/mock-error.js';
import { rowCount } from '../runtime/primitives.js';
import type { Expression, Paging, SortKey } from '../syntax/tree.js';
import { BIGINT } from '../values/types.js';
import { type Block, effectiveOrder, orderSql } from './block.js';
import { expectType } from './convert.js';
import { translateExpression } from './expression.js';
import { type Field, type OrderTerm, rootScope, type Scope } from './scope.js';
import { atom, collated, primitive, type Value } from './value.js';

export function orderTerm({ descending, nulls }: SortKey, value: Value, scope: Scope): OrderTerm {
  const { nullsFirst, nullsOrder } = scope.context.script.settings;
  const flipped = descending && !nullsOrder;
  return { value, descending, nullsLast: nulls ? nulls === 'LAST' : nullsFirst === flipped };
}

/** A number is a position in the select list, and a label there wins over a column of the same name. */
function sortValue(expression: Expression, columns: readonly Field[], scope: Scope): Value {
  if (expression.kind === 'number' && /^\d+$/.test(expression.text)) {
    const column = columns[Number(expression.text) - 1];
    if (column) return column.value;
    throw new MockError(`ORDER BY ${expression.text}: the query has ${columns.length} columns.`);
  }
  const name = expression.kind === 'column' && expression.path.length === 1 ? expression.path[0] : undefined;
  const matches = columns.filter(({ label }) => label === name);
  const labelled = matches.find(({ aliased }) => aliased) ?? matches[0];
  return labelled?.value ?? translateExpression(expression, { ...scope, labels: columns });
}

export function translateOrderBy(keys: readonly SortKey[], columns: readonly Field[], scope: Scope): OrderTerm[] {
  return keys.map((key) => orderTerm(key, sortValue(key.expression, columns, scope), scope));
}

/** Orders groups by their first rows. */
export function firstAppearance(rowOrder: readonly OrderTerm[]): OrderTerm[] {
  const terms = effectiveOrder(rowOrder);
  return terms.map((term, index) => {
    const { value } = term;
    const first =
      index === 0 && value.notNull && value.type.variant !== 'ignoreCase'
        ? `${term.descending ? 'max' : 'min'}(${collated(value)})`
        : `(json_group_array(${value.sql} ${orderSql(terms.slice(0, index + 1))}) ->> 0)`;
    return { ...term, value: atom(value.type, first) };
  });
}

/** A count of rows, which sees no column. */
export function translateCount(expression: Expression, clause: string, scope: Scope): Value {
  return expectType(translateExpression(expression, rootScope(scope.context)), BIGINT, clause);
}

function countSql(expression: Expression, clause: 'LIMIT' | 'OFFSET', scope: Scope): string {
  const count = translateCount(expression, clause, scope);
  const cell = count.literal?.cell;
  return typeof cell === 'bigint' ? String(rowCount(cell, clause)) : primitive('row_count', BIGINT, count, clause).sql;
}

export const hasPaging = ({ limit, offset }: Paging): boolean => limit !== undefined || offset !== undefined;

export function withPaging(block: Block, paging: Paging, scope: Scope): Block {
  if (!hasPaging(paging)) return block;
  const limit = paging.limit ? countSql(paging.limit, 'LIMIT', scope) : '-1';
  const offset = paging.offset ? ` OFFSET ${countSql(paging.offset, 'OFFSET', scope)}` : '';
  return { ...block, paging: `LIMIT ${limit}${offset}`, atMostOneRow: block.atMostOneRow || limit === '1' };
}
