import { type Cell, quoteName } from '../model/table.js';
import { nameKey } from '../store/database.js';
import { numberedKey } from '../store/numbered-key.js';
import type { ResolvedSql } from './sqlite/syntax/resolve.js';
import { type Edit, insertAfter, insertBefore } from './tokens.js';

/** Gives back its argument, the key of a row that is to be inserted. */
export const GIVEN_KEY_FUNCTION = 'csvmock_given_key';

/** Numbers the rows that one statement inserts without a key. No number is one that another of its rows brings. */
export class NewKeys {
  /** Each row's own key, in order. */
  private readonly given: (bigint | null)[] = [];
  private readonly taken = new Set<bigint | null>();
  private passed = 0;

  constructor(private highest: bigint) {}

  announce(cell: Cell): void {
    // The column's affinity will make an integer of `'7'` and `7.0`. The type check refuses anything else.
    const isWhole = typeof cell === 'bigint' || Number.isSafeInteger(Number(cell));
    const key = cell === null ? null : typeof cell === 'bigint' ? cell : BigInt(isWhole ? Number(cell) : 0);
    this.given.push(key);
    this.taken.add(key);
  }

  next(): bigint {
    for (let key = this.given[this.passed++]; typeof key === 'bigint'; key = this.given[this.passed++]) {
      if (key > this.highest) this.highest = key;
    }
    do this.highest++;
    while (this.taken.has(this.highest));
    return this.highest;
  }
}

/**
 * The edits that pass the keys of an insert of several rows through `GIVEN_KEY_FUNCTION`. A table with triggers, as
 * ours have, takes its first row only when all are worked out, so `NewKeys` knows them all by then.
 */
export function announceGivenKeys(resolved: ResolvedSql): Edit[] {
  const { statement, blocks, tokens } = resolved;
  const table = blocks.at(-1)?.sources[0]?.table;
  const key = table && numberedKey(table);
  if (statement.kind !== 'write' || !statement.rows || !key) return [];
  const { rows, columns = table.columns.map(({ name }) => name) } = statement;
  const keyAt = columns.findIndex((name) => nameKey(name) === nameKey(key.name));
  const [first, second] = rows.arms;
  if (keyAt < 0 || (first?.kind === 'values' && first.rows.length === 1 && !second)) return [];
  const names = columns.map((_, at) => quoteName(`c${at}`));
  const given = resolved.newName();
  const list = names.with(keyAt, `${GIVEN_KEY_FUNCTION}(${names[keyAt]})`);
  return [
    insertBefore(tokens, rows.from, ` WITH ${given}(${names}) AS (`),
    // Before an upsert's ON, SQLite's grammar needs a WHERE.
    insertAfter(tokens, rows.to - 1, `) SELECT ${list} FROM ${given} WHERE 1 `),
  ];
}
