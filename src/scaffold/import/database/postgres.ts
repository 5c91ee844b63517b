import pg from 'pg';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { quoteName } from '../../../data/model/table.js';
import { BATCH, sizeOf } from './batches.js';
import type { CellKind, RawCell } from './cells.js';
import type { Database, DatabaseColumn, ForeignKey, Loss, RawRow, TableFacts, TableName } from './database.js';
import { CONNECT_TIMEOUT_MS } from './url.js';

export const PARAMETERS = [
  'sslmode',
  'sslrootcert',
  'sslcert',
  'sslkey',
  'host',
  'port',
  'user',
  'password',
  'options',
];

const SSL_MODES = ['disable', 'prefer', 'require', 'verify-ca', 'verify-full'];

/** The server's settings must not change how a cell is spelt. */
const START = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3;
  SET LOCAL bytea_output = 'hex'; SET LOCAL standard_conforming_strings = on; SET LOCAL lock_timeout = '30s'`;

const SCHEMAS = `SELECT nspname AS name FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'`;

/** A partition is read with its table. An extension's tables are not the user's. */
const TABLES = `SELECT nspname AS schema, relname AS name, relkind NOT IN ('r', 'p') AS "isView"
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition AND nspname = ANY($1)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
  ORDER BY nspname <> 'public', nspname, relname`;

/** A domain is followed down to its base type. */
const COLUMNS = `WITH RECURSIVE typed AS (
    SELECT attnum, atttypid AS type, atttypmod AS modifier, attnotnull AS required, NULL::text AS fallback
    FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT attnum, typbasetype, typtypmod, required OR typnotnull, coalesce(fallback, typdefault COLLATE "default")
    FROM typed JOIN pg_type t ON t.oid = type AND typtype = 'd')
  SELECT attname AS name, typname AS type, typcategory AS category, modifier, required AS "isNotNull",
    CASE WHEN attidentity <> '' OR attgenerated <> '' THEN ''
      ELSE coalesce(pg_get_expr(adbin, adrelid), fallback) END AS "default",
    (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid) AS labels
  FROM typed JOIN pg_type t ON t.oid = type AND typtype <> 'd'
    JOIN pg_attribute a ON attrelid = $1::regclass AND a.attnum = typed.attnum
    LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = a.attnum
  ORDER BY a.attnum`;

const namesOf = (table: string, numbers: string): string => `(SELECT json_agg(attname ORDER BY place)
  FROM unnest(${numbers}) WITH ORDINALITY AS k(number, place) JOIN pg_attribute ON attrelid = ${table} AND attnum = number)`;

const UNIQUE_KEYS = `SELECT indisprimary AS "isPrimary", indpred IS NULL AND indexprs IS NULL AS "isPlain",
    ${namesOf('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')} AS columns
  FROM pg_index WHERE indrelid = $1::regclass AND indisunique AND indisvalid ORDER BY indexrelid`;

const FOREIGN_KEYS = `SELECT ${namesOf('conrelid', 'conkey')} AS columns, ${namesOf('confrelid', 'confkey')} AS "parentColumns",
    json_build_object('schema', nspname, 'name', relname) AS parent,
    CASE confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' ELSE 'RESTRICT' END AS "onDelete"
  FROM pg_constraint k JOIN pg_class c ON c.oid = confrelid JOIN pg_namespace n ON n.oid = relnamespace
  WHERE conrelid = $1::regclass AND contype = 'f' AND conparentid = 0 ORDER BY k.oid`;

const LOST = `SELECT 'check' AS loss FROM pg_constraint WHERE contype IN ('c', 'x') AND (conrelid = $1::regclass
    OR contypid IN (SELECT atttypid FROM pg_attribute WHERE attrelid = $1::regclass AND NOT attisdropped AND attnum > 0))
  UNION SELECT 'trigger' FROM pg_trigger WHERE tgrelid = $1::regclass AND NOT tgisinternal
  UNION SELECT 'rowSecurity' WHERE row_security_active($1::regclass)`;

const HEIRS = `SELECT FROM pg_inherits JOIN pg_class c ON c.oid = inhparent WHERE inhparent = $1::regclass AND relkind = 'r'`;

/** Any other type is its text. */
const KINDS: ReadonlyMap<string, CellKind> = new Map([
  ...['int2', 'int4', 'int8', 'oid'].map((type) => [type, 'integer'] as const),
  ...['numeric', 'float4', 'float8', 'money'].map((type) => [type, 'decimal'] as const),
  ...['json', 'jsonb'].map((type) => [type, 'json'] as const),
  ['bool', 'boolean'],
  ['date', 'date'],
  ['timestamp', 'localTime'],
  ['timestamptz', 'utcTime'],
  ['bytea', 'binary'],
]);

/** The driver's own parsers would round numbers and move times. */
const AS_TEXT = {
  getTypeParser: (type: number) =>
    type === pg.types.builtins.BYTEA
      ? (text: string): RawCell => Buffer.from(text.slice(2), 'hex')
      : (text: string): RawCell => text,
} as pg.CustomTypesConfig;

interface ColumnInfo {
  readonly name: string;
  readonly type: string;
  readonly category: string;
  readonly modifier: number;
  readonly isNotNull: boolean;
  readonly default: string | null;
  readonly labels: string[] | null;
}

