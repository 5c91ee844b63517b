import type { Database } from 'better-sqlite3';
import { jsonString } from '../../../base/formats/json/json-string.js';
import type { Cell, ColumnType } from '../../model/table.js';
import { isJson } from '../blame-value.js';
import { numberDatum, textDatum } from '../datum.js';
import type { Catalog, Datum, ResultColumn, ShapedSql, SqliteColumn } from '../dialect.js';
import { outlineOf } from '../outline/outline.js';
import { originOf, Resolver } from '../outline/resolver.js';
import { splitAt, type Token } from '../tokens.js';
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
  sqlite: Database,
  catalog: Catalog,
): ResultColumn[] {
  const resolver = new Resolver(outlineOf(sql), sqlite, catalog);
  const { tokens, cores, target } = resolver.outline;
  const core = target === undefined ? cores.find(({ usedBy }) => usedBy === undefined) : undefined;
  const direct = core?.sources.map((source) => resolver.tableOf(core, source));
  const list = tokens[0]?.key === 'VALUES' ? { from: 2, to: tokens[1]?.close ?? 0 } : core?.clauses.items;
  const written = list ? splitAt(tokens, list, ',') : [];
  const items = written.map(({ from, to }) => tokens.slice(from, to));
  const stars = items.flatMap((item, at) => (item.at(-1)?.key === '*' ? [at] : []));
  // A star stands for any number of columns, so only the items before the first and after the last can be placed.
  const itemOf = (at: number): readonly Token[] => {
    const fromEnd = items.length - (prepared.length - at);
    return items[at < (stars[0] ?? items.length) ? at : fromEnd > (stars.at(-1) ?? -1) ? fromEnd : -1] ?? [];
  };
  return prepared.map(({ name, table, column }, at): ResultColumn => {
    const origin = originOf(catalog, table, column);
    const item = itemOf(at);
    const type = (fields?.length === prepared.length ? fields[at]?.type : undefined) ?? UNKNOWN;
    const isHidden = type.kind === 'boolean' && type.isComputed === true && !computedBooleans && !isLoneValue(item);
    const own = isHidden ? undefined : CODECS[type.kind];
    const { json, datum } = own ?? CODECS[origin?.column.type ?? 'text'] ?? BY_STORAGE;
    const isPlainReference = item[0]?.key !== '(' && (direct?.includes(origin?.table) ?? true);
    return {
      label: name,
      table: isPlainReference ? origin?.table.name : undefined,
      type: sureType(fields?.[at], isHidden),
      untyped: !origin,
      isNested: origin?.column.isNested,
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

/** `${flag}`, `TRUE` or `FALSE`, with or without a label. */
function isLoneValue([first, ...label]: readonly Token[]): boolean {
  if (!first || label.length > (label[0]?.key === 'AS' ? 2 : 1) || /NULL$/.test(label[0]?.key ?? '')) return false;
  return first.kind === 'marker' || /^(?:TRUE|FALSE)$/.test(first.key);
}
