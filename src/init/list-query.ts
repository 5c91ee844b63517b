import type { JsonObject } from '../formats/json/json.js';
import { type Column, quoteName } from '../tables/table.js';
import { fitsInPlaceholder, freeName } from './names.js';
import type { Resource } from './resources.js';

const PAGE_SIZE = 100;

/** The query parameters of a list. A column of the same name keeps it, and the parameter gets an underscore. */
export function listParameters({ columns }: Resource): Record<'sort' | 'order' | 'limit' | 'offset', string> {
  const free = (name: string): string => freeName(name, columns);
  return { sort: free('sort'), order: free('order'), limit: free('limit'), offset: free('offset') };
}

export function filterColumns({ columns }: Resource): Column[] {
  return columns.filter(({ name, type }) => type !== 'json' && fitsInPlaceholder(name));
}

export function selectList({ key }: Resource): string {
  return key.kind === 'rowNumber' ? `${key.sql} AS ${quoteName(key.name)}, *` : '*';
}

/** The subqueries `total` and `items`. With `parentColumn`, of the rows whose cell there is `${id}`. */
export function listSubqueries(resource: Resource, parentColumn?: string): JsonObject {
  const { table, key } = resource;
  const { sort, order, limit, offset } = listParameters(resource);
  const filters = filterColumns(resource)
    .filter(({ name }) => name !== parentColumn)
    .map(({ name }) => {
      const isShadowed = name.startsWith('request.') || (parentColumn !== undefined && name === 'id');
      const value = `'\${${isShadowed ? 'request.query.' : ''}${name}}'`;
      return `(${value} = '' OR ${quoteName(name)} = ${value})`;
    });
  const conditions = parentColumn === undefined ? filters : [`${quoteName(parentColumn)} = \${id}`, ...filters];
  const where = conditions.map((condition, at) => `${at === 0 ? 'WHERE' : '  AND'} ${condition}`);
  const from = `FROM ${quoteName(table.name)}`;
  return {
    total: { query: [`SELECT count(*) ${from}`, ...where], resultType: 'value' },
    items: {
      query: [
        `SELECT ${selectList(resource)} ${from}`,
        ...where,
        `ORDER BY "\${${sort}:-${key.name}}" \${${order}}`,
        `LIMIT \${${limit}:-${PAGE_SIZE}} OFFSET \${${offset}:-0}`,
      ],
    },
  };
}
