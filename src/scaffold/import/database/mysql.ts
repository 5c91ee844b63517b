import fs from 'node:fs';
import mysql from 'mysql2';
import { MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { quoteText } from '../../../data/model/table.js';
import { inBatches } from './batches.js';
import type { CellKind } from './cells.js';
import type { Database, DatabaseColumn, ForeignKey, Loss, RawRow, TableFacts, TableName } from './database.js';
import { CONNECT_TIMEOUT_MS } from './url.js';

export const PARAMETERS = ['ssl-mode', 'ssl-ca', 'socket'];

const SSL_MODES = ['DISABLED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'];

/** The server's settings must not change how a cell or a table's definition is spelt. */
const START = [
  "SET time_zone = '+00:00', sql_mode = '', sql_quote_show_create = 1, lock_wait_timeout = 30",
  'SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ',
  'START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY',
];

/** By the start of a column's type. The first that fits is taken, and any other type is its text. */
const KINDS: readonly (readonly [RegExp, CellKind])[] = [
  [/^(?:tinyint|bit)\(1\)/, 'boolean'],
  [/^(?:\w*(?<!po)int|bit|year)\b|^decimal\(\d+,0\)/, 'integer'],
  [/^(?:decimal|float|double)/, 'decimal'],
  [/^datetime/, 'localTime'],
  [/^timestamp/, 'utcTime'],
  [/^date/, 'date'],
  [/^json/, 'json'],
  [/^\w*(?:blob|binary)|^vector/, 'binary'],
];
const GEOMETRY = /^(?:geom|(?:multi)?(?:point|linestring|polygon))/;

const NAME = '`(?:[^`]|``)+`';
const NAMES = `${NAME}(?:, ?${NAME})*`;
const FOREIGN_KEY = new RegExp(
  `^ +CONSTRAINT ${NAME} FOREIGN KEY \\((${NAMES})\\) REFERENCES (${NAME}(?:\\.${NAME})?) \\((${NAMES})\\)` +
    '(?: ON DELETE (CASCADE|SET NULL|SET DEFAULT))?',
  'gm',
);

type Query = <Row extends readonly unknown[]>(sql: string, ...values: string[]) => Promise<Row[]>;
type ColumnInfo = [name: string, type: string, nullable: string, byDefault: string | null, extra: string];

const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const namesIn = (text = ''): string[] =>
  (text.match(new RegExp(NAME, 'g')) ?? []).map((name) => name.slice(1, -1).replaceAll('``', '`'));

function sslOf({ searchParams }: URL): mysql.SslOptions | undefined {
  const caFile = searchParams.get('ssl-ca');
  const mode = searchParams.get('ssl-mode')?.toUpperCase() ?? (caFile ? 'VERIFY_CA' : 'DISABLED');
  if (!SSL_MODES.includes(mode)) throw new MockError(`"ssl-mode" must be one of ${SSL_MODES.join(', ')}.`);
  if (mode === 'DISABLED') return undefined;
  const ca = caFile ? fs.readFileSync(caFile) : undefined;
  return { ca, rejectUnauthorized: mode !== 'REQUIRED', verifyIdentity: mode === 'VERIFY_IDENTITY' };
}

export async function connect(url: URL, chosen: string | undefined): Promise<Database> {
  const schema = chosen ?? decodeURIComponent(url.pathname.slice(1));
  if (!schema) throw new MockError('name a database at the end of the URL, or with --schema.');
  const connection = mysql.createConnection({
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || undefined,
    socketPath: url.searchParams.get('socket') ?? undefined,
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password) || process.env.MYSQL_PWD,
    ssl: sslOf(url),
    connectTimeout: CONNECT_TIMEOUT_MS,
    charset: 'utf8mb4',
    // No server may ask for a file of this machine.
    flags: ['-LOCAL_FILES'],
    rowsAsArray: true,
    // The driver's own parsers would round numbers and move times.
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    jsonStrings: true,
  });
  // A lost connection also fails the query that needs it.
  connection.on('error', () => {});
  const query: Query = async (sql, ...values) => (await connection.promise().query(sql, values))[0] as never;
  try {
    for (const sql of START) await query(sql);
  } catch (error) {
    connection.destroy();
    throw error;
  }
  return {
    async tables(): Promise<TableName[]> {
      const schemas = (await query<[string]>('SHOW DATABASES')).flat();
      if (!schemas.includes(schema))
        throw new MockError(`this user sees no database "${schema}".${suggestion(schema, schemas)}`);
      const found = await query<[string, string]>(`SHOW FULL TABLES FROM ${quote(schema)}`);
      return found.flatMap(([name, type]) => (type === 'SEQUENCE' ? [] : { schema, name, isView: /VIEW/.test(type) }));
    },
    inspect: (table) => inspect(query, table),
    async *read(sql): AsyncIterable<RawRow[]> {
      const rows = connection.query(sql).stream();
      // The driver tells a stream nothing of a lost connection.
      const fail = (error: Error): void => void rows.destroy(error);
      connection.once('error', fail);
      yield* inBatches(rows);
      connection.off('error', fail);
    },
    quote,
    // Quoted, a long number would be compared as a double.
    literal: (cell, kind) => (kind === 'integer' && /^-?\d+$/.test(String(cell)) ? String(cell) : mysql.escape(cell)),
    close: () => connection.destroy(),
  };
}