export async function connect(url: URL, schema: string | undefined): Promise<Database> {
  if (!SSL_MODES.includes(url.searchParams.get('sslmode') ?? 'disable'))
    throw new MockError(`"sslmode" must be one of ${SSL_MODES.join(', ')}.`);
  // With this, `sslmode` means what it does to psql.
  const connectionString = `${url.href}${url.search ? '&' : '?'}uselibpqcompat=true`;
  const client = new pg.Client({
    connectionString,
    application_name: 'csvmock import',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  });
  // A lost connection also fails the query that needs it.
  client.on('error', () => {});
  try {
    await client.connect();
    await client.query(START);
  } catch (error) {
    await client.end();
    if (url.searchParams.get('sslmode') !== 'prefer' || !/does not support SSL/.test(messageOf(error))) throw error;
    const plain = new URL(url);
    plain.searchParams.set('sslmode', 'disable');
    return connect(plain, schema);
  }
  return {
    async tables(): Promise<TableName[]> {
      const schemas = (await client.query<{ name: string }>(SCHEMAS)).rows.map(({ name }) => name);
      if (schema !== undefined && !schemas.includes(schema))
        throw new MockError(`there is no schema "${schema}".${suggestion(schema, schemas)}`);
      return (await client.query<TableName>(TABLES, [schema === undefined ? schemas : [schema]])).rows;
    },
    inspect: (table) => inspect(client, `${quoteName(table.schema)}.${quoteName(table.name)}`),
    read: (sql) => read(client, sql),
    quote: quoteName,
    literal: (cell) => pg.escapeLiteral(Buffer.isBuffer(cell) ? `\\x${cell.toString('hex')}` : String(cell)),
    close: () => client.end(),
  };
}

async function* read(client: pg.Client, sql: string): AsyncIterable<RawRow[]> {
  await client.query(`DECLARE rows NO SCROLL CURSOR FOR ${sql}`);
  // The first few rows show how many make a batch.
  for (let count = 10; ; ) {
    const { rows } = await client.query<RawCell[]>({ text: `FETCH ${count} rows`, rowMode: 'array', types: AS_TEXT });
    if (rows.length > 0) yield rows;
    if (rows.length < count) break;
    const size = rows.reduce((sum, row) => sum + sizeOf(row), 0);
    count = Math.min(BATCH.rows, Math.ceil((count * BATCH.size) / size));
  }
  await client.query('CLOSE rows');
}

async function inspect(client: pg.Client, table: string): Promise<TableFacts> {
  const all = async <Row extends pg.QueryResultRow>(sql: string): Promise<Row[]> =>
    (await client.query<Row>(sql, [table])).rows;
  const keys = await all<{ isPrimary: boolean; isPlain: boolean; columns: string[] }>(UNIQUE_KEYS);
  const lost = (await all<{ loss: Loss }>(LOST)).map(({ loss }) => loss);
  if (keys.some(({ isPlain }) => !isPlain)) lost.push('unique');

  // A table's rows include those of the tables that inherit from it, which its keys do not cover.
  const hasHeirs = (await all(HEIRS)).length > 0;
  const holding: typeof keys = [];
  for (const key of keys.filter(({ isPlain }) => isPlain)) {
    const columns = key.columns.map(quoteName).join();
    const repeats = `SELECT FROM ${table} WHERE (${columns}) IS NOT NULL GROUP BY ${columns} HAVING count(*) > 1 LIMIT 1`;
    if (hasHeirs && (await client.query(repeats)).rowCount) lost.push('key');
    else holding.push(key);
  }
  return {
    columns: (await all<ColumnInfo>(COLUMNS)).map(columnOf),
    primaryKey: holding.find(({ isPrimary }) => isPrimary)?.columns ?? [],
    uniqueKeys: holding.filter(({ isPrimary }) => !isPrimary).map(({ columns }) => columns),
    foreignKeys: await all<ForeignKey>(FOREIGN_KEYS),
    lost,
  };
}

function columnOf({ name, type, category, modifier, isNotNull, default: given, labels }: ColumnInfo): DatabaseColumn {
  const column = { name, isNotNull, default: given ?? undefined };
  if (category === 'A' || category === 'C' || type === 'hstore') {
    const isEmptyArray = category === 'A' && /^(?:'\{\}'|ARRAY\[\])::/.test(given ?? '');
    const byDefault = isEmptyArray ? "'[]'" : given === null ? undefined : '';
    return { ...column, kind: 'json', expression: `to_json(${quoteName(name)})`, default: byDefault };
  }
  // The modifier is 4 more than a length, or than a precision and a scale of 16 bits each.
  const size = modifier - 4;
  const isWhole = type === 'numeric' && size > 0 && size % 2 ** 16 === 0;
  return {
    ...column,
    kind: isWhole ? 'integer' : (KINDS.get(type) ?? 'text'),
    expression: type === 'money' ? `${quoteName(name)}::numeric` : undefined,
    keywords: {
      ...(labels && { enum: labels }),
      ...((type === 'varchar' || type === 'bpchar') && size > 0 && { maxLength: size }),
    },
  };
}
