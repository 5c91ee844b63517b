import type { JsonValue } from '../../../base/formats/json/json.js';
import { bareName, fieldName } from '../../../data/model/names.js';
import { sqlName } from '../../init/contract/sql-names.js';
import { fitsInPlaceholder, inQuery } from '../../init/contract/sql-values.js';
import { COMPARISONS, type Comparison } from '../../list-names.js';
import type { FieldColumn } from './columns.js';
import type { Call } from './endpoints.js';
import { valueAt } from './exchange.js';

/** What a list's filters work on. */
export interface Listed {
  readonly name: string;
  readonly key: string | undefined;
  readonly columns: readonly FieldColumn[];
  /** The stub's `sort`. */
  readonly sort: string | undefined;
}

/** They name the last row that the client has. */
const AFTER_KEY = /^(?:(?:starting|start)?after(?:id)?|sinceid)$/;

function compared({ name }: FieldColumn, comparison: Comparison, value: string): string {
  if (comparison === 'contains') return `instr(lower(${sqlName(name)}), lower(${value})) > 0`;
  return `${sqlName(name)} ${comparison.replace('<>', 'IS NOT')} ${value}`;
}

/** `user_id` for `userId`, `filter[status]`, `minPrice`. */
function byName(bare: string, value: string, { columns }: Listed): string | undefined {
  for (const [comparison, pattern] of [['=', /^(.+)$/] as const, ...COMPARISONS]) {
    const stem = pattern.exec(bare)?.slice(1).find(Boolean);
    const names = stem === undefined ? [] : [stem, `${stem}at`, `${stem}id`];
    const column = columns.find(({ name, type }) => type !== 'json' && names.includes(bareName(name)));
    if (column) return compared(column, comparison, value);
  }
  return undefined;
}

/** The rows that come after the one with this key, in the list's order. */
function afterKey(value: string, { name: table, key, columns, sort = '' }: Listed): string | undefined {
  if (key === undefined) return undefined;
  const [field, sign] = [sort.replace(/^-/, '') || key, sort.startsWith('-') ? '<' : '>'];
  const by = sqlName(columns.find((column) => fieldName(column) === field)?.name ?? field);
  if (field === key) return `${by} ${sign} ${value}`;
  const last = `(SELECT ${by} FROM ${sqlName(table)} WHERE ${sqlName(key)} = ${value})`;
  return `${by} ${sign} ${last} OR ${by} = ${last} AND ${sqlName(key)} > ${value}`;
}

/** The one column in which every row of the answers has the parameter's text. A `1` or a `true` may do so by chance. */
function byValue(name: string, value: string, calls: readonly Call[], { columns }: Listed): string | undefined {
  const pairs = calls.flatMap(({ query, found }) =>
    query.get(name) ? (found?.rows ?? []).map((row) => [row, query.get(name)] as const) : [],
  );
  const holds = (cell: JsonValue | undefined, text: string | null): boolean =>
    cell === text || (Array.isArray(cell) && cell.includes(text));
  const [column, another] = columns.filter(({ path }) => pairs.every(([row, text]) => holds(valueAt(row, path), text)));
  if (pairs.length < 2 || !column || another) return undefined;
  if (column.type !== 'json') return compared(column, '=', value);
  // In the subquery, a column called `value` would be the item's.
  const items = `(SELECT ${sqlName(column.name)} AS list) AS own, json_each(own.list) AS item`;
  return `EXISTS (SELECT 1 FROM ${items} WHERE item.value = ${value})`;
}

/** SQL for a filter that a `table` stub does not know by its name. Undefined if the parameter fits no column. */
export function conditionFor(name: string, calls: readonly Call[], listed: Listed): string | undefined {
  if (!fitsInPlaceholder(name) || name.includes("'")) return undefined;
  const bare = bareName(name.replace(/^filters?(?=[[._])/, ''));
  const value = `'${inQuery(name)}'`;
  const test =
    byName(bare, value, listed) ??
    (AFTER_KEY.test(bare) ? afterKey(value, listed) : byValue(name, value, calls, listed));
  return test && `(${value} = '' OR ${test})`;
}
