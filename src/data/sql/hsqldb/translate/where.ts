import { unsupported } from '../syntax/cursor.js';
import type { Comparison, Expression } from '../syntax/tree.js';
import { type Block, blockOf, derive } from './block.js';
import { junction } from './compare.js';
import { translateCondition } from './expression.js';
import { translateCount } from './ordering.js';
import { readOrder } from './read-order.js';
import { innerScope, mapFields, type Scope, type Source } from './scope.js';
import { operand } from './value.js';

/** A row's ROWNUM() is one more than the rows accepted so far, so a test that refuses 1 refuses every row. */
const ROWS_ALLOWED: Partial<Record<Comparison, (count: string) => string>> = {
  '<=': (count): string => count,
  '<': (count): string => `${count} - 1`,
  '<>': (count): string => `iif(${count} < 1, 1 << 62, ${count} - 1)`,
  '=': (count): string => `${count} = 1`,
  '>': (count): string => `(${count} < 1) << 62`,
  '>=': (count): string => `(${count} <= 1) << 62`,
};

const MIRRORED: Partial<Record<Comparison, Comparison>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

export const isRowNumber = (expression: Expression): boolean =>
  expression.kind === 'call' && expression.name === 'ROWNUM';

function conjuncts(expression: Expression): Expression[] {
  return expression.kind === 'and' ? expression.operands.flatMap(conjuncts) : [expression];
}

/** The SQL of how many rows a condition on ROWNUM() lets through, if it is one. */
function rowsAllowed(test: Expression, scope: Scope): string | undefined {
  if (test.kind !== 'compare' || !(isRowNumber(test.left) || isRowNumber(test.right))) return undefined;
  const [operator, count] = isRowNumber(test.left)
    ? [test.operator, test.right]
    : [MIRRORED[test.operator] ?? test.operator, test.left];
  if (count.kind === 'column') throw unsupported('comparing ROWNUM() with a column');
  return `coalesce(${ROWS_ALLOWED[operator]?.(operand(translateCount(count, 'ROWNUM()', scope)))}, 0)`;
}

/** The first rows of a source, under the same names. */
function firstRows(source: Source, clauses: string, limit: string, scope: Scope): Source {
  const all = [...source.fields, ...source.ranges.flatMap(({ fields }) => fields)];
  const columns = [...new Map(all.map((field) => [field.value.sql, field])).values()];
  const block: Block = { ...blockOf(source), columns, clauses, paging: `LIMIT ${limit}` };
  const { sql, fields, order } = derive(block, scope.context);
  const moved = new Map(columns.map(({ value }, index) => [value.sql, fields[index]?.value]));
  const renamed = mapFields(source, (field) => ({
    ...field,
    value: moved.get(field.value.sql) ?? field.value,
    key: field.key?.map((column) => moved.get(column)?.sql ?? column),
  }));
  return { ...renamed, sql, order, indexes: [] };
}

/** The FROM and WHERE clauses, and the source that the rest of the SELECT sees. */
export function applyWhere(
  whole: Source,
  where: Expression | undefined,
  outer: Scope,
): { source: Source; clauses: string } {
  const from = whole.sql && `FROM ${whole.sql}`;
  if (!where) return { source: whole, clauses: from };
  const tests = conjuncts(where);
  const source = { ...whole, order: readOrder(whole, tests) };
  const scope = innerScope(outer, source);
  const allowed = tests.map((test) => from && rowsAllowed(test, scope));
  const conditions = tests.filter((_, index) => !allowed[index]).map((test) => translateCondition(test, scope));
  const clauses = `${from} WHERE ${junction('AND', conditions).sql}`;
  const limits = allowed.filter(Boolean);
  if (limits.length === 0) return { source, clauses };
  const first = firstRows(source, clauses, `max(0, min(1 << 62, ${limits.join(', ')}))`, scope);
  return { source: first, clauses: `FROM ${first.sql}` };
}
