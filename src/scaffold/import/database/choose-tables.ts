import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { fieldName } from '../../../data/model/names.js';
import { fitsFileName } from '../../description.js';
import {
  allRows,
  type Database,
  type DatabaseColumn,
  type Report,
  type TableFacts,
  type TableName,
} from './database.js';
import { explained } from './failures.js';

/** A table that is to be imported. */
export interface ChosenTable extends TableFacts {
  readonly origin: TableName;
  /** In the mock. */
  readonly name: string;
  /** For a `FROM`. */
  readonly from: string;
  readonly columns: readonly ChosenColumn[];
  /** In the mock. It may be none. */
  readonly key: readonly ChosenColumn[];
}

export interface ChosenColumn extends DatabaseColumn {
  /** In the mock. */
  readonly label: string;
}

const fullName = ({ schema, name }: TableName): string => `${schema}.${name}`;

/** By the exact name, else in any letter case. */
export function byName<Item>(items: readonly Item[], wanted: string, namesOf: (item: Item) => string[]): Item[] {
  const exact = items.filter((item) => namesOf(item).includes(wanted));
  const lower = wanted.toLowerCase();
  return exact.length > 0 ? exact : items.filter((item) => namesOf(item).some((one) => one.toLowerCase() === lower));
}

/** The one table that a flag names, with or without its schema. */
export function tableFor<Table>(
  flag: string,
  wanted: string,
  tables: readonly Table[],
  origin: (table: Table) => TableName,
): Table {
  const found = byName(tables, wanted, (table) => [origin(table).name, fullName(origin(table))]);
  const [first] = found;
  if (first && found.length === 1) return first;
  const choices = found.map((table) => `"${fullName(origin(table))}"`).join(' or ');
  if (first) throw new MockError(`${flag}: "${wanted}" could be ${choices}. Write one of these.`);
  const names = tables.map((table) => origin(table).name);
  throw new MockError(`${flag}: there is no table "${wanted}".${suggestion(wanted, names)}`);
}

/** Gives each name back, with a number if it has had it in any letter case. */
function distinctNames(): (name: string) => string {
  const taken = new Set<string>();
  return (name): string => {
    let free = name;
    for (let number = 2; taken.has(free.toLowerCase()); number++) free = `${name}_${number}`;
    taken.add(free.toLowerCase());
    return free;
  };
}

/** All tables, or the tables and views that `--tables` names. Throws if one of them cannot be read. */
export async function chooseTables(
  database: Database,
  wanted: readonly string[] | undefined,
  report: Report,
): Promise<ChosenTable[]> {
  const all = await database.tables();
  const named = wanted?.map((name) => tableFor('--tables', name, all, (table) => table));
  const origins = all.filter((table) => named?.includes(table) ?? !table.isView);
  if (origins.length === 0) throw new MockError('it has no tables that this user can see.');
  for (const { name, isView } of all) if (isView && !wanted) report('view', name);

  const tables: ChosenTable[] = [];
  const tableName = distinctNames();
  for (const origin of origins) {
    const from = `${database.quote(origin.schema)}.${database.quote(origin.name)}`;
    const isShared = tables.some((other) => other.origin.name === origin.name);
    const own = isShared ? `${origin.schema}_${origin.name}` : origin.name;
    const name = tableName(fitsFileName(own) ? own : own.replace(/[^\p{L}\p{N}]+/gu, '_').slice(0, 90) || 'table');
    if (name !== origin.name) report('renamed', `${fullName(origin)} to ${name}`);
    try {
      await allRows(database, `SELECT * FROM ${from} LIMIT 0`);
      const facts = await database.inspect(origin);
      const columns = chosenColumns(facts, (loss, column) => report(loss, `${name}.${column}`));
      const key = keyOf(facts, columns);
      const isKeyEmpty = await hasEmptyCell(database, from, key);
      if (isKeyEmpty) report('key', name);
      for (const loss of facts.lost) report(loss, name);
      if (columns.length > 0) tables.push({ ...facts, origin, name, from, columns, key: isKeyEmpty ? [] : key });
    } catch (error) {
      throw errorAt(`the table ${origin.name} cannot be read`, `${explained(error)} Name the others with --tables.`);
    }
  }
  return tables;
}

function chosenColumns({ columns, primaryKey, uniqueKeys, foreignKeys }: TableFacts, report: Report): ChosenColumn[] {
  const keys = [primaryKey, ...uniqueKeys, ...foreignKeys.map((key) => key.columns)].flat();
  const columnName = distinctNames();
  return columns.map((column) => {
    // In an answer, `a__b` would be an object.
    const flat = fieldName(column) === column.name ? column.name : column.name.replace(/__+/g, '_');
    const label = columnName(flat.trim() || 'column');
    const kind = column.kind === 'binary' && keys.includes(column.name) ? 'binaryKey' : column.kind;
    if (label !== column.name) report('renamed', `${column.name} to ${label}`);
    if (kind === 'binaryKey') report('hex', label);
    if (kind === 'mixed') report('mixed', label);
    return { ...column, label, kind };
  });
}

/** The primary key, else unique columns that are never null. */
function keyOf({ primaryKey, uniqueKeys }: TableFacts, columns: readonly ChosenColumn[]): ChosenColumn[] {
  const named = (names: readonly string[]): ChosenColumn[] =>
    names.flatMap((one) => columns.filter(({ name }) => name === one));
  if (primaryKey.length > 0) return named(primaryKey);
  return uniqueKeys.map(named).find((key) => key.every(({ isNotNull }) => isNotNull)) ?? [];
}

/** A mock's key needs a value. A database's may be empty text, and SQLite's also null. */
async function hasEmptyCell(database: Database, from: string, key: readonly ChosenColumn[]): Promise<boolean> {
  const tests = key.map(({ name, kind }) => {
    const column = database.quote(name);
    return kind === 'text' ? `length(concat(${column})) = 0` : `${column} IS NULL`;
  });
  return (
    key.length > 0 && (await allRows(database, `SELECT 1 FROM ${from} WHERE ${tests.join(' OR ')} LIMIT 1`)).length > 0
  );
}
