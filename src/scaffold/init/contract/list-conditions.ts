import type { Column } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { itemSchema, possibleTypes } from '../../../protocols/openapi/validation/typed-text.js';
import type { Comparison } from '../../list-names.js';
import type { Filter, QueryField } from './list-parameters.js';
import { sqlName } from './sql-names.js';
import { inQuery } from './sql-values.js';
import { columnOf, type Store } from './tables.js';
import { defaultOf, isRowSchema, propertiesOf } from './views.js';

const SPLIT_AT: Readonly<Record<string, string>> = {
  pipeDelimited: "'|'",
  spaceDelimited: "' '",
  tabDelimited: 'char(9)',
};

const SUFFIXES: Readonly<Record<Comparison, string>> = {
  '=': '',
  '<>': '_ne',
  '<': '_lt',
  '<=': '_lte',
  '>': '_gt',
  '>=': '_gte',
  contains: '_like',
};

/** A parameter's default, if a placeholder can hold it. */
export function fallbackOf({ schemas }: Store, { schema }: QueryField): string | undefined {
  const usual = defaultOf(schemas, schema) ?? undefined;
  const text = usual === undefined ? '' : [usual].flat().join(',');
  return /^[\p{L}\p{N}_ ,.:+-]+$/u.test(text) ? text : undefined;
}

/** What a filter on a list of things compares: each item, or the name of each. */
function itemSql({ schemas }: Store, list: Loose): string | undefined {
  const items = itemSchema(schemas, list);
  if (!isRowSchema(schemas, items)) return 'CAST(item.value AS TEXT)';
  const name = ['name', 'slug', 'code', 'id'].find((one) => propertiesOf(schemas, items, 'response').has(one));
  return name && `CAST(item.value ->> '${name}' AS TEXT)`;
}

/** Whether a `table` stub reads the parameter so by itself. `visible` are the columns that it does not mask. */
export function isOwnFilter(
  store: Store,
  { parameter, field, comparison }: Filter,
  visible: readonly Column[],
): boolean {
  const { schemas, table } = store;
  if (field === undefined) return true;
  const column = columnOf(table, field);
  const isJoined = possibleTypes(schemas, parameter.schema).has('array') && !parameter.isRepeated;
  if (!column || column.type === 'json' || !visible.includes(column) || isJoined || fallbackOf(store, parameter))
    return false;
  const isTyped = comparison !== 'contains' || column.type === 'text';
  return isTyped && parameter.name.toLowerCase() === column.name.toLowerCase() + SUFFIXES[comparison];
}

/** The filter as SQL. Undefined if the table has nothing to compare. */
export function conditionOf(store: Store, filter: Filter): string | undefined {
  const { schemas, table, resource } = store;
  const { parameter, field, comparison } = filter;
  const value = inQuery(parameter.name, fallbackOf(store, parameter));
  const unlessEmpty = (condition: string | undefined): string | undefined =>
    condition && `('${value}' = '' OR ${condition})`;
  const holds = (text: string): string => `instr(lower(${text}), lower('${value}')) > 0`;
  const column = columnOf(table, field ?? '');
  if (!column || field === undefined) return undefined;
  const name = sqlName(column.name);
  if (comparison === 'contains') return unlessEmpty(holds(name));
  const isList = comparison === '=' && possibleTypes(schemas, parameter.schema).has('array');
  const mark = isList ? SPLIT_AT[parameter.style] : undefined;
  const test = (sql: string): string => {
    if (mark) return `instr(${mark} || '${value}' || ${mark}, ${mark} || ${sql} || ${mark}) > 0`;
    return isList ? `${sql} IN (${value})` : `${sql} ${comparison === '<>' ? 'IS NOT' : comparison} '${value}'`;
  };
  if (!possibleTypes(schemas, resource.fields.get(field)).has('array'))
    return unlessEmpty(test(column.type === 'json' ? `CAST(${name} ->> '$' AS TEXT)` : name));
  // In the subquery, a column called `value` or `key` would be the item's.
  const list = `(SELECT ${name} AS list) AS own, json_each(own.list)`;
  const item = itemSql(store, resource.fields.get(field));
  return unlessEmpty(item && `EXISTS (SELECT 1 FROM ${list} AS item WHERE ${test(item)})`);
}
