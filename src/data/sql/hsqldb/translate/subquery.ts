import { MockError } from '../../../../base/errors/mock-error.js';
import { unsupported } from '../syntax/cursor.js';
import type { Comparison, Node, Query } from '../syntax/tree.js';
import { BOOLEAN } from '../values/types.js';
import { type Block, derive, plainBlock, selectSql } from './block.js';
import { comparable, compare, junction, negation } from './compare.js';
import type { Context } from './context.js';
import { rowItems, translateExpression } from './expression.js';
import { translateQuery } from './query.js';
import type { Scope } from './scope.js';
import { atom, collated, NULL_VALUE, operation, primitive, type Value } from './value.js';

const OPPOSITES: Readonly<Record<Comparison, Comparison>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

function blockOfWidth(query: Query, width: number, scope: Scope): Block {
  const block = translateQuery(query, scope);
  if (block.columns.length === width) return block;
  throw new MockError(`a subquery gives ${block.columns.length} columns where ${width} must stand.`);
}

export function exists(query: Query, scope: Scope): Value {
  const block = translateQuery(query, scope);
  return atom(
    BOOLEAN,
    `EXISTS (${selectSql(
      block,
      block.columns.map(({ value }) => collated(value)),
    )})`,
  );
}

/** SQLite would take the first of several rows, where HSQLDB fails. */
export function scalarSubquery(query: Query, scope: Scope): Value {
  const block = blockOfWidth(query, 1, scope);
  const { value } = block.columns[0] ?? { value: NULL_VALUE };
  if (block.atMostOneRow) return atom(value.type, `(${selectSql(block, [collated(value)])})`);
  const { sql, fields } = derive(block.paging ? block : { ...block, order: [] }, scope.context);
  const fail = primitive('fail', value.type, 'a subquery that stands for one value gave several rows. Add LIMIT 1.');
  const only = `CASE WHEN count(*) > 1 THEN ${fail.sql} ELSE min(${fields[0]?.value.sql}) END`;
  return atom(value.type, `(SELECT ${only} FROM ${sql})`);
}

function inSubquery(lefts: readonly Value[], query: Block, context: Context): Value {
  const block = plainBlock(query, context);
  const pairs = block.columns.map(({ value }, index) => {
    // The subquery's side is the one to convert, so it must not count as a bare column.
    const inner: Value = value.form === 'column' ? { ...value, form: 'atom' } : value;
    const [left, right] = comparable(lefts[index] ?? NULL_VALUE, inner, context);
    return { left: collated(left), right: right.form === 'atom' ? right.sql : collated(right) };
  });
  const row = pairs.map(({ left }) => left).join(', ');
  const rows = selectSql(
    block,
    pairs.map(({ right }) => right),
  );
  return operation(BOOLEAN, `${pairs.length > 1 ? `(${row})` : row} IN (${rows})`);
}

/** Compares with the extreme value. `left` stays outside the subquery, since it may be an aggregate. */
function compareAll(left: Value, operator: Comparison, block: Block, context: Context): Value {
  if (operator === '<>') return negation(inSubquery([left], block, context));
  const { sql, fields } = derive(block, context);
  const [subject, item] = comparable(left, fields[0]?.value ?? NULL_VALUE, context);
  const summary = (list: string): string => `(SELECT ${list} FROM ${sql})`;
  const tests = (operator === '=' ? (['<=', '>='] as const) : [operator]).map((test) => {
    const extreme = summary(`${test.startsWith('<') ? 'min' : 'max'}(${collated(item)})`);
    return compare(subject, test, atom(subject.type, extreme), context);
  });
  const noNulls = atom(BOOLEAN, summary(`CASE WHEN count(*) = count(${item.sql}) THEN 1 END`));
  return junction('OR', [atom(BOOLEAN, summary('count(*) = 0')), junction('AND', [...tests, noNulls])]);
}

/** `IN`, `ANY` and `ALL`. */
export function quantified({ left, operator, all, query }: Node<'quantified'>, scope: Scope): Value {
  const lefts = rowItems(left).map((item) => translateExpression(item, scope));
  const block = blockOfWidth(query, lefts.length, scope);
  if (operator === '=' && !all) return inSubquery(lefts, block, scope.context);
  const [subject] = lefts;
  if (!subject || lefts.length > 1) throw unsupported(`comparing a row with ${operator} ${all ? 'ALL' : 'ANY'}`);
  if (all) return compareAll(subject, operator, block, scope.context);
  return negation(compareAll(subject, OPPOSITES[operator], block, scope.context));
}
