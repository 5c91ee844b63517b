import type { Database } from 'better-sqlite3';
import { toFifteenDigits } from '../../../../base/formats/decimal/doubles.js';
import { compileJavaRegex } from '../../../../base/formats/regex/java-regex.js';
import { memo } from '../../memo.js';
import {
  asText,
  booleanIfSpelt,
  dayIfMidnight,
  days,
  distinctInstants,
  ifJson,
  keyOfCell,
  keyOfPartner,
  numberIfSpelt,
  toBoolean,
  toMoment,
  withKey,
  withoutKey,
} from './conversions.js';
import { type Argument, calculate, divide, numeric, remainder, round } from './numbers.js';
import { checkedPattern, foldCase, needsNoFolding } from './patterns.js';
import { Total } from './total.js';

const regexOf = memo((source) => compileJavaRegex(source));

/** A spelling is `''` for a column that has none of its own, and a flag is 1 or 0. */
const FUNCTIONS = {
  upper: (cell: Argument): Argument => (cell === null ? null : String(cell).toUpperCase()),
  lower: (cell: Argument): Argument => (cell === null ? null : String(cell).toLowerCase()),
  regexp: (pattern: Argument, cell: Argument): Argument =>
    pattern === null || cell === null ? null : BigInt(regexOf(String(pattern)).test(String(cell))),
  csvmock_calculate: calculate,
  csvmock_divide: divide,
  csvmock_divide_decimals: (dividend: Argument, divisor: Argument): Argument =>
    divide(dividend === null ? null : Number(numeric(dividend)), divisor),
  csvmock_days: days,
  csvmock_day: dayIfMidnight,
  csvmock_as_number: numberIfSpelt,
  csvmock_as_boolean: booleanIfSpelt,
  csvmock_as_text: asText,
  csvmock_mod: remainder,
  csvmock_round: round,
  csvmock_fifteen_digits: (cell: Argument): Argument => (typeof cell === 'number' ? toFifteenDigits(cell) : cell),
  csvmock_instant: keyOfCell,
  csvmock_read_instant: (cell: Argument, spelling: string, isBound: bigint): Argument =>
    keyOfPartner(cell, spelling || undefined, isBound === 1n),
  csvmock_with_key: withKey,
  csvmock_without_key: withoutKey,
  csvmock_distinct_instants: (list: Argument, isArray: bigint): Argument => distinctInstants(list, isArray === 1n),
  csvmock_to_moment: (cell: Argument, spelling: string, hasTime: bigint): Argument =>
    toMoment(cell, spelling || undefined, hasTime === 1n),
  csvmock_to_boolean: toBoolean,
  csvmock_if_json: ifJson,
  csvmock_fold: foldCase,
  csvmock_pattern: checkedPattern,
  csvmock_is_plain: (pattern: Argument): Argument => BigInt(needsNoFolding(checkedPattern(pattern))),
} as const;

const TOTALS = {
  csvmock_sum: (total: Total): Argument => total.sum(),
  csvmock_total: (total: Total): Argument => Number(total.sum() ?? 0),
  csvmock_avg: (total: Total): Argument => total.average(),
} as const;

/** Registering a function again would expire every prepared statement. */
const installed = new WeakSet<Database>();

/** Indexes on dates call these, so a connection needs them before it writes to a table that has one. */
export function installSqlFunctions(sqlite: Database): void {
  if (installed.has(sqlite)) return;
  installed.add(sqlite);
  for (const [name, run] of Object.entries(FUNCTIONS)) {
    const options = { deterministic: true, safeIntegers: true, varargs: run === calculate };
    sqlite.function(name, options, run as (...cells: unknown[]) => unknown);
  }
  for (const [name, result] of Object.entries(TOTALS)) {
    sqlite.aggregate<Total>(name, {
      deterministic: true,
      safeIntegers: true,
      start: () => new Total(),
      step: (total, cell: unknown) => total.include(cell as Argument, 1),
      inverse: (total, cell: unknown): Total => {
        total.include(cell as Argument, -1);
        return total;
      },
      result,
    });
  }
}
