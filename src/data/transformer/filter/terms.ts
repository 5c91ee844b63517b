import { MockError } from '../../../base/errors/mock-error.js';
import { nearest, suggestion } from '../../../base/errors/nearest.js';
import { fieldPath } from '../../model/names.js';
import type { Column } from '../../model/table.js';
import { quoted } from '../../sql/fill.js';
import type { TableColumns } from '../table-columns.js';

const SUFFIXES = ['gte', 'gt', 'lte', 'lt', 'ne', 'like', 'null'] as const;

export type Operator = (typeof SUFFIXES)[number] | 'eq';

/** What a query parameter's name asks for. */
export type Term = { readonly operator: Operator; readonly column: Column } | { readonly operator: 'search' };

function splitSuffix(name: string): { stem: string; operator: Operator } | undefined {
  const operator = SUFFIXES.find((suffix) => name.endsWith(`_${suffix}`));
  return operator && { stem: name.slice(0, -operator.length - 1), operator };
}

export function termOf(name: string, columns: TableColumns): Term | undefined {
  const own = columns.find(name);
  if (own) return { operator: 'eq', column: own };
  if (name === 'q') return { operator: 'search' };
  const { stem = '', operator } = splitSuffix(name) ?? {};
  const column = columns.find(stem);
  return column && operator && { operator, column };
}

/** `others` are the parameters that the mapping reads itself, since the name may be a slip for one of those. */
export function unknownParameter(name: string, columns: TableColumns, others: readonly string[]): MockError {
  const names = columns.all.map((column) => fieldPath(column.name).join('.'));
  const cause = `parameter ${quoted(name)} is no column of ${columns.table.name}.`;
  return new MockError(cause + (hintFor(name, columns, names, others) ?? suggestion(name, names)), 400);
}

function hintFor(
  name: string,
  columns: TableColumns,
  names: readonly string[],
  others: readonly string[],
): string | undefined {
  const split = splitSuffix(name);
  const stem = split && nearest(split.stem, names);
  if (stem !== undefined) return ` Did you mean "${stem}_${split?.operator}"?`;
  // Other servers write `total[gte]`, `total:gte` or `total_min`.
  const [, column = ''] = /^(.+)[_:[.]\w+\]?$/s.exec(name.slice(0, 300)) ?? [];
  if (columns.find(column)) return ` After "${column}" can stand ${SUFFIXES.map((suffix) => `_${suffix}`).join(', ')}.`;
  const close = nearest(name, [...names, ...others]);
  return close === undefined ? undefined : ` Did you mean "${close}"?`;
}
