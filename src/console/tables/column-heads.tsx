import type { VNode } from 'preact';
import type { TableReport } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { type Filters, isNumeric, type Sort } from './page-sql.js';

/** Ascending, then descending, then the file's order again. */
function nextSort(sort: Sort | undefined, column: string): Sort | undefined {
  if (sort?.column !== column) return { column, descending: false };
  return sort.descending ? undefined : { column, descending: true };
}

interface ColumnHeadsProps {
  readonly table: TableReport;
  readonly sort: Sort | undefined;
  readonly filters: Filters;
  onSort(sort: Sort | undefined): void;
  onFilter(filters: Filters): void;
}

export function ColumnHeads({ table, sort, filters, onSort, onFilter }: ColumnHeadsProps): VNode {
  return (
    <>
      {table.columns.map(({ name, type }) => (
        <th
          key={name}
          scope="col"
          class={isNumeric(type) ? 'numeric' : undefined}
          aria-sort={sort?.column === name ? (sort.descending ? 'descending' : 'ascending') : undefined}
        >
          <button type="button" class="sort" onClick={(): void => onSort(nextSort(sort, name))}>
            {name} <span class="type">{table.primaryKey.includes(name) ? `${type} key` : type}</span>
          </button>
          <TextInput
            label={`Filter ${name}`}
            placeholder="Filter"
            value={filters.get(name) ?? ''}
            onChange={(text): void => onFilter(new Map(filters).set(name, text))}
          />
        </th>
      ))}
    </>
  );
}
