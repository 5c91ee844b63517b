import type { Column } from '../../data/model/table.js';
import { rowidName } from '../../data/store/database.js';
import { segmentsOf } from '../segments.js';
import { bareName, fitsInMapping, fitsInPlaceholder, freeName, isNamedAfter, isNamedAfterWord } from './names.js';
import { sqlName } from './sql-names.js';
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
}

/** Rows of one table whose `column` holds a key of `parent`. */
export interface Link {
  readonly parent: Resource;
  readonly column: string;
}

/** Any table may call its own key so. */
const isBareId = (name: string): boolean => /^(?:uu|gu)?id$/.test(bareName(name));

export function toResources(tables: readonly Survey[]): Resource[] {
  const segments = segmentsOf(tables.map(({ name }) => name));
  return tables.map((table) => ({
    table,
    path: `/${encodeURIComponent(segments.get(table.name) ?? table.name)}`,
    key: chooseKey(table, tables),
  }));
}

function chooseKey(table: Survey, tables: readonly Survey[]): Key {
  const { columns, primaryKey, uniqueColumns, firstRow } = table;
  // A column that points at another table is unique only by chance.
  const isOwn = ({ name }: Column): boolean =>
    !tables.some((other) => other !== table && isNamedAfter(name, other.name, 'id')) ||
    isNamedAfterWord(name, table.name, 'id');
  const column =
    primaryKey.length > 0
      ? columns.find(({ name }) => primaryKey.length === 1 && name === primaryKey[0] && fitsInPlaceholder(name))
      : uniqueColumns.find(isOwn);
  if (!column) return { name: freeName('id', columns), sql: rowidName(table), kind: 'rowNumber' };
  const { name, type } = column;
  const isId = isBareId(name) || isNamedAfterWord(name, table.name, 'id');
  const isNumbered = type === 'integer' || (isId && !firstRow && primaryKey.length === 0);
  return {
    name,
    sql: sqlName(name),
    kind: isNumbered ? 'numbered' : isId && type === 'text' ? 'random' : 'required',
  };
}

const isOwnName = ({ key, table }: Resource): boolean => isNamedAfterWord(key.name, table.name, 'id');

/** The first column of `child` that points at `parent`: `customerId`, `productCode`, or one with the name of its key. */
function pointerTo(parent: Resource, child: Resource): string | undefined {
  const { table, key } = parent;
  const names = child.table.columns.map(({ name }) => name).filter(fitsInMapping);
  const isShared = (name: string): boolean => !isBareId(name) && bareName(name) === bareName(key.name);
  const isDistinctive = isOwnName(parent) || bareName(key.name) === 'sku';
  const others = names.filter((name) => name !== child.key.name);
  const named = others.find(
    (name) =>
      isNamedAfterWord(name, table.name, key.name) ||
      (isNamedAfterWord(name, table.name, 'id') && (key.kind !== 'required' || isDistinctive)) ||
      (isDistinctive && isShared(name)),
  );
  // Two tables with one key: it belongs to the one that it is named after. A `name` in each is only a coincidence.
  const ownKey =
    (isDistinctive || /(?:id|no|number)$/.test(bareName(key.name))) &&
    !isOwnName(child) &&
    child.key.kind !== 'rowNumber'
      ? [child.key.name]
      : [];
  return named ?? [...others, ...ownKey].find(isShared);
}

export function linksOf(child: Resource, resources: readonly Resource[]): Link[] {
  return resources.flatMap((parent) => {
    const column = parent === child || parent.key.kind === 'rowNumber' ? undefined : pointerTo(parent, child);
    return column === undefined ? [] : { parent, column };
  });
}
