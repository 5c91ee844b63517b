import { MockError } from '../../../../base/errors/mock-error.js';
import { unsupported } from '../syntax/cursor.js';
import type { Expression, Select, SelectItem, SortKey } from '../syntax/tree.js';
import type { Block } from './block.js';
import { translateCondition, translateExpression } from './expression.js';
import { translateFrom } from './from.js';
import { firstAppearance, translateOrderBy, withPaging } from './ordering.js';
import {
  type Field,
  fieldsUnder,
  findField,
  innerScope,
  NO_SOURCE,
  newUsage,
  type OrderTerm,
  type Scope,
  type Usage,
  unknownRange,
} from './scope.js';
import { atom, isConstant, sortKey, type Value } from './value.js';
import { applyWhere, isRowNumber } from './where.js';

function starFields(path: readonly string[], { source, usage }: Scope): readonly Field[] {
  const fields = fieldsUnder(source, path.at(-1));
  if (fields.length === 0) {
    throw path.length > 0 ? unknownRange(path.at(-1) ?? '', source.ranges) : new MockError('SELECT * needs a FROM.');
  }
  const listed = fields.filter(({ shared }) => !shared);
  usage?.fields.push(...listed);
  return listed;
}

function itemField(expression: Expression, position: number, scope: Scope): Field {
  const column = expression.kind === 'column' ? findField(expression.path, scope) : undefined;
  if (column) return { label: column.label, value: column.value, table: column.table };
  const ownLabel = isRowNumber(expression) ? 'ROWNUM' : `C${position}`;
  return { label: ownLabel, value: translateExpression(expression, scope) };
}

export function translateItems(items: readonly SelectItem[], scope: Scope): Field[] {
  const fields: Field[] = [];
  for (const item of items) {
    if (item.kind === 'star') fields.push(...starFields(item.path, scope));
    else {
      const field = itemField(item.expression, fields.length + 1, scope);
      fields.push(item.alias === undefined ? field : { ...field, label: item.alias, aliased: true });
    }
  }
  return fields;
}

/** A key may be a label of the select list, unless a column has that name. */
function groupKey(key: Expression, select: Select, scope: Scope): Value {
  const isLabel = key.kind === 'column' && key.path.length === 1 && !findField(key.path, scope);
  const item = isLabel && select.items.find((other) => other.kind === 'item' && other.alias === key.path[0]);
  return translateExpression(item && item.kind === 'item' ? item.expression : key, scope);
}

/** The first of the `used` columns whose value the `settled` ones leave open. */
function looseField(used: readonly Field[], settled: readonly Field[]): Field | undefined {
  const known = new Set(settled.map(({ value }) => value.sql));
  return used.find(({ value, key }) => !known.has(value.sql) && !key?.every((column) => known.has(column)));
}

function checkGrouping(usage: Usage, keys: Usage): void {
  if (keys.aggregates) throw new MockError('an aggregate cannot stand in GROUP BY.');
  if (usage.numbersRows || keys.numbersRows) throw unsupported('ROWNUM() beside an aggregate', 'Use a subquery.');
  const loose = looseField(usage.fields, keys.fields);
  if (loose) throw new MockError(`column "${loose.label}" must be in GROUP BY, or inside an aggregate such as MAX.`);
}

function groupOrder(keys: readonly Value[], asked: readonly OrderTerm[], rowOrder: readonly OrderTerm[]): OrderTerm[] {
  const isSettled = keys.every((key) => asked.some(({ value }) => value.sql === key.sql));
  return isSettled ? [] : firstAppearance(rowOrder);
}

/** SQLite folds all rows into one only if the select list has an aggregate, which `SELECT 1 … HAVING` lacks. */
function asAggregate(field: Field): Field {
  if (!isConstant(field.value)) return field;
  return { ...field, value: atom(field.value.type, `iif(count(*) >= 0, ${field.value.sql}, NULL)`) };
}

export function translateSelect(select: Select, orderBy: readonly SortKey[], outer: Scope): Block {
  const from = select.from ? translateFrom(select.from, outer) : NO_SOURCE;
  const { source, clauses } = applyWhere(from, select.where, outer);
  const [usage, keyUsage] = [newUsage(), newUsage()];
  const scope = { ...innerScope(outer, source), usage };
  const keys = select.groupBy.map((key) => groupKey(key, select, { ...scope, usage: keyUsage }));
  const columns = translateItems(select.items, scope);
  const listed = [...usage.fields];
  const asked = translateOrderBy(orderBy, columns, scope);
  const unlisted = select.distinct ? looseField(usage.fields, listed) : undefined;
  if (unlisted) throw new MockError(`ORDER BY "${unlisted.label}": with DISTINCT, it must be in the select list.`);
  const having = select.having && translateCondition(select.having, { ...scope, labels: columns });
  const grouped = keys.length > 0 || usage.aggregates || having !== undefined;
  if (grouped) checkGrouping(usage, keyUsage);

  const groupBy = keys.map((key) => (isConstant(key) ? 'NULL' : sortKey(key))).join(', ');
  const atMostOneRow = (grouped && keys.length === 0) || !select.from;
  const natural = grouped ? groupOrder(keys, asked, source.order) : source.order;
  const block: Block = {
    columns: grouped && keys.length === 0 ? columns.map(asAggregate) : columns,
    distinct: select.distinct,
    clauses: [clauses, groupBy && `GROUP BY ${groupBy}`, having && `HAVING ${having.sql}`].filter(Boolean).join(' '),
    order: atMostOneRow ? [] : [...asked, ...(select.distinct ? columns.map(({ value }) => ({ value })) : natural)],
    paging: '',
    atMostOneRow,
    mergedIndexes: grouped || select.distinct || orderBy.length > 0 ? undefined : (source.indexes ?? []),
  };
  return withPaging(block, select.top, scope);
}
