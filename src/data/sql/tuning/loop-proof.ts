import { ADVANCES, INSERTS, type Instruction, names } from './bytecode.js';
import { cyclesIn, flowOf, goesBackOnce, type Vertex } from './flow.js';
import { Repeats } from './repeats.js';
import { CLOCK_FUNCTION } from './time-guards.js';

/*
 * SQLite cannot be interrupted, so a statement may run on the serving thread only if each of its loops passes a time
 * guard or is known to be short. The planner decides where a guard ends up, so this reads the compiled program.
 */

/** All that a program can do between two looks at the clock, beyond a fixed amount of work for each row. */
export interface Proof {
  /** The root pages of the tables and indexes that it reads without a guard: once, and for each row of another loop. */
  readonly readOnce: readonly number[];
  readonly readAgain: readonly number[];
  /** The product of the lengths of the fixed lists that it goes through for each row of another loop. */
  readonly listRows: number;
  /** It gathers rows, and then sorts them without a guard. */
  readonly sorts: boolean;
  /** How many times it can go through gathered rows once for each of them, as a window frame with `EXCLUDE` does. */
  readonly squarings: number;
  /** At most this many rows come from its text and not from a loop. */
  readonly fixedRows: number;
}

const OPENS_STORED = names('OpenRead OpenWrite ReopenIdx');
/** Window functions whose value for a row costs the same however many rows the frame holds. */
const STEADY_WINDOW =
  /^(?:(?:csvmock_)?(?:sum|total|avg)|count|min|max|row_number|(?:dense_|percent_)?rank|cume_dist|ntile|(?:first|last|nth)_value|lead|lag)\(/;
const SORTING_AGGREGATE = /median|percentile/;

type EdgeTest = (from: Vertex, to: Vertex) => boolean;

const advances: EdgeTest = ({ instruction: { name, p2 } }, to) => ADVANCES.has(name) && to.address === p2;

/** The addresses that ask the clock, or decide whether this row does. */
function guardsIn(program: readonly Instruction[]): Set<number> {
  const calls = (at: number, name: string): boolean =>
    program[at]?.name === 'Function' && program[at].p4.startsWith(`${name}(`);
  const drawsRandom = (at: number): boolean => {
    if (!calls(at, 'random')) return false;
    const [mask, branch] = program.slice(at + 1, at + 4).filter(({ name }, offset) => offset > 0 || name !== 'Integer');
    if (mask?.name !== 'BitAnd' || branch?.name !== 'IfNot') return false;
    const skip = program[branch.p2 - 1];
    return skip?.name === 'Goto' && calls(skip.p2 - 1, CLOCK_FUNCTION);
  };
  const dividesRowNumber = (at: number): boolean => {
    if (!program[at]?.name.endsWith('Rowid')) return false;
    const [remainder, branch] = program.slice(at + 1, at + 4).filter(({ name }) => name !== 'Integer');
    return remainder?.name === 'Remainder' && branch?.name === 'If' && calls(branch.p2 - 2, CLOCK_FUNCTION);
  };
  return new Set(
    [...program.keys()].filter((at) => calls(at, CLOCK_FUNCTION) || drawsRandom(at) || dividesRowNumber(at)),
  );
}

/**
 * Shows that every loop of the program asks the clock, or else ends after rows that are counted in the proof or that
 * a guarded loop gathered. Undefined if some loop does neither. `countsOnLimit` accepts a small `LIMIT` as an end.
 */
export function proveLoops(program: readonly Instruction[], countsOnLimit: boolean): Proof | undefined {
  const flow = flowOf(program);
  if (!flow) return undefined;
  const repeats = new Repeats(program, flow);
  const guards = guardsIn(program);
  const isUnguarded: EdgeTest = ({ address, instruction: { name, p1, p2 } }, to) => {
    if (guards.has(address)) return false;
    // A branch of an OR passes over a row that an earlier branch has taken through the guard.
    if (to.address !== address + 1) return name !== 'RowSetTest';
    // These have just taken a row from a coroutine, from a write's list of rows, or from what a limit allows.
    if ((name === 'Yield' && p2 > 0) || name === 'RowSetRead') return false;
    return !(countsOnLimit && name === 'DecrJumpZero' && repeats.startsSmall(p1) && repeats.isSetOnce(p1));
  };
  const isOnce: EdgeTest = (from, to) => goesBackOnce(program, from, to);
  const cursors = cyclesIn(flow, (from, to) => isUnguarded(from, to) && !isOnce(from, to)).flatMap((cycle) => {
    const members = new Set(cycle);
    const loops = cycle.filter((vertex) => vertex.next.some((to) => members.has(to) && advances(vertex, to)));
    return loops.map(({ instruction }) => instruction.p1);
  });
  const isLeft: EdgeTest = (from, to) => isUnguarded(from, to) && !advances(from, to);
  return allEnd(flow, isLeft, isOnce, repeats) ? weigh(program, repeats, new Set(cursors)) : undefined;
}

/** For the cycles that neither ask the clock nor take a cursor's next row. */
function allEnd(flow: readonly Vertex[], isLeft: EdgeTest, isOnce: EdgeTest, repeats: Repeats): boolean {
  const left = cyclesIn(flow, isLeft).flat();
  const filled = new Set(left.flatMap(({ instruction: { name, p1 } }) => (INSERTS.has(name) ? [p1] : [])));
  const leadsToEnd: EdgeTest = ({ instruction: { name, p1, p2, p3 } }, to) => {
    // A recursive query takes rows from a queue, which ends unless it also adds some.
    if (name === 'Delete') return !filled.has(p1);
    // A window leaves its loops at the end of a partition, and counts down the offsets of its frame.
    if (name === 'Next') return repeats.isWindowCursor(p1);
    return name === 'IfPos' && p3 > 0 && to.address === p2 && repeats.startsSmall(p1);
  };
  return (
    left.length === 0 ||
    cyclesIn(flow, (from, to) => isLeft(from, to) && !isOnce(from, to) && !leadsToEnd(from, to)).length === 0
  );
}

/** `cursors` are those whose loops have no guard. */
function weigh(program: readonly Instruction[], repeats: Repeats, cursors: ReadonlySet<number>): Proof {
  const readOnce: number[] = [];
  const readAgain: number[] = [];
  let listRows = 1;
  let squarings = Number(program.some(({ name, p4 }) => name === 'AggValue' && !STEADY_WINDOW.test(p4)));
  for (const cursor of cursors) {
    const page = program.find(({ name, p1 }) => OPENS_STORED.has(name) && p1 === cursor)?.p2;
    const revisits = repeats.revisits(cursor);
    if (page !== undefined) (revisits ? readAgain : readOnce).push(page);
    else if (revisits) {
      const size = repeats.fixedSizeOf(cursor);
      if (size === undefined) squarings++;
      else listRows *= Math.max(1, size);
    }
  }
  const sorts = program.some(
    ({ name, p4 }) =>
      name === 'SorterSort' || name === 'ResetSorter' || (name === 'AggFinal' && SORTING_AGGREGATE.test(p4)),
  );
  const fixedRows = program.filter(({ name }) => INSERTS.has(name) || name === 'Yield').length;
  return { readOnce, readAgain, listRows, sorts, squarings, fixedRows };
}
