import { jsonString } from '../../../base/formats/json/json.js';
import type { Cell, ColumnType } from '../../model/table.js';
import { nameKey } from '../../store/database.js';
import { isJson } from '../blame-value.js';
import { numberDatum, textDatum } from '../datum.js';
import type { Catalog, Datum, ResultColumn, ShapedSql, SqliteColumn } from '../dialect.js';
import { resolveSql } from './syntax/resolve.js';
import type { Expression } from './syntax/tree.js';
import type { ResultField } from './typing/typed.js';
import { type Kind, UNKNOWN } from './typing/types.js';

type Value = NonNullable<Cell>;
type Codec = Pick<ResultColumn, 'json' | 'datum'>;

/** A blob is the one cell that is an object. No file holds one, but an expression can make one. */
const textOfCell = (cell: Value | Buffer): string => (typeof cell === 'object' ? cell.toString('hex') : String(cell));

const BY_STORAGE: Codec = {
  json(cell): string {
    if (typeof cell === 'string') return jsonString(cell);
    if (typeof cell === 'bigint') return cell.toString();
    return typeof cell === 'number' ? JSON.stringify(cell) : `"${textOfCell(cell)}"`;
  },
  datum(cell): Datum {
    if (typeof cell === 'bigint') return { type: 'integer', text: cell.toString() };
    if (typeof cell !== 'number') return textDatum(textOfCell(cell));
    // A whole REAL must bind as REAL again, or dividing it would drop the fraction.
    return Number.isInteger(cell) ? { type: 'double', text: String(cell) } : numberDatum(String(cell));
  },
};

/** The columns of a `UNION` take their type from one part, so a cell may not be of that type. */
const BOOLEAN: Codec = {
  json: (cell) => (cell === 1n ? 'true' : cell === 0n ? 'false' : BY_STORAGE.json(cell)),
  datum: (cell) =>
    cell === 1n || cell === 0n ? { type: 'boolean', text: String(cell === 1n) } : BY_STORAGE.datum(cell),
};

const JSON_TEXT: Codec = {
  json: (cell) => (typeof cell === 'string' && isJson(cell) ? cell : BY_STORAGE.json(cell)),
  datum: BY_STORAGE.datum,
};

const moment = (type: 'date' | 'timestamp'): Codec => ({
  json: BY_STORAGE.json,
  datum: (cell) => (typeof cell === 'string' && /^\d{4}-/.test(cell) ? { type, text: cell } : BY_STORAGE.datum(cell)),
});

const CODECS: Readonly<Partial<Record<Kind | ColumnType, Codec>>> = {
  boolean: BOOLEAN,
  json: JSON_TEXT,
  date: moment('date'),
  timestamp: moment('timestamp'),
};

/** `prepared` is what SQLite says of the statement as written, and `fields` what its types say. */
export function resultColumns(
  prepared: readonly SqliteColumn[],
  fields: readonly ResultField[] | undefined,
  { sql, computedBooleans }: ShapedSql,
  catalog: Catalog,
): ResultColumn[] {
  const tables = new Map(catalog.all().map((table) => [nameKey(table.name), table]));
  const resolved = resolveSql(sql, (name) => tables.get(nameKey(name)));
  const [arm] = resolved?.statement.kind === 'query' ? resolved.statement.arms : [];
  const block = arm?.kind === 'select' ? resolved?.blockOf(arm) : undefined;
  const direct = block?.sources.map(({ table }) => table);
  const selected = block && resolved?.selected(block).map(({ expression }) => expression);
  const items = arm?.kind === 'values' ? arm.rows[0] : selected;
  return prepared.map(({ name, table, column }, at): ResultColumn => {
    const stored = table === null ? undefined : tables.get(nameKey(table));
    const origin = stored?.columns.find((one) => one.name === column);
    const item = items?.[at];
    const type = (fields?.length === prepared.length ? fields[at]?.type : undefined) ?? UNKNOWN;
    const isHidden = type.kind === 'boolean' && type.isComputed === true && !computedBooleans && !isLoneValue(item);
    const own = isHidden ? undefined : CODECS[type.kind];
    const { json, datum } = own ?? CODECS[origin?.type ?? 'text'] ?? BY_STORAGE;
    const isPlainReference =
      origin && item?.kind !== 'brackets' && item?.kind !== 'subquery' && (direct?.includes(stored) ?? true);
    return {
      label: name,
      table: isPlainReference ? stored?.name : undefined,
      type: sureType(fields?.[at], isHidden),
      untyped: !origin,
      isNested: origin?.isNested,
      json,
      datum,
    };
  });
}

function sureType(field: ResultField | undefined, showsAsNumber: boolean): ColumnType | undefined {
  const isRequests = [...(field?.constants ?? []), ...(field?.carried ?? [])].some(({ index }) => index !== undefined);
  const kind = field?.type.kind;
  if (kind === 'unknown' || kind === 'null' || field?.type.isMixed || isRequests) return undefined;
  return showsAsNumber ? 'integer' : kind === 'float' ? 'decimal' : kind;
}

/** `${flag}`, `TRUE` or `FALSE`. */
function isLoneValue(item: Expression | undefined): boolean {
  return item?.kind === 'marker' || (item?.kind === 'column' && /^(?:TRUE|FALSE)$/.test(item.name.key));
}
