import type { JsonObject } from '../../base/formats/json/json.js';
import { freeName } from './names.js';
import type { Resource } from './resources.js';
import { sqlName } from './sql-names.js';

const PAGE_SIZE = 100;

type ListParameter = 'sort' | 'order' | 'limit' | 'offset' | 'page';

/** The query parameters of a list. A column of the same name keeps it, and the parameter gets an underscore. */
export function listParameters({ table }: Resource): Record<ListParameter, string> {
  const free = (name: string): string => freeName(name, table.columns);
  return { sort: free('sort'), order: free('order'), limit: free('limit'), offset: free('offset'), page: free('page') };
}

export function selectList({ key }: Resource): string {
  return key.kind === 'rowNumber' ? `${key.sql} AS ${sqlName(key.name)}, *` : '*';
}

/** The keys that give `total` and `items`. With `parentColumn`, of the rows whose cell there is `${id}`. */
export function listKeys(resource: Resource, parentColumn?: string): JsonObject {
  const { table, key } = resource;
  const { sort, order, limit, offset, page } = listParameters(resource);
  const number = `'\${request.query.${key.name}}'`;
  const conditions = [
    ...(parentColumn === undefined ? [] : [`${sqlName(parentColumn)} = \${id}`]),
    // A row's number is in the answer, but is no column for the filter to find.
    ...(key.kind === 'rowNumber' ? [`(${number} = '' OR ${key.sql} = ${number})`] : []),
    '${where}',
  ];
  const from = `FROM ${sqlName(table.name)} WHERE ${conditions.join(' AND ')}`;
  const size = `\${${limit}:-${PAGE_SIZE}}`;
  return {
    customParameters: { where: { action: 'filter', table: table.name } },
    subqueries: {
      total: { query: `SELECT count(*) ${from}`, resultType: 'value' },
      items: {
        query: [
          `SELECT ${selectList(resource)} ${from}`,
          `ORDER BY \${${sort}:-${key.name}} \${${order}}`,
          `LIMIT ${size} OFFSET \${${offset}:-0} + (\${${page}:-1} - 1) * ${size}`,
        ],
      },
    },
  };
}
