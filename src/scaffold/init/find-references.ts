import { parentGuesser } from '../../data/model/guesses.js';
import { bareName } from '../../data/model/names.js';
import type { Cell, Column } from '../../data/model/table.js';
import { hasKey, type KeyedTable } from './find-keys.js';
import { hintOf } from './hints.js';
import { readValues } from './survey.js';

/** With fewer different values than this, a miss says little. */
const TELLING_MISSES = 3;

export interface FoundReference {
  readonly columns: readonly Column[];
  /** Null where the server would guess one from the name, and the values speak against it. */
  readonly parent: KeyedTable | null;
}

interface Candidate {
  readonly columns: readonly Column[];
  readonly parents: readonly (readonly [parent: KeyedTable, hint: number])[];
}

/** A table's references: those that the server guesses from names, and those that a weaker hint and all values agree on. */
export async function findReferences(child: KeyedTable, tables: readonly KeyedTable[]): Promise<FoundReference[]> {
  const guessParent = parentGuesser(tables);
  const found: FoundReference[] = [];
  const candidates: Candidate[] = [];
  for (const column of child.columns) {
    const samples = [...(child.samples.get(column) ?? [])];
    const guessed = guessParent(child, column);
    if (guessed) {
      const keys = new Set([...(guessed.samples.get(guessed.key[0] as Column) ?? [])].map(shapeOf));
      // A sample of rows may lack parents, so only values of another kind undo the guess: `cus_9f` against `7`.
      const isMisled =
        keys.size > 0 && samples.length >= TELLING_MISSES && !samples.some((one) => keys.has(shapeOf(one)));
      found.push({ columns: [column], parent: isMisled ? null : guessed });
    } else {
      const fitting = tables.filter((one) => one.key.length === 1 && samples.every((value) => hasKey(one, value)));
      const parents = fitting.map((one) => [one, hintOf(child, column, one)] as const).filter(([, hint]) => hint > 0);
      if (parents.length > 0) candidates.push({ columns: [column], parents });
    }
  }
  for (const parent of tables) {
    const columns = parent.key.flatMap((key) => child.columns.find((one) => isAlike(one, key)) ?? []);
    const isOwnKey = child.key.length === columns.length && columns.every((column) => child.key.includes(column));
    if (parent.key.length > 1 && columns.length === parent.key.length && !isOwnKey)
      candidates.push({ columns, parents: [[parent, 1]] });
  }

  const values = await readValues(
    child,
    candidates.map(({ columns }) => columns),
  );
  for (const [at, { columns, parents }] of candidates.entries()) {
    const cells = (values[at] ?? []).filter((cell) => cell !== null);
    const fitting = parents.filter(([parent]) => cells.every((cell) => hasKey(parent, cell)));
    const [best, next] = fitting.toSorted(([, a], [, b]) => b - a);
    if (best && best[1] !== next?.[1]) found.push({ columns, parent: best[0] });
  }
  const placeOf = ({ columns }: FoundReference): number => child.columns.indexOf(columns[0] as Column);
  return found.sort((a, b) => placeOf(a) - placeOf(b));
}

const isAlike = (one: Column, other: Column): boolean =>
  one.type === other.type && bareName(one.name) === bareName(other.name);

const shapeOf = (cell: Cell): string => (/^-?\d+$/.test(String(cell)) ? 'number' : 'text');
