import { textOrJson } from '../../base/formats/json/json.js';
import type { PageRow, ReferenceReport, RowPage } from '../admin-types.js';
import { link } from '../route.js';
import { filterName } from './grid-query.js';

/** For each cell of a row that refers to another row, the address of that row. */
export function parentLinks(
  { cells, texts }: PageRow,
  columns: RowPage['columns'],
  references: readonly ReferenceReport[],
): (string | undefined)[] {
  const textOf = (column: string): string | undefined => {
    const at = columns.findIndex(({ name }) => name === column);
    const value = texts?.[at] ?? cells[at] ?? null;
    return value === null ? undefined : textOrJson(value);
  };
  return columns.map(({ name }) => {
    const reference = references.find((one) => one.columns.includes(name));
    const values = reference?.columns.map(textOf) ?? [];
    if (!reference || values.includes(undefined)) return undefined;
    const filters = reference.parentColumns.map((column, at) => [filterName(column), `=${values[at]}`]);
    return `${link('tables', reference.table)}?${new URLSearchParams(filters)}`;
  });
}
