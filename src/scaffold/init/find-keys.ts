import { keyOf, parentGuesser } from '../../data/model/guesses.js';
import { bareName, isNamedAfter } from '../../data/model/names.js';
import type { Cell, Column } from '../../data/model/table.js';
import { readValues, type Survey, type Value } from './survey.js';

const KEY_WORDS = ['id', 'uuid', 'guid', 'key', 'code', 'sku', 'slug'];
/** How the name of a part of a key ends: `orderID`, `lineNo`. */
const KEY_PART = /(?:id|key|code|sku|no|nr|num|number|line|seq|sequence|position|index|version|revision)$/;
const MOST_KEY_PARTS = 3;

/** A table with its key, which is empty if it has none. */
export interface KeyedTable extends Survey {
  readonly key: readonly Column[];
  /** Those of the key, in order. */
  readonly keyValues: readonly Value[];
}

/** Sorting is quick on keys that are already in order, and unlike a `Set` it has no limit on size. */
const sorted = (cells: Cell[]): Value[] => (cells as Value[]).sort((a, b) => (a < b ? -1 : Number(a > b)));

export function hasKey({ keyValues }: KeyedTable, value: Value): boolean {
  let [low, high] = [0, keyValues.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((keyValues[middle] as Value) < value) low = middle + 1;
    else high = middle;
  }
  return keyValues[low] === value;
}

/** Each table's declared key, else the likeliest one that is never empty or repeated. */
export async function findKeys(tables: readonly Survey[]): Promise<KeyedTable[]> {
  const byName = tables.map((table) => ({ ...table, key: keyOf(table) }));
  const guessParent = parentGuesser(byName);
  const keyed: KeyedTable[] = [];
  for (const table of byName) {
    // A column that refers to another table is unique only by chance.
    const isOwn = (column: Column): boolean =>
      table.key.includes(column) || !isNamedAfter(column.name, guessParent(table, column)?.name ?? '', 'id');
    const candidates = table.primaryKey.length > 0 ? [table.key] : likelyKeys(table, isOwn);
    const values = (await readValues(table, candidates)).map(sorted);
    const isUnique = values.map((all) => all.every((value, at) => value !== all[at - 1]));
    const at = isUnique.findIndex((is, index) => is && !hasUniquePart(candidates[index] ?? [], table));
    keyed.push({ ...table, key: candidates[at] ?? [], keyValues: values[at] ?? [] });
  }
  return keyed;
}

/** In a few rows any two columns are unique together. The first must be seen to repeat. */
function hasUniquePart([first, further]: readonly Column[], { samples, rowCount, primaryKey }: Survey): boolean {
  return (
    primaryKey.length === 0 && first !== undefined && further !== undefined && samples.get(first)?.size === rowCount
  );
}

/** Likeliest first: one column that is named like a key, the first column, and the first few together. */
function likelyKeys(table: Survey, isOwn: (column: Column) => boolean): Column[][] {
  const { name: tableName, columns, incomplete } = table;
  const canBeKey = (column: Column): boolean =>
    (column.type === 'integer' || column.type === 'text') && !incomplete.has(column);
  const named = KEY_WORDS.flatMap((word) =>
    columns.filter(({ name }) => bareName(name) === word || isNamedAfter(name, tableName, word)),
  );
  const single = [...new Set([...keyOf(table), ...named, ...columns.slice(0, 1)])].filter(canBeKey).filter(isOwn);
  const end = columns.findIndex((column) => !canBeKey(column) || !KEY_PART.test(bareName(column.name)));
  const parts = columns.slice(0, Math.min(end < 0 ? columns.length : end, MOST_KEY_PARTS));
  return [...single.map((column) => [column]), ...parts.slice(1).map((_, at) => parts.slice(0, at + 2))];
}
