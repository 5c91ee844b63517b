import { rowidName } from '../tables/database.js';
import { type Column, quoteName } from '../tables/table.js';
import { bareName, fitsInMapping, fitsInPlaceholder, freeName, isNamedAfter } from './names.js';
import type { Survey } from './survey.js';

/** What identifies a row in `/<table>/{id}`. */
export interface Key {
  /** Its field in the JSON. */
  readonly name: string;
  readonly sql: string;
  /** What a new row gets when it brings no key: the next number, random text, or an error. */
  readonly kind: 'rowNumber' | 'numbered' | 'random' | 'required';
}

/** A table as the API shows it. */
export interface Resource {
  readonly table: Survey;
  readonly path: string;
  readonly key: Key;
  /** The columns that a mapping can name. */
  readonly columns: readonly Column[];
}

/** Rows of one table whose `column` holds a key of `parent`. */
export interface Link {
  readonly parent: Resource;
  readonly column: string;
}

export function toResources(tables: readonly Survey[]): Resource[] {
  return tables.map((table) => ({
    table,
    path: `/${encodeURIComponent(table.name)}`,
    key: chooseKey(table, tables),
    columns: table.columns.filter(({ name }) => fitsInMapping(name)),
  }));
}

function chooseKey(table: Survey, tables: readonly Survey[]): Key {
  const { columns, primaryKey, uniqueColumns, firstRow } = table;
  // A column that points at another table is unique only by chance.
  const isOwn = ({ name }: Column): boolean =>
    !tables.some((other) => other !== table && isNamedAfter(name, other.name, 'id')) ||
    isNamedAfter(name, table.name, 'id');
  const column =
    primaryKey.length > 0
      ? columns.find(({ name }) => primaryKey.length === 1 && name === primaryKey[0] && fitsInPlaceholder(name))
      : uniqueColumns.find(isOwn);
  if (!column) return { name: freeName('id', columns), sql: rowidName(table), kind: 'rowNumber' };
  const { name, type } = column;
  const isId = /^(?:uu|gu)?id$/.test(bareName(name)) || isNamedAfter(name, table.name, 'id');
  const isNumbered = type === 'integer' || (isId && !firstRow && primaryKey.length === 0);
  return {
    name,
    sql: quoteName(name),
    kind: isNumbered ? 'numbered' : isId && type === 'text' ? 'random' : 'required',
  };
}

/** For each other table, the first column that points at it: `customerId`, `customer_id`, `productCode`, `sku`. */
export function linksOf(child: Resource, resources: readonly Resource[]): Link[] {
  return resources.flatMap((parent) => {
    const { table, key } = parent;
    if (parent === child || key.kind === 'rowNumber') return [];
    const isDistinctive = isNamedAfter(key.name, table.name, 'id') || bareName(key.name) === 'sku';
    const column = child.columns.find(
      ({ name }) =>
        name !== child.key.name &&
        (isNamedAfter(name, table.name, key.name) ||
          (isNamedAfter(name, table.name, 'id') && (key.kind !== 'required' || isDistinctive)) ||
          (isDistinctive && bareName(name) === bareName(key.name))),
    );
    return column ? { parent, column: column.name } : [];
  });
}
