import type { JsonObject } from '../../../base/formats/json/json.js';
import { type Loose, numberIn } from '../../../protocols/openapi/reading/loose-json.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import { bareName } from '../names.js';
import { sqlName } from '../sql-names.js';
import { fallbackOf } from './list-conditions.js';
import { type ListParameters, SORT_MARKS } from './list-parameters.js';
import { inQuery } from './sql-values.js';
import type { Store } from './tables.js';

/** For a contract that has pages and does not say how long they are. */
const PAGE_SIZE = 100;
const NO_LIMIT = 1_000_000;

/** Which rows of a list are sent, as SQL. */
export interface Paging {
  readonly clause: string | undefined;
  readonly size: string;
  readonly offset: string;
  readonly firstPage: number;
  readonly hasCursor: boolean;
}

/** A cursor is the number of rows that have been sent. `list` is the schema of the array. */
export function pagingOf({ schemas }: Store, { roles }: ListParameters, list: Loose): Paging {
  const stated = (schema: Loose, name: string): number | undefined => numberIn(keyword(schemas.merge(schema), name));
  const { size, page, offset, cursor } = roles;
  const most = Math.min(stated(list, 'maxItems') ?? NO_LIMIT, stated(size?.schema, 'maximum') ?? NO_LIMIT);
  const usual = stated(size?.schema, 'default') || Math.min(most, page ? PAGE_SIZE : NO_LIMIT);
  const sizeSql = size ? inQuery(size.name, usual) : String(usual);
  const firstPage = (stated(page?.schema, 'default') ?? stated(page?.schema, 'minimum')) === 0 ? 0 : 1;
  const skips = [
    ...[offset, cursor].flatMap((one) => (one ? inQuery(one.name, 0) : [])),
    ...(page ? [`(${inQuery(page.name, firstPage)} - ${firstPage}) * ${sizeSql}`] : []),
  ].join(' + ');
  const isPaged = size !== undefined || skips !== '' || usual < NO_LIMIT;
  return {
    clause: isPaged ? `LIMIT ${sizeSql}${skips && ` OFFSET ${skips}`}` : undefined,
    size: sizeSql,
    offset: `(${skips || 0})`,
    firstPage,
    hasCursor: cursor !== undefined,
  };
}

/** The ORDER BY of a list, if a request can ask for one. What it needs is added to `custom`. */
export function orderOf(
  store: Store,
  { roles: { sort, order } }: ListParameters,
  custom: JsonObject,
): string | undefined {
  const { table } = store;
  const first = table.primaryKey.at(-1) ?? table.columns[0]?.name ?? '';
  if (!sort && !order) return undefined;
  const [by, way] = [sort, order].map((one) => one && `'${inQuery(one.name, fallbackOf(store, one))}'`);
  const downwards = [by && `${by} REGEXP '^-|[:, _](desc|DESC)$'`, way && `${way} LIKE 'desc%'`].filter(Boolean);
  custom.direction = { action: 'fromQuery', query: `SELECT iif(${downwards.join(' OR ')}, 'DESC', 'ASC')` };
  if (!sort) return `ORDER BY ${sqlName(table.name)}.${sqlName(first)} \${direction}`;
  custom.sortBy = {
    action: 'replace',
    sourceParam: `request.query.${sort.name}`,
    regexp: SORT_MARKS.source,
    replacement: '',
  };
  const usual = fallbackOf(store, sort)?.replace(SORT_MARKS, '');
  const column = table.columns.find(({ name }) => name === usual)?.name ?? first;
  return `ORDER BY ${sqlName(table.name)}.\${sortBy:-${column}} \${direction}`;
}

export const TOTAL =
  /^x?(?:total(?:count|items|elements|results|records|entries|size|rows)?|(?:item|record|odata)?count)$/;

/** SQL for a field of an envelope that tells of the pages, over a column `total`. Undefined for any other field. */
export function pageFact(name: string, type: string | undefined, paging: Paging): string | undefined {
  const { size, offset, firstPage, hasCursor } = paging;
  const bare = bareName(name);
  const hasMore = `${offset} + ${size} < total`;
  const pages = `(total + ${size} - 1) / max(${size}, 1)`;
  const page = `${offset} / max(${size}, 1) + ${firstPage}`;
  const facts: Readonly<Record<string, readonly (readonly [RegExp, string])[]>> = {
    integer: [
      [TOTAL, 'total'],
      [/^(?:(?:total|num)?pages|pagecount|lastpage)$/, pages],
      [/^(?:(?:current)?page|(?:page)?number|pageindex)$/, page],
      [/^(?:limit|(?:page)?size|(?:items)?perpage|maxresults)$/, `${size} + 0`],
      [/^(?:offset|skip|start(?:at)?)$/, `${offset} + 0`],
      [/^nextpage$/, `iif(${hasMore}, ${page} + 1, NULL)`],
      [/^nextoffset$/, `iif(${hasMore}, ${offset} + ${size}, NULL)`],
    ],
    boolean: [
      [/^(?:has)?(?:more|next(?:page)?)$/, `CAST(${hasMore} AS BOOLEAN)`],
      [/^(?:is)?last(?:page)?$/, `CAST(NOT ${hasMore} AS BOOLEAN)`],
      [/^(?:is)?first(?:page)?$/, `CAST(${offset} = 0 AS BOOLEAN)`],
      [/^hasprev(?:ious)?(?:page)?$/, `CAST(${offset} > 0 AS BOOLEAN)`],
    ],
    string: hasCursor
      ? [
          [
            /^(?:next|end)?(?:page)?(?:cursor|(?:continuation)?token)$/,
            `iif(${hasMore}, CAST(${offset} + ${size} AS TEXT), NULL)`,
          ],
        ]
      : [],
  };
  return facts[type === 'number' ? 'integer' : (type ?? '')]?.find(([pattern]) => pattern.test(bare))?.[1];
}
