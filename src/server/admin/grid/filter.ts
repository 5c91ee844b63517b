import { readMoment, spellingOf } from '../../../base/formats/dates/spellings.js';
import { anyOf, call, cell, type Expression } from '../../../data/expressions/expression.js';
import { type Comparison, contains, filterCondition } from '../../../data/expressions/filters.js';
import type { Column } from '../../../data/model/table.js';

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  '<=': 'lte',
  '>=': 'gte',
  '!=': 'ne',
  '<>': 'ne',
  '<': 'lt',
  '>': 'gt',
  '=': 'eq',
};
const FILTER = /^(<=|>=|!=|<>|[<>=])?\s*(.*)$/s;
/** `2024-06`, or `10:15` */
const PART_OF_ISO = /^[\d:T -]+$/;

function compared(column: Column, comparison: Comparison, value: string): Expression {
  return filterCondition({ parameter: column.name, values: [value], comparison, column });
}

/** A day finds all its timestamps, and a minute all its seconds. */
function momentCondition(column: Column, value: string): Expression {
  const iso = column.type === 'time' ? undefined : readMoment(value, spellingOf(column), false);
  if (iso === undefined) return PART_OF_ISO.test(value) ? contains(column, value) : compared(column, 'eq', value);
  const spellings = new Set([iso.replace(' ', 'T'), iso.replace('T', ' ')]);
  return anyOf([compared(column, 'eq', value), ...[...spellings].map((text) => contains(column, text))]);
}

/** What is typed above a column. An operator alone is still being typed, and filters nothing. Throws a 400 for a wrong value. */
export function typedFilter(column: Column, typed: string): Expression | undefined {
  const [, operator, value = ''] = FILTER.exec(typed.trim()) ?? [];
  const comparison = COMPARISONS[operator ?? ''];
  if (value === '' || (value === '!' && !comparison)) return undefined;
  if (/^null$/i.test(value) && (!comparison || comparison === 'ne'))
    return call(comparison ? 'notNull' : 'isNull', cell(column));
  switch (column.type) {
    case 'boolean':
      return compared(
        column,
        comparison ?? 'eq',
        ['true', 'false'].find((word) => word.startsWith(value.toLowerCase())) ?? value,
      );
    case 'integer':
    case 'decimal':
      return compared(column, comparison ?? 'eq', value);
    case 'text':
    case 'json':
      return compared(column, comparison ?? 'like', value);
    default:
      return comparison ? compared(column, comparison, value) : momentCondition(column, value);
  }
}