async function inspect(query: Query, { schema, name, isView }: TableName): Promise<TableFacts> {
  const table = `${quote(schema)}.${quote(name)}`;
  const about = <Row extends readonly unknown[]>(what: string, view: string, rest: string): Promise<Row[]> =>
    query(
      `SELECT ${what} FROM information_schema.${view} WHERE table_schema = ? AND table_name = ? ${rest}`,
      schema,
      name,
    );
  // information_schema shows no constraints to a user who may only read.
  const [[, definition] = ['', '']] = isView ? [] : await query<[string, string]>(`SHOW CREATE TABLE ${table}`);
  const [[version] = ['']] = await query<[string]>('SELECT version()');

  const columns: DatabaseColumn[] = [];
  const what = 'column_name, column_type, is_nullable, column_default, extra';
  for (const info of await about<ColumnInfo>(what, 'columns', 'ORDER BY ordinal_position')) {
    const column = columnOf(info, definition, version.includes('MariaDB'));
    // BOOLEAN is another name for TINYINT(1), which may hold more.
    const others = `SELECT 1 FROM ${table} WHERE ${quote(column.name)} NOT IN (0, 1) LIMIT 1`;
    columns.push(
      column.kind === 'boolean' && (await query(others)).length > 0 ? { ...column, kind: 'integer' } : column,
    );
  }

  const lost: Loss[] = [];
  const indexes = new Map<string, (string | null)[]>();
  const unique = 'AND non_unique = 0 ORDER BY index_name, seq_in_index';
  for (const [index, column] of await about<[string, string | null]>('index_name, column_name', 'statistics', unique))
    indexes.set(index, [...(indexes.get(index) ?? []), column]);
  const primaryKey = (indexes.get('PRIMARY') ?? []) as string[];
  indexes.delete('PRIMARY');
  const uniqueKeys = [...indexes.values()].filter((names): names is string[] => !names.includes(null));
  if (uniqueKeys.length < indexes.size) lost.push('unique');
  if (/ CHECK \((?!json_valid\()/.test(definition)) lost.push('check');
  const triggers = 'SELECT 1 FROM information_schema.triggers WHERE trigger_schema = ? AND event_object_table = ?';
  if ((await query(triggers, schema, name)).length > 0) lost.push('trigger');

  const foreignKeys = [...definition.matchAll(FOREIGN_KEY)].map(([, own, parent, parents, onDelete]): ForeignKey => {
    const [parentName = '', parentSchema = schema] = namesIn(parent).reverse();
    return {
      columns: namesIn(own),
      parent: { schema: parentSchema, name: parentName },
      parentColumns: namesIn(parents),
      onDelete: onDelete ?? 'RESTRICT',
    };
  });
  return { columns, primaryKey, uniqueKeys, foreignKeys, lost };
}

function columnOf(info: ColumnInfo, definition: string, isMariaDb: boolean): DatabaseColumn {
  const [name, type, nullable] = info.map(String) as [string, string, string];
  // MariaDB's JSON is text with this rule.
  const isJson = definition.includes(`CHECK (json_valid(${quote(name)}))`);
  const kind = isJson ? 'json' : (KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'text');
  const length = /^(?:var)?char\((\d+)\)/.exec(type)?.[1];
  const labels = type.startsWith('enum(') ? type.match(/'(?:[^']|'')*'/g) : null;
  let expression: string | undefined;
  if (GEOMETRY.test(type)) expression = `ST_AsText(${quote(name)})`;
  else if (/^bit\(| zerofill$/.test(type)) expression = `${quote(name)} + 0`;
  return {
    name,
    kind,
    expression,
    isNotNull: nullable === 'NO',
    default: defaultOf(info, isMariaDb),
    keywords: {
      ...(labels && { enum: labels.map((label) => label.slice(1, -1).replace(/'(')|\\(\\)/g, '$1$2')) }),
      ...(length && kind === 'text' && { maxLength: Number(length) }),
      ...(/^[^']* unsigned/.test(type) && kind !== 'boolean' && { minimum: 0 }),
    },
  };
}

/** MariaDB gives a default as SQL, and MySQL as its value unless it is an expression. */
function defaultOf([, , , given, extra]: ColumnInfo, isMariaDb: boolean): string | undefined {
  if (/auto_increment|(?:VIRTUAL|STORED) GENERATED/i.test(extra)) return '';
  if (given === null) return undefined;
  const text = String(given).replace(/^b'([01]+)'$/, (_, bits: string) => String(BigInt(`0b${bits}`)));
  if (isMariaDb) return text.includes('\\') ? '' : text;
  return /DEFAULT_GENERATED/.test(extra) || /^CURRENT_TIMESTAMP/.test(text) ? text : quoteText(text);
}
