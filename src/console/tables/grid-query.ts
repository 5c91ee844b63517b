import type { TableReport } from '../admin-types.js';

/** The address of a grid has the parameters of the route for rows: `filter.COLUMN`, `q`, `sort`, `order` and `offset`. */
export type GridChanges = Readonly<Record<string, string | undefined>>;

export const filterName = (column: string): string => `filter.${column}`;

export const isNumeric = (type: TableReport['columns'][number]['type']): boolean =>
  type === 'integer' || type === 'decimal';

/** Empty text takes a parameter out. Any change but that of the page goes back to the first. */
export function changedQuery(query: URLSearchParams, changes: GridChanges): URLSearchParams {
  const all = { ...Object.fromEntries(query), offset: undefined, ...changes };
  return new URLSearchParams(
    Object.entries<string | undefined>(all).flatMap(([name, value]) => (value ? [[name, value]] : [])),
  );
}
