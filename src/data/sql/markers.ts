import type { Database, Statement as Prepared } from 'better-sqlite3';
import { MockError } from '../../base/errors/mock-error.js';
import { applyEdits, markerIndex, type Token, tokenize } from './tokens.js';

const MOST_VARIABLES = 32_766;
/** The time that SQLite takes to prepare numbered markers grows with the square of their number. */
const MOST_NUMBERED = /\?\d{4}/;

/** SQLite prepares a statement again whenever a bare `?` after one of these gets a new value. `+?` is not looked into. */
const REPREPARES_AFTER = new Set(['LIMIT', 'OFFSET', 'LIKE', 'GLOB']);

export interface Positional {
  readonly prepared: Prepared;
  /** Which binding each `?` takes. */
  readonly markers: readonly number[];
}

const isMarker = (token: Token): boolean => token.kind === 'marker';

/** Numbered markers would have to be bound by name, which is slower. */
export function preparePositional(sql: string, sqlite: Database): Positional {
  const tokens = tokenize(sql);
  const edits = tokens.flatMap((token, at) =>
    isMarker(token) ? [{ ...token, text: REPREPARES_AFTER.has(tokens[at - 1]?.key ?? '') ? '+?' : '?' }] : [],
  );
  if (edits.length > MOST_VARIABLES) {
    throw new MockError('the request gives more values than this query takes, since it uses each several times.', 400);
  }
  return { prepared: sqlite.prepare(applyEdits(sql, edits)), markers: tokens.filter(isMarker).map(markerIndex) };
}

/** For a statement's errors and columns, not to run it. A label keeps its `?1`; markers from `?1000` on are NULL. */
export function prepareToDescribe(sql: string, sqlite: Database): Prepared {
  if (!MOST_NUMBERED.test(sql)) return sqlite.prepare(sql);
  const late = tokenize(sql).filter((token) => isMarker(token) && MOST_NUMBERED.test(token.text));
  return sqlite.prepare(
    applyEdits(
      sql,
      late.map((token) => ({ ...token, text: 'NULL' })),
    ),
  );
}
