import type { Reference, Relation, TableModel } from './model.js';
import { fieldPath, singular, withoutIdSuffix } from './names.js';

/** A reference whose relations have no names yet, unless a setting gives them. */
export interface FoundReference extends Omit<Reference, 'as' | 'inverse'> {
  readonly as?: string;
  readonly inverse?: string;
  /** Where its names can be set: `tables.orders.references.customerId`. */
  readonly setting: string;
}

export type ClashListener = (found: FoundReference, table: TableModel, message: string) => void;

interface End {
  readonly found: FoundReference;
  readonly key: 'as' | 'inverse';
  readonly table: TableModel;
  name: string;
}

const stemOf = ({ columns: [column, further] }: FoundReference): string | undefined =>
  column && !further ? withoutIdSuffix(fieldPath(column.name).join('_')) : undefined;

/** What sets a relation apart from others between the same tables: `ByBillingAddress`. */
function qualifier(found: FoundReference): string {
  const words = stemOf(found) ?? found.columns.map(({ name }) => name).join(' ');
  return `By${words.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase())}`;
}

/**
 * Names both relations of each reference. Of several that want one name, one that a setting gives keeps it, else the
 * only one to a parent. The others get a longer name, so that none is taken for another.
 */
export function nameRelations(all: readonly FoundReference[], onClash: ClashListener): Reference[] {
  const pairs = all.map((found): [End, End] => [
    { found, key: 'as', table: found.child, name: found.as ?? stemOf(found) ?? singular(found.parent.name) },
    { found, key: 'inverse', table: found.parent, name: found.inverse ?? found.child.name },
  ]);
  const byTable = new Map<TableModel, End[]>();
  for (const end of pairs.flat()) byTable.set(end.table, [...(byTable.get(end.table) ?? []), end]);
  for (const [table, ends] of byTable) settle(table, ends, onClash);
  return pairs.map(([{ found, name: as }, { name: inverse }]) => {
    const { child, columns, parent, parentColumns, onDelete } = found;
    return { child, columns, parent, parentColumns, as, inverse, onDelete };
  });
}

function settle(table: TableModel, ends: readonly End[], onClash: ClashListener): void {
  const fields = new Set(table.columns.map(({ name }) => fieldPath(name)[0]?.toLowerCase()));
  const rank = ({ found, key }: End): number => (found[key] !== undefined ? 2 : Number(key === 'as'));
  const isRival = (end: End, other: End): boolean =>
    other !== end && other.name.toLowerCase() === end.name.toLowerCase() && rank(other) >= rank(end);
  const losers = ends.filter((end) => fields.has(end.name.toLowerCase()) || ends.some((other) => isRival(end, other)));
  for (const end of ends) if (!losers.includes(end)) fields.add(end.name.toLowerCase());
  for (const end of losers) {
    const { found, key, name: wanted } = end;
    for (end.name += qualifier(found); fields.has(end.name.toLowerCase()); ) end.name += '_';
    fields.add(end.name.toLowerCase());
    const cause = `${table.name} has another "${wanted}", so this relation is "${end.name}".`;
    onClash(found, table, `${found.setting}: ${cause} Name it with "${key}".`);
  }
}

export function toParent(reference: Reference): Relation {
  const { as: name, columns, parent: target, parentColumns: targetColumns } = reference;
  return { name, kind: 'parent', columns, target, targetColumns, reference };
}

export function toChildren(reference: Reference): Relation {
  const { inverse: name, parentColumns: columns, child: target, columns: targetColumns } = reference;
  return { name, kind: 'children', columns, target, targetColumns, reference };
}
