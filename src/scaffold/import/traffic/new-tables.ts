import { type JsonObject, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import { buildModel } from '../../../data/model/build-model.js';
import type { ReferenceSetting, TableSettings } from '../../../data/model/table.js';
import type { NewTable } from '../../description.js';
import { sqlName } from '../../init/contract/sql-names.js';
import { withRelationNames } from '../../relation-names.js';
import type { FieldColumn } from './columns.js';
import { isCreate } from './endpoints.js';
import { valueAt } from './exchange.js';
import type { Order } from './order.js';
import { keyText } from './rows-in.js';
import type { Table } from './tables.js';
import { isTime, nowLike } from './times.js';

/** A number that a server counts up beside the key. */
export const isCounter = (name: string, value: JsonValue | undefined): boolean =>
  Number.isInteger(value) && /^(?:i?id|number|no)$/i.test(name);

const nextNumber = (table: string, column: string): string =>
  `(SELECT coalesce(max(${sqlName(column)}), 0) + 1 FROM ${sqlName(table)})`;

/** What the server gave a new row that brought nothing. A value that only this row has was made for it, and is no default. */
function defaultOf(table: Table, { name, path }: FieldColumn): JsonObject | undefined {
  const made = table.sightings
    .filter(({ call, written }) => isCreate(call) && call.found && written && valueAt(written, path) === undefined)
    .map(({ shown }) => valueAt(shown, path));
  const [value] = made;
  if (value === undefined || value === null || table.primaryKey.includes(name)) return undefined;
  if (made.every((one) => isTime(name, one))) return { defaultSql: nowLike(value) };
  if (isCounter(name, value)) return { defaultSql: nextNumber(table.name, name) };
  const isSame = (other: JsonValue | undefined): boolean => stringifyJson(other) === stringifyJson(value);
  const isUsual =
    /^(?:true|false|[01]|""|\[\]|\{\}|"[a-z_]{1,20}"|"[A-Z_]{1,20}")$/.test(stringifyJson(value)) &&
    !/slug|name/i.test(name);
  const isShared = made.length > 1 || [...table.rows.values()].some((row) => isSame(valueAt(row, path)));
  return made.every(isSame) && (isUsual || isShared) ? { default: value } : undefined;
}

function newTable(table: Table, order: Order | undefined): NewTable {
  const { name, columns, primaryKey } = table;
  const { position, identities = [] } = order ?? {};
  const rows = identities.map((identity, at) => [
    ...columns.map(({ path }) => valueAt(table.rows.get(identity), path) ?? null),
    ...(position ? [at + 1] : []),
  ]);
  const rules = columns.flatMap((column) => {
    const rule = defaultOf(table, column);
    return rule ? [[column.name, rule] as const] : [];
  });
  if (position) rules.push([position, { defaultSql: nextNumber(name, position) }]);
  return {
    name,
    columns: [
      ...columns.map(({ name, type }) => ({ name, type })),
      ...(position ? [{ name: position, type: 'integer' } as const] : []),
    ],
    rows: [rows],
    rowCount: rows.length,
    settings: {
      ...(primaryKey.length > 0 && { primaryKey: primaryKey.length > 1 ? primaryKey : (primaryKey[0] ?? '') }),
      ...(rules.length > 0 && { rules: Object.fromEntries(rules) }),
    },
  };
}

/** A list under a parent that is not there is a 404, so a path may refer only to a table that has all its parents. */
function hasAllParents(table: Table, column: string, parent: Table | undefined): boolean {
  const keys = new Set(
    [...(parent?.rows.values() ?? []), ...(parent?.newRows.values() ?? [])].map((row) =>
      keyText(row[parent?.key ?? '']),
    ),
  );
  return [...table.endpoints].every(
    ([{ calls }, fields]) =>
      !fields.includes(column) ||
      calls.every(({ exchange, parentIds }) => exchange.status === 404 || keys.has(parentIds[fields.indexOf(column)])),
  );
}

/** The tables with their keys, defaults and references. */
export function newTables(tables: readonly Table[], orders: ReadonlyMap<Table, Order>): NewTable[] {
  const made = tables.map((table) => newTable(table, orders.get(table)));
  const schemas = made.map(({ name, columns }) => ({ name, columns, primaryKey: [] }));
  const guessed = buildModel(schemas, Object.fromEntries(made.map(({ name, settings }) => [name, { ...settings }])));
  const settings = tables.map((table, at): [string, TableSettings] => {
    const references = new Map<string, string | ReferenceSetting | null>();
    for (const {
      columns: [column],
      parent,
    } of guessed.table(table.name)?.references ?? []) {
      const holds = hasAllParents(
        table,
        column?.name ?? '',
        tables.find(({ name }) => name === parent.name),
      );
      references.set(column?.name ?? '', holds ? parent.name : null);
    }
    for (const { name, children } of tables) {
      for (const { field, column } of children.filter((child) => child.table === table))
        references.set(column, {
          table: name,
          ...(field !== table.name && { inverse: field }),
          ...(table.endpoints.size === 0 && { onDelete: 'cascade' }),
        });
    }
    return [
      table.name,
      { ...made[at]?.settings, ...(references.size > 0 && { references: Object.fromEntries(references) }) },
    ];
  });
  const named = withRelationNames(schemas, Object.fromEntries(settings));
  return made.map((table) => ({ ...table, settings: named[table.name] }));
}
