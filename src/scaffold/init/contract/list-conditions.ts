import type { JsonObject } from '../../../base/formats/json/json.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { itemSchema, possibleTypes } from '../../../protocols/openapi/validation/typed-text.js';
import { sqlName } from '../sql-names.js';
import type { Filter, QueryField } from './list-parameters.js';
import { inQuery } from './sql-values.js';
import { columnOf, type Store } from './tables.js';
import { defaultOf, isRowSchema, propertiesOf } from './views.js';

const SPLIT_AT: Readonly<Record<string, string>> = { pipeDelimited: '\\|', spaceDelimited: ' ', tabDelimited: '\\t' };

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

/** Undefined if the table has nothing to compare. A parameter that needs splitting is added to `custom`. */
export function conditionOf(store: Store, filter: Filter, custom: JsonObject): string | undefined {
  const { schemas, table, resource } = store;
  const { parameter, field, comparison } = filter;
  const value = inQuery(parameter.name, fallbackOf(store, parameter));
  const unlessEmpty = (condition: string | undefined): string | undefined =>
    condition && `('${value}' = '' OR ${condition})`;
  const holds = (text: string): string => `instr(lower(${text}), lower('${value}')) > 0`;
  if (field === undefined) {
    const texts = table.columns.filter(({ type }) => type === 'text').map(({ name }) => sqlName(name));
    return unlessEmpty(texts.length > 0 ? holds(`concat_ws(char(10), ${texts.join(', ')})`) : undefined);
  }
  const column = columnOf(table, field);
  if (!column) return undefined;
  const name = `${sqlName(table.name)}.${sqlName(column.name)}`;
  if (comparison === 'contains') return unlessEmpty(holds(name));
  const isList = comparison === '=' && possibleTypes(schemas, parameter.schema).has('array');
  const regexp = isList ? SPLIT_AT[parameter.style] : undefined;
  const split = `items${Object.keys(custom).length + 1}`;
  if (regexp) custom[split] = { action: 'split', sourceParam: `request.query.${parameter.name}`, regexp };
  const test = isList
    ? `IN (${regexp ? `\${${split}}` : value})`
    : `${comparison === '<>' ? 'IS NOT' : comparison} '${value}'`;
  if (!possibleTypes(schemas, resource.fields.get(field)).has('array')) {
    return unlessEmpty(`${column.type === 'json' ? `CAST(${name} ->> '$' AS TEXT)` : sqlName(column.name)} ${test}`);
  }
  const item = itemSql(store, resource.fields.get(field));
  return unlessEmpty(item && `EXISTS (SELECT 1 FROM json_each(${name}) AS item WHERE ${item} ${test})`);
}
