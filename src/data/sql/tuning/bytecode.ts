import type { Database } from 'better-sqlite3';
import type { Positional } from '../markers.js';

/** One instruction of SQLite's virtual machine: https://www.sqlite.org/opcode.html */
export interface Instruction {
  readonly name: string;
  readonly p1: number;
  readonly p2: number;
  readonly p3: number;
  readonly p4: string;
}

export const names = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));
export const ADVANCES = names('Next Prev SorterNext');
export const INSERTS = names('Insert IdxInsert SorterInsert');

/** They go on at `p2` or at the next instruction. A test holds the list against the SQLite that is installed. */
export const BRANCHES = names(
  `VFilter MustBeInt Once If IfNot IsType IfNullRow SeekLT SeekLE SeekGE SeekGT IfNotOpen IfNoHope NoConflict NotFound
  Found SeekRowid NotExists Last IfSizeBetween SorterSort Sort Rewind IfEmpty SorterNext Prev Next IdxLE IdxGT IdxLT
  IdxGE IFindKey RowSetRead RowSetTest Program IsNull NotNull Ne Eq Gt Le Lt Ge ElseEq FkIfZero IfPos IfNotZero
  DecrJumpZero IncrVacuum VNext Filter Yield SeekScan SorterCompare SequenceTest`,
);

type ExplainRow = readonly [number, string, number, number, number, string | null];

/** The statement's own instructions. Those of its triggers, which are ours and have no loop, are left out. */
export function bytecodeOf({ prepared, markers }: Positional, sqlite: Database): Instruction[] {
  const explain = sqlite.prepare(`EXPLAIN ${prepared.source}`).raw();
  const rows = explain.all(markers.map(() => null)) as ExplainRow[];
  return rows
    .filter(([address], at) => address === at)
    .map(([, name, p1, p2, p3, p4]) => ({ name, p1, p2, p3, p4: p4 ?? '' }));
}
