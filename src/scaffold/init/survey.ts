import type { Cell, Column, TableSchema, TableSource } from '../../data/model/table.js';
import { runReader } from '../../data/sources/read-events.js';
import { bareName, fitsInPlaceholder, isNamedAfterWord } from './names.js';

const KEY_WORDS = ['id', 'uuid', 'guid', 'key', 'code', 'sku', 'slug'];

/** What one reading of a file tells about the API that it should get. */
export interface Survey extends TableSchema {
  readonly name: string;
  /** Undefined in a table with no rows. */
  readonly firstRow: readonly Cell[] | undefined;
  /** The likely keys that are never empty or repeated, likeliest first. */
  readonly uniqueColumns: readonly Column[];
  readonly warnings: readonly string[];
}

export async function surveyTable(source: TableSource): Promise<Survey> {
  let schema: TableSchema = { columns: [], primaryKey: [] };
  let firstRow: readonly Cell[] | undefined;
  let keyCells = new Map<Column, Cell[]>();
  let warnings: readonly string[] = [];
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') {
      ({ schema } = event);
      firstRow = undefined;
      keyCells = new Map(likelyKeys(source.name, schema.columns).map((column) => [column, []]));
    } else if (event.kind === 'rows') {
      const { cells } = event;
      const width = schema.columns.length;
      firstRow ??= cells.slice(0, width);
      for (const [column, kept] of keyCells) {
        for (let at = schema.columns.indexOf(column); at < cells.length; at += width) kept.push(cells[at] ?? null);
      }
    } else ({ warnings } = event);
  }
  const uniqueColumns = [...keyCells].flatMap(([column, cells]) => (areDistinct(cells) ? column : []));
  return { ...schema, name: source.name, firstRow, uniqueColumns, warnings };
}

function likelyKeys(table: string, columns: readonly Column[]): Column[] {
  const named = KEY_WORDS.flatMap((word) =>
    columns.filter(({ name }) => bareName(name) === word || isNamedAfterWord(name, table, word)),
  );
  const likely = new Set([...named, ...columns.slice(0, 1)]);
  return [...likely].filter(({ name, type }) => (type === 'integer' || type === 'text') && fitsInPlaceholder(name));
}

/** Sorting is quick on keys that are already in order, and unlike a `Set` it has no limit on size. */
function areDistinct(cells: Cell[]): boolean {
  if (cells.some((cell) => cell === null || (typeof cell === 'string' && cell.trim() === ''))) return false;
  const sorted = (cells as NonNullable<Cell>[]).sort((a, b) => (a < b ? -1 : Number(a > b)));
  return sorted.every((cell, at) => cell !== sorted[at - 1]);
}
