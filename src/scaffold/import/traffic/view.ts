import type { JsonObject } from '../../../base/formats/json/json.js';
import { fieldName, freeName } from '../../../data/model/names.js';
import { objectsIn, valueAt } from './exchange.js';
import type { Order } from './order.js';
import type { Table } from './tables.js';

const listKey = (key: string, list: readonly string[]): JsonObject => (list.length > 0 ? { [key]: [...list] } : {});

/** The keys with which a table's rows look like these: what to hide, what to embed, and which nulls to write. */
export function viewOf(
  table: Table,
  rows: readonly JsonObject[],
  asked: ReadonlySet<string>,
  order: Order | undefined,
): JsonObject {
  const [mask, embed, nullFields]: [string[], string[], string[]] = [[], [], []];
  const nulls = { inChildren: false, areLeftOut: false };
  const visit = (own: Table, shown: readonly JsonObject[], above: string): void => {
    const named = (name: string): string => (above ? `${own.name}.${name}` : name);
    const implied = new Set(own.sightings.flatMap((sighting) => Object.keys(sighting.implied)));
    const written = new Set(own.sightings.flatMap((sighting) => Object.keys(sighting.written ?? {})));
    const stored = [...own.rows.values()];
    for (const column of own.columns) {
      const values = shown.map((row) => valueAt(row, column.path));
      const [field = ''] = column.path;
      // A field that only some rows have may be missing from these by chance.
      const isElsewhere = (): boolean =>
        implied.has(field) || shownElsewhere(own, shown, column.path, written.has(field));
      if (values.every((value) => value === undefined) && isElsewhere()) mask.push(named(fieldName(column)));
      else if (values.includes(undefined)) nulls.areLeftOut = true;
      else if (values.includes(null) && above) nulls.inChildren = true;
      const mayBeNull = (): boolean =>
        !values.includes(undefined) && stored.some((row) => valueAt(row, column.path) === null);
      if (!above && (values.includes(null) || mayBeNull())) nullFields.push(fieldName(column));
    }
    if (own.primaryKey.length !== 1) mask.push(named(freeName('id', own.columns)));
    for (const { field, table: child } of own.children) {
      if (!shown.some((row) => Object.hasOwn(row, field))) continue;
      if (above || !asked.has(field)) embed.push(above + field);
      visit(
        child,
        shown.flatMap((row) => objectsIn(row[field])),
        `${above}${field}.`,
      );
    }
  };
  visit(table, rows, '');
  if (order?.position) mask.push(order.position);
  const hasNulls = nulls.inChildren || (nullFields.length > 0 && !nulls.areLeftOut);
  return {
    ...listKey('embed', embed),
    ...listKey('mask', mask),
    ...(hasNulls ? { includeNulls: true } : listKey('nullFields', nullFields)),
  };
}

/** Whether the table has a value there for one of these rows, which their answers then left out on purpose. */
function shownElsewhere(
  table: Table,
  shown: readonly JsonObject[],
  path: readonly string[],
  isWritten: boolean,
): boolean {
  const keys = new Set(shown.map((row) => String(row[table.key ?? ''])));
  const rows = [...table.rows.values(), ...(isWritten ? [] : table.newRows.values())];
  const having = rows.filter((row) => valueAt(row, path) !== undefined);
  return having.some((row) => keys.has(String(row[table.key ?? ''])));
}
