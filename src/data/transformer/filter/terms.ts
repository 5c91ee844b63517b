import { MockError } from '../../../base/errors/mock-error.js';
import { type Comparison, hintForFilter, splitSuffix } from '../../expressions/filters.js';
import type { Column } from '../../model/table.js';
import { quoted } from '../../sql/fill.js';
import type { TableColumns } from '../table-columns.js';

/** What a query parameter's name asks for. */
export type Term = { readonly comparison: Comparison; readonly column: Column } | { readonly comparison: 'search' };

export function termOf(name: string, columns: TableColumns): Term | undefined {
  const own = columns.find(name);
  if (own) return { comparison: 'eq', column: own };
  if (name === 'q') return { comparison: 'search' };
  const { stem = '', comparison } = splitSuffix(name) ?? {};
  const column = columns.find(stem);
  return column && comparison && { comparison, column };
}

/** `others` are the parameters that the mapping reads itself, since the name may be a slip for one of those. */
export function unknownParameter(name: string, { table, all }: TableColumns, others: readonly string[]): MockError {
  return new MockError(
    `parameter ${quoted(name)} is no column of ${table.name}.${hintForFilter(name, all, others)}`,
    400,
  );
}
