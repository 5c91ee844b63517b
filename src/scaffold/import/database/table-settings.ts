import type { JsonObject } from '../../../base/formats/json/json.js';
import { compileRule } from '../../../data/model/rules.js';
import type { OnDelete, ReferenceSetting } from '../../../data/model/table.js';
import type { NewTable } from '../../description.js';
import { CELL_READERS, type CellKind } from './cells.js';
import { byName, type ChosenColumn, type ChosenTable } from './choose-tables.js';
import type { ForeignKey, Report } from './database.js';

const ACTIONS: ReadonlyMap<string, OnDelete> = new Map([
  ['NO ACTION', 'restrict'],
  ['RESTRICT', 'restrict'],
  ['CASCADE', 'cascade'],
  ['SET NULL', 'setNull'],
]);
/** Text, a number or a boolean, with any of PostgreSQL's casts. */
const LITERAL = /^\(?(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?|true|false))\)?(?:::[\w ."]+(?:\([\d,]+\))?)*$/i;
const NOW = /^(?:(?:current_timestamp|current_date|localtimestamp|now|curdate)(?:\(\d?\))?|date(?:time)?\('now'\))$/i;
/** Spelt as the imported cells are. */
const NOW_SQL: Partial<Record<CellKind, string>> = {
  localTime: "strftime('%Y-%m-%dT%H:%M:%S', CURRENT_TIMESTAMP)",
  utcTime: "strftime('%Y-%m-%dT%H:%M:%SZ', CURRENT_TIMESTAMP)",
};

const columnsOf = (table: ChosenTable, names: readonly string[]): ChosenColumn[] =>
  names.flatMap((name) => byName(table.columns, name, (column) => [column.name]).slice(0, 1));
const labelsOf = (columns: readonly ChosenColumn[]): string => columns.map(({ label }) => label).join();

/** A table's key, references and rules, as the configuration has them. */
export function settingsOf(
  table: ChosenTable,
  tables: readonly ChosenTable[],
  report: Report,
): NonNullable<NewTable['settings']> {
  const { key } = table;
  const [first, second] = key;
  const unique = new Set<ChosenColumn | undefined>();
  for (const columns of [table.primaryKey, ...table.uniqueKeys].map((names) => columnsOf(table, names))) {
    if (columns.length === 0 || (first && key.every((column) => columns.includes(column)))) continue;
    if (columns.length === 1) unique.add(columns[0]);
    else report('unique', `${table.name} (${labelsOf(columns)})`);
  }

  const rules = table.columns.flatMap((column): [string, JsonObject][] => {
    const byDefault = defaultOf(column);
    const isMadeByMock = !second && column === first && (column.kind === 'integer' || /id$/i.test(column.label));
    if (!byDefault && !isMadeByMock) report('default', `${table.name}.${column.label}`);
    const rule = {
      ...(column.isNotNull && byDefault && !key.includes(column) && { required: true }),
      ...(unique.has(column) && { unique: true }),
      ...column.keywords,
      ...byDefault,
    };
    return Object.keys(rule).length > 0 ? [[column.label, rule]] : [];
  });

  const references = new Map<string, ReferenceSetting>();
  for (const foreignKey of table.foreignKeys) {
    const labels = labelsOf(columnsOf(table, foreignKey.columns));
    const place = `${table.name}.${labels}`;
    const reference = referenceOf(foreignKey, table, tables);
    if (!reference) report('parent', `${place} to ${foreignKey.parent.name}`);
    else if (!references.has(labels)) references.set(labels, reference);
    else if (references.get(labels)?.table !== reference.table) report('secondReference', place);
    if (reference && reference.onDelete !== ACTIONS.get(foreignKey.onDelete)) report('action', place);
  }
  return {
    ...(first && { primaryKey: second ? key.map(({ label }) => label) : first.label }),
    ...(references.size > 0 && { references: Object.fromEntries(references) }),
    ...(rules.length > 0 && { rules: Object.fromEntries(rules) }),
  };
}

/** The rule's keyword, if it has a default. Undefined for a default that only the database can compute. */
function defaultOf({ label, kind, default: sql, keywords }: ChosenColumn): JsonObject | undefined {
  if (sql === undefined || /^NULL(?:::.*)?$/i.test(sql)) return {};
  const { type, read } = CELL_READERS[kind];
  if (NOW.test(sql) && ['date', 'timestamp', 'text'].includes(type)) {
    const isDay = type === 'date' || /^cur\w*date|^date\(/i.test(sql);
    return { defaultSql: isDay ? 'CURRENT_DATE' : (NOW_SQL[kind] ?? 'CURRENT_TIMESTAMP') };
  }
  const [isLiteral, text, bare = ''] = LITERAL.exec(sql) ?? [];
  if (!isLiteral || kind.startsWith('binary') || /^0000-/.test(text ?? '')) return undefined;
  const rule = { default: read(text?.replaceAll("''", "'") ?? bare, () => {}) };
  try {
    compileRule({ ...keywords, ...rule }, { name: label, type });
    return rule;
  } catch {
    // SQLite takes a default of any type.
    return undefined;
  }
}

/** Undefined if its parent is not imported. */
function referenceOf(
  foreignKey: ForeignKey,
  table: ChosenTable,
  tables: readonly ChosenTable[],
): ReferenceSetting | undefined {
  const inSchema = tables.filter(({ origin }) => origin.schema === foreignKey.parent.schema);
  const [parent] = byName(inSchema, foreignKey.parent.name, ({ origin }) => [origin.name]);
  if (!parent) return undefined;
  const names = foreignKey.parentColumns.length > 0 ? foreignKey.parentColumns : parent.primaryKey;
  const [columns, parentColumns] = [columnsOf(table, foreignKey.columns), columnsOf(parent, names)];
  if (parentColumns.length !== columns.length) return undefined;
  const action = ACTIONS.get(foreignKey.onDelete) ?? 'restrict';
  const needsValue = columns.some((column) => column.isNotNull || table.key.includes(column));
  return {
    table: parent.name,
    ...(labelsOf(parentColumns) !== labelsOf(parent.key) && { column: labelsOf(parentColumns) }),
    onDelete: action === 'setNull' && needsValue ? 'restrict' : action,
  };
}
