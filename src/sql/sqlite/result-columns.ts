import { jsonString } from '../../formats/json/json-string.js';
import type { Cell } from '../../tables/table.js';
import { numberDatum, textDatum } from '../datum.js';
import type { Catalog, Datum, ParameterShape, ResultColumn, SqliteColumn } from '../dialect.js';
import { originOf, type Resolver } from '../outline/resolver.js';
import { markerIndex, splitAt, type Token } from '../tokens.js';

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

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function resultColumns(
  prepared: readonly SqliteColumn[],
  resolver: Resolver,
  catalog: Catalog,
  parameters: readonly ParameterShape[],
): ResultColumn[] {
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
    const type = origin?.column.type ?? (isBooleanValue(item, parameters) ? 'boolean' : undefined);
    const isPlainReference = item[0]?.key !== '(' && (direct?.includes(origin?.table) ?? true);
    const { json, datum } = type === 'boolean' ? BOOLEAN : type === 'json' ? JSON_TEXT : BY_STORAGE;
    return { label: name, table: isPlainReference ? origin?.table.name : undefined, untyped: !type, json, datum };
  });
}

/** `${flag}`, `TRUE` or `FALSE`, with or without a label. */
function isBooleanValue([first, ...label]: readonly Token[], parameters: readonly ParameterShape[]): boolean {
  if (!first || label.length > (label[0]?.key === 'AS' ? 2 : 1)) return false;
  return first.kind === 'marker'
    ? parameters[markerIndex(first)]?.type === 'boolean'
    : /^(?:TRUE|FALSE)$/.test(first.key);
}
