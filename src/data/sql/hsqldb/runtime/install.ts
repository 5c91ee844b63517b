import type { Database } from 'better-sqlite3';
import type { Cell } from '../../../model/table.js';
import { COMPUTED_FUNCTIONS } from '../functions/function-table.js';
import { sqliteName } from '../translate/value.js';
import { ACCUMULATORS, type Accumulator } from './aggregates.js';
import { PRIMITIVES } from './primitives.js';

type Implementation = (...cells: never[]) => unknown;

/** Translation has checked the arguments' types, so they are passed on unchecked. */
function nullOnNull(run: Implementation): (...cells: unknown[]) => unknown {
  return (...cells) => (cells.includes(null) ? null : run(...(cells as never[])));
}

function installAggregate(database: Database, name: string, start: (setting?: Cell) => Accumulator): void {
  database.aggregate<Accumulator | null>(sqliteName(name), {
    varargs: true,
    safeIntegers: true,
    start: null,
    step(state, ...cells: unknown[]): Accumulator | null {
      const [cell = null, setting] = cells as Cell[];
      if (cell === null) return state;
      const accumulator = state ?? start(setting);
      accumulator.add(cell);
      return accumulator;
    },
    result: (state): Cell => state?.result() ?? null,
  });
}

/** The functions do not depend on the script, and registering one again would expire every prepared statement. */
const installed = new WeakSet<Database>();

export function installFunctions(database: Database): void {
  if (installed.has(database)) return;
  installed.add(database);
  for (const [name, run] of Object.entries(PRIMITIVES)) {
    database.function(sqliteName(name), { varargs: true, deterministic: true, safeIntegers: true }, nullOnNull(run));
  }
  for (const [name, { run, gives, varies }] of COMPUTED_FUNCTIONS) {
    const isWhole = gives.kind === 'integer' || gives.kind === 'boolean';
    const whole: Implementation = (...cells) => BigInt(run(...cells) as number | boolean);
    const options = { varargs: true, deterministic: !varies, safeIntegers: false };
    database.function(sqliteName(name), options, nullOnNull(isWhole ? whole : run));
  }
  for (const [name, start] of Object.entries(ACCUMULATORS)) installAggregate(database, name, start);
}
