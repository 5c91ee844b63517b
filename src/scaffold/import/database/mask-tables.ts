import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import type { Model, TableModel } from '../../../data/model/model.js';
import type { Column } from '../../../data/model/table.js';
import type { NewTable, Row } from '../../description.js';
import type { Value } from '../../made-up/source.js';
import { maskedColumns, openMasker } from '../mask.js';

type Replace = (real: Value) => Value;

/** The tables, with made-up values in the columns that `--mask` names and in those that a reference ties to them. */
export async function maskTables(
  tables: readonly NewTable[],
  model: Model,
  names: readonly string[],
): Promise<{ tables: NewTable[]; columns: string[] }> {
  const all = model.tables.flatMap((table) =>
    table.columns.map((column) => ({ table: table.name, name: column.name, column })),
  );
  const masked = new Set(maskedColumns(names, all).map(({ column }) => column));
  const ties = model.tables.flatMap(({ references }) =>
    references.flatMap(({ columns, parentColumns }) => columns.map((one, at) => [one, parentColumns[at] ?? one])),
  );
  // A set's loop also visits what is added to it.
  for (const column of masked) for (const other of ties.filter((tie) => tie.includes(column)).flat()) masked.add(other);

  const masker = await openMasker();
  const maskTable = (table: NewTable): NewTable => {
    const own = model.table(table.name) as TableModel;
    const chosen = own.columns.filter((column) => masked.has(column));
    if (chosen.length === 0) return table;
    const rows = maskedRows(table, own, chosen, (column, samples) =>
      masker({ ...column, table: table.name, samples }, table.rowCount ?? 0),
    );
    return { ...table, rows, settings: withoutValueRules(table.settings, chosen) };
  };
  const columns = all.flatMap(({ table, name, column }) => (masked.has(column) ? `${table}.${name}` : []));
  return { tables: tables.map(maskTable), columns };
}

/** Rules such as `enum` and `default` would name real values, and made-up ones would break them. */
function withoutValueRules(settings: NewTable['settings'], masked: readonly Column[]): NewTable['settings'] {
  if (!settings?.rules) return settings;
  const rules = Object.entries(settings.rules).flatMap(([name, rule]): [string, JsonObject][] => {
    if (!masked.some((column) => column.name === name)) return [[name, rule]];
    const kept = Object.entries(rule).filter(([keyword]) => ['required', 'unique', 'defaultSql'].includes(keyword));
    if ('default' in rule) return rule.unique ? [[name, { unique: true }]] : [];
    return kept.length > 0 ? [[name, Object.fromEntries(kept)]] : [];
  });
  return { ...settings, rules: Object.fromEntries(rules) };
}

async function* maskedRows(
  table: NewTable,
  { columns }: TableModel,
  masked: readonly Column[],
  replacerOf: (column: Column, samples: readonly Value[]) => Replace,
): AsyncIterable<Row[]> {
  const replacers = new Map<Column, Replace>();
  for await (const batch of table.rows) {
    const rows = batch.map((row): JsonValue[] => [...row]);
    for (const column of masked) {
      const at = columns.indexOf(column);
      const filled = rows.filter((row) => (row[at] ?? '') !== '');
      const reals = filled.map((row) => row[at] as Value);
      if (reals.length === 0) continue;
      const replace = replacers.get(column) ?? replacerOf(column, reals);
      replacers.set(column, replace);
      for (const row of filled) row[at] = replace(row[at] as Value);
    }
    yield rows;
  }
}
