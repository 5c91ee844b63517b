import Sqlite from 'better-sqlite3';
import { MockError } from '../../../base/errors/mock-error.js';
import { quoteName, quoteText } from '../../../data/model/table.js';
import { inBatches } from './batches.js';
import type { CellKind } from './cells.js';
import type { Database, DatabaseColumn, ForeignKey, Loss, RawRow, TableFacts, TableName } from './database.js';

interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  /** 1 in a virtual table, and more for a generated column. */
  readonly hidden: number;
}

const SCHEMA = 'main';
/** The first that fits a declared type is taken. */
const DECLARED: readonly (readonly [RegExp, CellKind])[] = [
  [/BOOL|^BIT$/i, 'boolean'],
  [/INT/i, 'integer'],
  [/DATETIME|TIMESTAMP/i, 'timestamp'],
  [/^DATE$/i, 'date'],
  [/JSON/i, 'json'],
  [/BLOB(?! SUB_TYPE TEXT)|BINARY/i, 'binary'],
  [/REAL|FLOA|DOUB|DEC|MONEY|NUM.*, *[1-9]/i, 'decimal'],
];

export function openSqlite(file: string, schema = SCHEMA): Database {
  if (schema !== SCHEMA) throw new MockError('--schema is for PostgreSQL and MySQL. A SQLite file has only one.');
  const db = new Sqlite(file, { readonly: true, fileMustExist: true });
  db.exec('BEGIN');
  return {
    async tables(): Promise<TableName[]> {
      const sql = `SELECT name, type FROM pragma_table_list
        WHERE schema = 'main' AND type <> 'shadow' AND name NOT GLOB 'sqlite_*' ORDER BY name`;
      const found = db.prepare<[], { name: string; type: string }>(sql).all();
      return found.map(({ name, type }) => ({ schema, name, isView: type !== 'table' }));
    },
    inspect: async ({ name }) => inspect(db, name),
    read: (sql) => inBatches(db.prepare<[], RawRow>(sql).raw().safeIntegers().iterate()),
    quote: quoteName,
    literal(cell): string {
      if (Buffer.isBuffer(cell)) return `X'${cell.toString('hex')}'`;
      return typeof cell === 'string' ? quoteText(cell) : String(cell);
    },
    close: () => void db.close(),
  };
}

function inspect(db: Sqlite.Database, table: string): TableFacts {
  const all = <Row>(sql: string, name = table): Row[] => db.prepare<[string], Row>(sql).all(name);
  const infos = all<ColumnInfo>('SELECT * FROM pragma_table_xinfo(?) WHERE hidden <> 1');
  const lost: Loss[] = [];

  const uniqueKeys = all<{ name: string; partial: number }>(
    `SELECT name, partial FROM pragma_index_list(?) WHERE "unique" AND origin <> 'pk'`,
  ).flatMap(({ name: index, partial }) => {
    const names = all<{ name: string | null }>('SELECT name FROM pragma_index_info(?)', index).map(({ name }) => name);
    if (!partial && names.every((name) => name !== null)) return [names];
    lost.push('unique');
    return [];
  });
  for (const { type, sql } of all<{ type: string; sql: string | null }>(
    'SELECT type, sql FROM sqlite_schema WHERE tbl_name = ? COLLATE NOCASE',
  )) {
    if (type === 'trigger') lost.push('trigger');
    if (type === 'table' && /\bCHECK\s*\(/i.test(sql ?? '')) lost.push('check');
  }

  const key = infos.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const columns = infos.map(
    (info): DatabaseColumn => ({
      name: info.name,
      kind: kindOf(db, table, info),
      isNotNull: info.notnull === 1,
      default: info.hidden > 1 ? '' : (info.dflt_value ?? undefined),
    }),
  );
  const primaryKey = key.map(({ name }) => name);
  return { columns, primaryKey, uniqueKeys, foreignKeys: foreignKeysOf(db, table), lost };
}

/** A declared type binds no cell, so the cells decide. */
function kindOf(db: Sqlite.Database, table: string, { name, type }: ColumnInfo): CellKind {
  const declared = DECLARED.find(([pattern]) => pattern.test(type))?.[1];
  const [column, from] = [quoteName(name), `FROM ${quoteName(table)}`];
  const stored = db
    .prepare<[], string>(`SELECT DISTINCT typeof(${column}) ${from} WHERE ${column} NOT NULL`)
    .pluck()
    .all();
  const isOnly = (...types: string[]): boolean => stored.every((one) => types.includes(one));
  const isEach = (condition: string): boolean =>
    !db.prepare(`SELECT 1 ${from} WHERE ${column} NOT NULL AND NOT (${condition})`).get();

  if (stored.length === 0) return declared ?? (/^NUM/i.test(type) ? 'decimal' : 'text');
  if (declared === 'boolean' && isEach(`lower(${column}) IN ('0', '1', 't', 'f', 'true', 'false')`)) return 'boolean';
  if (declared === 'json' && !stored.includes('blob') && isEach(`json_valid(${column})`)) return 'json';
  if (isOnly('integer') && declared !== 'decimal') return 'integer';
  if (isOnly('integer', 'real')) return 'decimal';
  if (isOnly('blob')) return 'binary';
  if (!isOnly('text', 'blob')) return 'mixed';
  if (declared === 'date') return isEach(`length(${column}) <= 10`) ? 'date' : 'timestamp';
  return declared === 'timestamp' ? declared : 'text';
}

function foreignKeysOf(db: Sqlite.Database, table: string): ForeignKey[] {
  const sql = `SELECT "table", on_delete, json_group_array("from" ORDER BY seq), json_group_array("to" ORDER BY seq)
    FROM pragma_foreign_key_list(?) GROUP BY id ORDER BY id DESC`;
  const rows = db.prepare<[string], [string, string, string, string]>(sql).raw().all(table);
  return rows.map(([name, onDelete, from, to]) => ({
    columns: JSON.parse(from) as string[],
    parent: { schema: SCHEMA, name },
    parentColumns: (JSON.parse(to) as (string | null)[]).filter((one) => one !== null),
    onDelete,
  }));
}
