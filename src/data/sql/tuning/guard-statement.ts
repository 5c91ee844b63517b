import type { Database } from 'better-sqlite3';
import { quoteName } from '../../model/table.js';
import type { Positional } from '../markers.js';
import type { ResolvedSql } from '../sqlite/syntax/resolve.js';
import type { Edit } from '../tokens.js';
import { bytecodeOf } from './bytecode.js';
import { type Proof, proveLoops } from './loop-proof.js';
import { branchGuards, ROWS_PER_CHECK, timeGuards } from './time-guards.js';

/** About as many rows as SQLite reads, or indexes for a join, in 20 ms. */
const MOST_UNGUARDED_ROWS = 40_000;
/** About as many rows as SQLite counts in an index, or passes over for an `OFFSET`, in 25 ms. */
const MOST_PASSED_ROWS = 1_000_000;
const MOST_COUNT_INSTRUCTIONS = 30;
const MOST_PAGE_ROWS = 1_001;
/** Where each row visits every other, as in some window frames, this many visits are allowed. */
const MOST_SQUARED_VISITS = 250_000;

/** What a statement may do while it cannot be stopped. Most have none. */
export interface Risk {
  /** The tables that it reads without a guard: once, and for each row of another loop. */
  readonly readOnce: readonly string[];
  readonly readAgain: readonly string[];
  /** A factor for the fixed lists that it goes through for each row. Infinite if it has a loop that nothing bounds. */
  readonly listRows: number;
  readonly sorts: boolean;
  /** If this is finite, each row asks the clock, and the work is short only while there are no more rows than this. */
  readonly mostRows: number;
}

export interface Guarded extends Positional {
  readonly risk: Risk | undefined;
}

/** One call can make a gigabyte, unless its size is a small literal, as for a random id. */
const MAY_MAKE_LARGE_BLOB = /\b(?:zero|random)blob\b(?!\s*\(\s*\d{1,3}\s*\))/i;

const ENDLESS = Number.POSITIVE_INFINITY;
const UNPROVEN: Risk = { readOnce: [], readAgain: [], listRows: ENDLESS, sorts: false, mostRows: 0 };

/** How often the statement may call the clock before it must move to a child process. Below zero it must start there. */
export function rowsAllowed(
  { readOnce, readAgain, listRows, mostRows }: Risk,
  sizeOf: (table: string) => number,
): number {
  const once = readOnce.reduce((sum, table) => sum + sizeOf(table), 0);
  const each = readAgain.reduce((product, table) => product * Math.max(1, sizeOf(table)), listRows);
  return (ROWS_PER_CHECK + once) * each > MOST_UNGUARDED_ROWS ? -1 : (mostRows - once * each) / each;
}

const isHarmless = ({ readOnce, readAgain, listRows, sorts, squarings }: Proof): boolean =>
  readOnce.length + readAgain.length + squarings === 0 && listRows === 1 && !sorts;

function prove(statement: Positional, sqlite: Database, countsOnLimit: boolean): Proof | undefined {
  if (MAY_MAKE_LARGE_BLOB.test(statement.prepared.source)) return undefined;
  return proveLoops(bytecodeOf(statement, sqlite), countsOnLimit);
}

function riskOf(proof: Proof | undefined, sqlite: Database): Risk | undefined {
  if (!proof) return UNPROVEN;
  if (isHarmless(proof)) return undefined;
  const { readOnce, readAgain, listRows, sorts, squarings, fixedRows } = proof;
  const tableAt = (page: number): string =>
    sqlite.prepare('SELECT tbl_name FROM sqlite_schema WHERE rootpage = ?').pluck().get(page) as string;
  const mostRows = squarings === 0 ? ENDLESS : MOST_SQUARED_VISITS ** (0.5 ** squarings) - fixedRows;
  return { readOnce: readOnce.map(tableAt), readAgain: readAgain.map(tableAt), listRows, sorts, mostRows };
}

/** One pass that does next to nothing for each row, so that a guard would cost it as much again. */
function isQuickPass(
  { blocks: [block], statement, tokens }: ResolvedSql,
  bare: Positional,
  proof: Proof,
  sqlite: Database,
): boolean {
  const table = block?.sources[0]?.table;
  if (!table || proof.readOnce.length !== 1 || !isHarmless({ ...proof, readOnce: [] })) return false;
  if (block.node.kind !== 'select' || block.node.group.length > 0) return false;
  const program = bytecodeOf(bare, sqlite);
  if (program.some(({ name }) => name === 'Function')) return false;
  const counts = program.filter(({ name }) => name === 'AggStep');
  // Only an index has a description of its key.
  const readsIndex = program.every(({ name, p4 }) => name !== 'OpenRead' || p4.startsWith('k('));
  const isCount = counts.length === 1 && counts[0]?.p4 === 'count(0)' && program.length <= MOST_COUNT_INSTRUCTIONS;
  const [limit] = statement.kind === 'query' ? statement.limit : [];
  const isShort =
    limit?.kind === 'literal' && Number(limit.token.text) <= MOST_PAGE_ROWS && tokens[limit.to]?.key === 'OFFSET';
  const isPage = isShort && counts.length === 0 && !block.node.where && !tokens.some(({ key }) => key === 'DISTINCT');
  const rows = (): number =>
    sqlite
      .prepare(`SELECT count(*) FROM ${quoteName(table.name)}`)
      .pluck()
      .get() as number;
  return (isPage || (isCount && readsIndex)) && rows() <= MOST_PASSED_ROWS;
}

/** Prepares the statement with the cheapest guards that SQLite's program for it shows to be enough. */
export function guardStatement(
  resolved: ResolvedSql,
  prepare: (guards: readonly Edit[]) => Positional,
  sqlite: Database,
): Guarded {
  const { blocks, tokens, statement } = resolved;
  if (blocks.length === 1 && blocks[0]?.sources.length === 1 && statement.commonTables.length === 0) {
    // A look-up by a unique key has no loop, and a page that an index gives in order has a short one.
    const bare = prepare([]);
    const proof = prove(bare, sqlite, true);
    if (proof && (isHarmless(proof) || isQuickPass(resolved, bare, proof, sqlite))) return { ...bare, risk: undefined };
  }
  const attempt = (isEveryRow: boolean, inBranches: boolean): Guarded => {
    const branches = inBranches ? branchGuards(resolved, isEveryRow) : [];
    return withRisk(prepare([...timeGuards(resolved, isEveryRow), ...branches]), sqlite);
  };
  const plain = attempt(false, false);
  const mayBranch = plain.risk !== UNPROVEN && readsOf(plain) > 0 && tokens.some(({ key }) => key === 'OR');
  const branched = mayBranch ? attempt(false, true) : plain;
  const best = readsOf(branched) < readsOf(plain) ? branched : plain;
  const mostRows = best.risk?.mostRows ?? ENDLESS;
  return mostRows > 0 && mostRows < ENDLESS ? attempt(true, best !== plain) : best;
}

export function withRisk(statement: Positional, sqlite: Database): Guarded {
  return { ...statement, risk: riskOf(prove(statement, sqlite, false), sqlite) };
}

function readsOf({ risk }: Guarded): number {
  return risk === UNPROVEN ? ENDLESS : (risk?.readOnce.length ?? 0) + (risk?.readAgain.length ?? 0);
}
