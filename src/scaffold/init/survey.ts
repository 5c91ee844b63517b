import type { NamedSchema } from '../../data/model/build-model.js';
import type { Cell, Column, TableSchema, TableSettings, TableSource } from '../../data/model/table.js';
import { NULL_WORDS } from '../../data/sources/inference/null-words.js';
import type { TableOptions } from '../../data/sources/options.js';
import { runReader } from '../../data/sources/read-events.js';

const SAMPLE_SIZE = 20;

export type Value = NonNullable<Cell>;

/** What a reading of a whole table tells. */
export interface Survey extends NamedSchema {
  /** With `nullValues` among its settings. */
  readonly source: TableSource;
  readonly rowCount: number;
  /** Undefined in a table with no rows. */
  readonly firstRow: readonly Cell[] | undefined;
  /** Of each column, the first few different values. */
  readonly samples: ReadonlyMap<Column, ReadonlySet<Value>>;
  /** The columns that have a null or a blank cell. */
  readonly incomplete: ReadonlySet<Column>;
  /** The setting that the table needs, if it spells null in its text columns. */
  readonly nullValues?: readonly string[];
  readonly warnings: readonly string[];
}

type Reading = Survey & { readonly nullWords: ReadonlyMap<string, number> };

const withNullValues = (source: TableSource, nullValues: readonly string[]): TableSource => {
  const options = source.options as TableOptions;
  const settings: TableSettings = { ...options.settings, nullValues };
  return { ...source, options: { ...options, settings } };
};

/** `counted` picks the columns whose null words are counted. */
async function read(source: TableSource, counted: (column: Column) => boolean): Promise<Reading> {
  let schema: TableSchema = { columns: [], primaryKey: [] };
  let firstRow: readonly Cell[] | undefined;
  let [rowCount, incomplete, nullWords] = [0, new Set<Column>(), new Map<string, number>()];
  let samples = new Map<Column, Set<Value>>();
  let warnings: readonly string[] = [];
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') {
      ({ schema } = event);
      [firstRow, rowCount, incomplete, nullWords] = [undefined, 0, new Set(), new Map()];
      samples = new Map(schema.columns.map((column) => [column, new Set()]));
    } else if (event.kind === 'rows') {
      const [{ cells }, width] = [event, schema.columns.length];
      firstRow ??= cells.slice(0, width);
      rowCount += event.lines.length;
      for (const [first, column] of schema.columns.entries()) {
        const [isCounted, sample = new Set<Value>()] = [counted(column), samples.get(column)];
        for (let at = first; at < cells.length; at += width) {
          const cell = cells[at] ?? null;
          if (cell === null || (typeof cell === 'string' && cell.trim() === '')) incomplete.add(column);
          else if (sample.size < SAMPLE_SIZE) sample.add(cell);
          if (isCounted && typeof cell === 'string' && NULL_WORDS.has(cell))
            nullWords.set(cell, (nullWords.get(cell) ?? 0) + 1);
        }
      }
    } else ({ warnings } = event);
  }
  return { ...schema, name: source.name, source, rowCount, firstRow, samples, incomplete, nullWords, warnings };
}

/**
 * Reads a table. The server takes `NULL` among text for a word, so this looks for signs that an export meant null: the
 * same word stands among numbers or dates, or it is a database's word and is more than one stray cell.
 */
export async function surveyTable(source: TableSource): Promise<Survey> {
  const first = await read(source, ({ type }) => type === 'text');
  const isSettled = (source.options as TableOptions).settings.nullValues || /\.(?:jsonl?|ndjson)$/i.test(source.file);
  if (first.nullWords.size === 0 || isSettled) return first;
  const typed = new Set(first.columns.flatMap(({ name, type }) => (type === 'text' ? [] : name)));
  const isOfDatabase = ([word, count]: [string, number]): boolean =>
    word === '\\N' || (word === 'NULL' && (count > 1 || first.incomplete.size === 0));
  try {
    // The setting replaces the usual words, so it must also list those that the other columns use.
    const amongValues = await read(withNullValues(source, []), ({ name }) => typed.has(name));
    const ofDatabase = [...first.nullWords].filter(isOfDatabase).map(([word]) => word);
    const nullValues = [...new Set([...amongValues.nullWords.keys(), ...ofDatabase])];
    if (!nullValues.some((word) => first.nullWords.has(word))) return first;
    return { ...(await read(withNullValues(source, nullValues), () => false)), nullValues };
  } catch {
    // The table's own settings do not hold with other null values, so they stay as they are.
    return first;
  }
}

/** Reads a table again, for the values of several lists of columns. Each result has one for each row, which is null if a cell is. */
export async function readValues(
  { source, columns }: Survey,
  lists: readonly (readonly Column[])[],
): Promise<Cell[][]> {
  const places = lists.map((list) => list.map((column) => columns.indexOf(column)));
  let results: Cell[][] = [];
  if (lists.length === 0) return results;
  for await (const event of await runReader(source)) {
    if (event.kind === 'start') results = lists.map(() => []);
    if (event.kind !== 'rows') continue;
    const { cells } = event;
    for (const [list, [first = 0, ...others]] of places.entries()) {
      for (let at = 0; at < cells.length; at += columns.length) {
        const cell = cells[at + first] ?? null;
        results[list]?.push(
          others.length === 0 ? cell : joined([cell, ...others.map((one) => cells[at + one] ?? null)]),
        );
      }
    }
  }
  return results;
}

const joined = (cells: readonly Cell[]): string | null => (cells.includes(null) ? null : cells.join('\0'));
