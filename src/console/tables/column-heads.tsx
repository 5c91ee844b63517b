import type { VNode } from 'preact';
import type { TableReport } from '../admin-types.js';
import { TextInput } from '../parts/form.js';
import { filterName, type GridChanges, isNumeric } from './grid-query.js';

interface ColumnHeadsProps {
  readonly table: TableReport;
  readonly query: URLSearchParams;
  onChange(changes: GridChanges): void;
}

export function ColumnHeads({ table, query, onChange }: ColumnHeadsProps): VNode {
  const [sorted, direction] = [query.get('sort'), query.get('order') === 'desc' ? 'descending' : 'ascending'] as const;
  // Ascending, then descending, then the file's order again.
  const sortBy = (name: string): void => {
    if (sorted === name && direction === 'ascending') onChange({ order: 'desc' });
    else onChange({ sort: sorted === name ? undefined : name, order: undefined });
  };
  return (
    <>
      {table.columns.map(({ name, type }) => (
        <th
          key={name}
          scope="col"
          class={isNumeric(type) ? 'numeric' : undefined}
          aria-sort={sorted === name ? direction : undefined}
        >
          <button type="button" class="sort" onClick={(): void => sortBy(name)}>
            {name} <span class="type">{table.primaryKey.includes(name) ? `${type} key` : type}</span>
          </button>
          <TextInput
            label={`Filter ${name}`}
            placeholder="Filter"
            value={query.get(filterName(name)) ?? ''}
            onChange={(text): void => onChange({ [filterName(name)]: text })}
          />
        </th>
      ))}
    </>
  );
}
