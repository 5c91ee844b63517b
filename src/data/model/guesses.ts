import { bareName, isBareId, isNamedAfter, stemsOf } from './names.js';
import type { Column, TableSchema } from './table.js';

type Named = TableSchema & { readonly name: string };

interface Keyed {
  readonly name: string;
  readonly key: readonly Column[];
}

const canBeKey = ({ type }: Column): boolean => type === 'integer' || type === 'text';

/** The declared key, else the column that is named like one: `id`, or `orderId` in `orders`. */
export function keyOf({ name: table, columns, primaryKey }: Named): Column[] {
  if (primaryKey.length > 0) return primaryKey.flatMap((key) => columns.find(({ name }) => name === key) ?? []);
  const named = columns.filter((column) => canBeKey(column) && bareName(column.name).endsWith('id'));
  const key =
    named.find(({ name }) => bareName(name) === 'id') ??
    named.find(({ name }) => isNamedAfter(name, table, 'id')) ??
    named.find(({ name }) => isBareId(name));
  return key ? [key] : [];
}

/**
 * Guesses from names alone which table a column refers to: `customerId`, `productCode` for a key `code`, or a column
 * named as another table's key. A name that fits several tables equally well refers to none.
 */
export function parentGuesser<Table extends Keyed>(
  tables: readonly Table[],
): (child: Table, column: Column) => Table | undefined {
  const byTableName = new Map<string, Set<Table>>();
  const byKeyName = new Map<string, Set<Table>>();
  const add = (names: Map<string, Set<Table>>, name: string, table: Table): void => {
    names.set(name, (names.get(name) ?? new Set<Table>()).add(table));
  };
  for (const table of tables) {
    const [key, further] = table.key;
    if (!key || further) continue;
    const keyName = bareName(key.name);
    for (const stem of stemsOf(table.name)) for (const end of ['id', keyName]) add(byTableName, stem + end, table);
    // Any table may have a `name` or a `code` of its own.
    if (!isBareId(keyName) && /(?:id|no|number|sku|.code|.key)$/.test(keyName)) add(byKeyName, keyName, table);
  }
  return (child, column) => {
    if (!canBeKey(column)) return undefined;
    const name = bareName(column.name);
    const isOwnKey = child.key.length === 1 && child.key[0] === column;
    const [parent, another] = byTableName.get(name) ?? (isOwnKey ? [] : (byKeyName.get(name) ?? []));
    return another || parent === child ? undefined : parent;
  };
}
