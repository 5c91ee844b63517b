import type { Database } from 'better-sqlite3';
import { presentTime } from '../../base/formats/dates/present.js';
import { type Edit, insertAfter, type Range, splitAt, type Token } from './tokens.js';

/*
 * SQLite takes 'now' from the system, and lets nobody set it. So a value that may be 'now' goes through a function of
 * ours on its way into a date function. Replacing those functions would make each row pay for a call.
 */

const OR_NOW = 'csvmock_or_now';
/** `subsec` in a time's place means now, with its fraction. */
const MEANS_NOW = /^(?:now|subsec(?:ond)?)$/i;
/** The places of each function's arguments that are times. One that is left out means now. */
const TIME_ARGUMENTS = new Map<string, readonly number[]>([
  ...['DATE', 'TIME', 'DATETIME', 'JULIANDAY', 'UNIXEPOCH'].map((name) => [name, [0]] as const),
  ['STRFTIME', [1]],
  ['TIMEDIFF', [0, 1]],
]);

const isoNow = (): string => new Date(presentTime()).toISOString();

/** They count as deterministic so that SQLite calls them once for a statement, and can look their value up in an index. */
export function installNowFunctions(sqlite: Database): void {
  const options = { deterministic: true, safeIntegers: true };
  sqlite.function(OR_NOW, options, (cell: unknown) =>
    typeof cell === 'string' && MEANS_NOW.test(cell) ? isoNow() : cell,
  );
  sqlite.function('current_date', options, () => isoNow().slice(0, 10));
  sqlite.function('current_time', options, () => isoNow().slice(11, 19));
  sqlite.function('current_timestamp', options, () => isoNow().slice(0, 19).replace('T', ' '));
}

const saysNow = (token: Token | undefined): boolean => token?.kind === 'string' && MEANS_NOW.test(token.text);

/** Makes the statement's date functions take their present from the sandbox. */
export function nowEdits(tokens: readonly Token[]): Edit[] {
  // A column of a subquery can hand the word on: `SELECT date(t) FROM (SELECT 'now' AS t)`.
  const mayBeHandedOn = tokens.some(
    (token) => saysNow(token) && !TIME_ARGUMENTS.has(tokens[token.open - 1]?.key ?? ''),
  );
  const mayBeNow = ({ from, to }: Range): boolean =>
    mayBeHandedOn || tokens.slice(from, to).some((token) => token.kind === 'marker' || saysNow(token));

  return tokens.flatMap(({ key }, at) => {
    const [places, open] = [TIME_ARGUMENTS.get(key), tokens[at + 1]];
    if (!places || open?.key !== '(' || namesTable(tokens, at)) return [];
    const given = open.close === at + 2 ? [] : splitAt(tokens, { from: at + 2, to: open.close }, ',');
    return places.flatMap((place): Edit[] => {
      const argument = given[place];
      if (!argument) return [insertAfter(tokens, open.close - 1, `${place > 0 ? ', ' : ''}${OR_NOW}('now')`)];
      if (!mayBeNow(argument)) return [];
      const first = tokens[argument.from];
      const hasFraction = places.length === 1 && saysNow(first) && first?.text.toLowerCase() !== 'now';
      return [
        insertAfter(tokens, argument.from - 1, `${OR_NOW}(`),
        insertAfter(tokens, argument.to - 1, hasFraction ? "), 'subsec'" : ')'),
      ];
    });
  });
}

/** `INSERT INTO time (a, b)` and `WITH date (day) AS (…)` call nothing. */
function namesTable(tokens: readonly Token[], at: number): boolean {
  const after = (tokens[at + 1]?.close ?? at) + 1;
  const definesTable =
    tokens[after]?.key === 'AS' && ['(', 'NOT', 'MATERIALIZED'].includes(tokens[after + 1]?.key ?? '');
  return definesTable || ['INTO', '.', 'AS'].includes(tokens[at - 1]?.key ?? '');
}
