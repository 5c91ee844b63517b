import { performance } from 'node:perf_hooks';
import { grouped } from '../../base/errors/counts.js';
import { MockError } from '../../base/errors/mock-error.js';
import { withTimeLimit } from '../../base/errors/time-limit.js';
import type { Cell } from '../model/table.js';
import type { ChangeSet, WriteCounters } from '../store/changes/change-set.js';
import { Draft, type RowEdit, type Written } from '../store/changes/draft.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import { MOST_ROWS_AT_ONCE } from '../store/changes/table-changes.js';
import type { Statement } from './compile.js';
import type { Datum } from './dialect.js';
import type { RunState, SqlEngine } from './engine.js';
import { explainRunError } from './explain-error.js';
import type { Filling } from './fill.js';
import type { Layout } from './layout.js';
import { missesChanges, rowLookedUp } from './look-ups.js';
import { NewKeys } from './new-keys.js';
import { TimeLimits } from './time-limits.js';
import { type Risk, rowsAllowed } from './tuning/guard-statement.js';

/** Sorting rows and going through them takes about this many times as long as gathering them did. */
const SORTING_COST = 3;
/** Before this many checks of the time, a statement has gathered too few rows for their sorting to matter. */
const CHECKS_BEFORE_SORTING_COUNTS = 40;
/** Preparing a statement with more values than this takes too long. */
const MOST_VALUES_AT_ONCE = 2_000;

const NO_KEYS = new NewKeys(0n);

export type Row = readonly Cell[];

/** The rows of a query that has none of its own, and of a write without `RETURNING` that changed something. */
export const ONE_EMPTY_ROW: readonly Row[] = [[]];

/** Why a request was stopped before it held up the others. What it answered then means nothing. */
export type Interruption =
  /** Its SQL outlasted its time budget. `tables` are those of its last statement. */
  | { readonly kind: 'time'; readonly ms: number; readonly tables: readonly SwitchedTable[] }
  /** It might not be stopped in time, or it writes very many rows. An index on one of `tables` may change that. */
  | { readonly kind: 'size'; readonly tables: readonly SwitchedTable[] }
  /** It can run here once `ready` resolves. */
  | { readonly kind: 'early'; ready(): Promise<void> };

/** The SQL of one request on one sandbox's rows: all of its writes or none, its time limits and one count of rows. */
export class Session implements RunState {
  counters: WriteCounters;
  newKeys = NO_KEYS;
  /** Of `--max-rows`. */
  rowsLeft: number;
  /** The writes up to this mark are known to hold to the model's rules. */
  checkedWrites = 0;
  protected readonly time: TimeLimits;
  private readonly isHurried: boolean;
  private interrupted: Interruption | undefined;
  private tables: readonly SwitchedTable[] = [];
  private draft: Draft | undefined;
  /** Of the running statement, if it has a risk and other requests may be waiting. */
  private watch:
    | { readonly sorts: boolean; readonly started: number; readonly mostChecks: number; checks: number }
    | undefined;

  /** With `budgetMs` it gives way to other requests: see `interruption`. */
  constructor(
    readonly engine: SqlEngine,
    private readonly changes: ChangeSet,
    budgetMs?: number,
  ) {
    this.time = new TimeLimits(engine.limits.queryTimeout, budgetMs);
    this.isHurried = budgetMs !== undefined;
    this.rowsLeft = engine.limits.maxRows;
    this.counters = changes.counters;
    engine.running = this;
  }

  /** When the last statement ended. */
  get now(): number {
    return this.time.now;
  }

  get interruption(): Interruption | undefined {
    const { time, tables } = this;
    return this.interrupted ?? (time.isOverBudget ? { kind: 'time', ms: time.msSpent, tables } : undefined);
  }

  statement(layout: Layout, filling: Filling): Statement {
    if (this.isHurried && filling.values.length > MOST_VALUES_AT_ONCE) throw this.giveWay({ kind: 'size', tables: [] });
    return this.engine.cached(layout, filling) ?? this.excused(() => this.engine.prepare(layout, filling));
  }

  run(statement: Statement, values: readonly Datum[], firstOnly: boolean): readonly Row[] {
    let rows: readonly Row[];
    try {
      const bound = statement.bindings.map((binding) => binding(values));
      this.tables = this.engine.tablesOf(statement);
      for (const table of this.tables)
        if (!this.showsEnough(table, statement, bound)) this.show(table, statement.writes);
      if (
        this.tables.some(
          ({ table, inService }) => !inService.isNumberedRight() && statement.numberedTables.includes(table),
        )
      ) {
        return this.run(
          this.excused(() => statement.forAnyKeys()),
          values,
          firstOnly,
        );
      }
      if (statement.risk && this.isHurried) this.beware(statement.risk);
      rows = this.execute(statement, bound, firstOnly);
    } catch (error) {
      this.time.now = performance.now();
      throw explainRunError(error, statement, values);
    } finally {
      this.watch = undefined;
    }
    this.countRows(rows.length);
    this.time.check();
    return rows;
  }

  checkTime(): void {
    const { time, watch } = this;
    time.check();
    if (!watch) return;
    if (++watch.checks > watch.mostChecks) throw this.giveWay({ kind: 'size', tables: this.tables });
    if (watch.sorts && watch.checks > CHECKS_BEFORE_SORTING_COUNTS) time.foresee(watch.started, SORTING_COST);
  }

  /** A point among the request's writes. */
  get writeMark(): number {
    return this.draft?.mark ?? 0;
  }

  writtenSince(mark: number): ReadonlyMap<string, readonly RowEdit[]> {
    return this.draft?.since(mark) ?? new Map();
  }

  undoTo(mark: number): void {
    this.draft?.undoTo(mark);
    this.checkedWrites = Math.min(this.checkedWrites, mark);
  }

  /** The same text for as long as the statement's tables have the same rows. Undefined once the request has written. */
  versionOfRows(statement: Statement): string | undefined {
    if (this.draft) return undefined;
    const changes = this.engine.tablesOf(statement).map((table) => this.changes.changesTo(table));
    return changes.map(({ serial, stamp }) => `${serial}.${stamp};`).join('');
  }

  /** The highest key that a row of the table has had and may have lost in this sandbox, or 0. */
  highestPastKey(table: string): bigint {
    const [earlier, now] = [this.changes.pastKeys.get(table) ?? 0n, this.draft?.find(table)?.highestKey ?? 0n];
    return earlier > now ? earlier : now;
  }

  /** Gives a row's fields that are no columns, as JSON text. Undefined for a table in which no row can have any. */
  extraFieldsIn(name: string): ((id: bigint) => string | undefined) | undefined {
    const table = this.changes.tables.size > 0 ? this.engine.switcher.find(name) : undefined;
    if (!table) return undefined;
    const [{ states }, open] = [this.changes.changesTo(table), this.draft?.find(name)];
    return (id): string | undefined => {
      const isWritten = open && (open.extraFields.has(id) || open.rows.get(id) === true);
      return isWritten ? (open.extraFields.get(id) ?? undefined) : table.file.extraFieldsOf(states.get(id));
    };
  }

  /** Those of each row that has any, as they were before this request. */
  allExtraFields(name: string): string[] {
    const table = this.engine.switcher.find(name);
    return table
      ? [...this.changes.changesTo(table).states.values()].flatMap((state) => table.file.extraFieldsOf(state) ?? [])
      : [];
  }

  /** Of a row that the last statement wrote. */
  setExtraFields(table: string, id: bigint, json: string | undefined): void {
    this.draft?.find(table)?.extraFields.set(id, json ?? null);
  }

  /** Keeps or undoes the request's writes. */
  end(keep: boolean): void {
    const { draft } = this;
    if (!draft) return;
    this.draft = undefined;
    if (keep && !this.interruption) this.keep(draft.read());
    draft.settle();
  }

  protected keep(written: Written): void {
    const { changes } = this;
    changes.commit(
      written.flatMap(([table, rows]) => rows.flatMap((row) => changes.changeOf(table, row) ?? [])),
      this.counters,
    );
  }

  /** For work that is our cost, not the query's. */
  excused<T>(work: () => T): T {
    const started = performance.now();
    try {
      return work();
    } finally {
      this.time.excuse(started);
    }
  }

  protected execute(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    return statement.writes ? this.write(statement, bound) : this.read(statement, bound, firstOnly);
  }

  private beware(risk: Risk): void {
    const mostChecks = rowsAllowed(risk, (name) => {
      const table = this.engine.switcher.find(name);
      return table ? table.file.count + table.inService.holds.size : Number.POSITIVE_INFINITY;
    });
    if (!(mostChecks >= 0)) throw this.giveWay({ kind: 'size', tables: this.tables });
    this.watch = { sorts: risk.sorts, started: this.time.now, mostChecks, checks: 0 };
  }

  /** A look-up by a key needs one of the sandbox's changed rows at most. */
  private showsEnough(table: SwitchedTable, { lookUps }: Statement, bound: readonly Cell[]): boolean {
    const changes = this.changes.changesTo(table);
    if (table.shows(changes) || this.draft?.isOpen(table)) return false;
    const id = this.engine.copying ? undefined : rowLookedUp(lookUps, bound, table.table);
    return (id !== undefined && table.showRow(changes, id)) || missesChanges(lookUps, bound, table, this.changes);
  }

  /** Makes the table show the sandbox's rows, unless it shows them with this request's writes. */
  private show(table: SwitchedTable, toWrite: boolean): void {
    if (this.draft?.isOpen(table)) return;
    const changes = toWrite ? this.changes.ownChangesTo(table) : this.changes.changesTo(table);
    if (!toWrite && table.shows(changes)) return;
    this.engine.database.willChange();
    const lock = this.engine.copying ?? (toWrite ? this.changes.writeLock.blocking([table]) : undefined);
    if (lock && this.isHurried) throw this.giveWay({ kind: 'early', ready: (): Promise<void> => lock });
    if (!table.shows(changes) && !this.excused(() => table.show(changes, this.isHurried))) {
      throw this.giveWay({ kind: 'early', ready: (): Promise<void> => table.prepare(this.changes.changesTo(table)) });
    }
    if (!toWrite) return;
    this.draft ??= new Draft(this.engine.switcher);
    this.draft.open(table);
  }

  private read(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    const { prepared, isBounded, matchesPatterns } = statement;
    if (matchesPatterns) return this.readWatched(statement, bound, firstOnly);
    if (firstOnly) {
      const row = prepared.get(...bound) as Row | undefined;
      return row ? [row] : [];
    }
    if (isBounded) return prepared.all(...bound) as Row[];
    const rows: Row[] = [];
    for (const row of prepared.iterate(...bound)) if (rows.push(row as Row) > this.rowsLeft) break;
    return rows;
  }

  /** A regular expression never checks the time, so it is interrupted from outside. */
  private watched<T>(work: () => T): T {
    return withTimeLimit(this.time.msLeft, work, () => this.time.timeIsUp());
  }

  private readWatched(statement: Statement, bound: readonly Cell[], firstOnly: boolean): readonly Row[] {
    const iterator = statement.prepared.iterate(...bound);
    const rows: Row[] = [];
    const collect = (): void => {
      for (const row of iterator) if (rows.push(row as Row) > this.rowsLeft || firstOnly) break;
    };
    try {
      this.watched(collect);
      return rows;
    } finally {
      iterator.return?.();
    }
  }

  private write(statement: Statement, bound: readonly Cell[]): readonly Row[] {
    const { prepared, highestKey } = statement;
    const draft = this.draft ?? new Draft(this.engine.switcher);
    if (highestKey) this.newKeys = new NewKeys(highestKey.get() as bigint);
    const onRow = (id: bigint, isNew: boolean): void => {
      if (isNew) this.counters = { ...this.counters, lastId: id };
      if (this.isHurried && draft.size >= MOST_ROWS_AT_ONCE) throw this.giveWay({ kind: 'size', tables: [] });
      if (draft.size % 256 === 0) this.time.check();
    };
    const run = (): number => prepared.run(...bound).changes;
    const result = draft.record(onRow, () => {
      if (prepared.reader) return this.read(statement, bound, false);
      return statement.matchesPatterns ? this.watched(run) : run();
    });
    const changes = typeof result === 'number' ? result : result.length;
    this.counters = { ...this.counters, changes: BigInt(changes) };
    if (typeof result !== 'number') return result;
    this.countRows(Math.max(0, changes - 1));
    return changes > 0 ? ONE_EMPTY_ROW : [];
  }

  /** Throws once the request has had too many. */
  countRows(rows: number): void {
    this.rowsLeft -= rows;
    if (this.rowsLeft >= 0) return;
    const limit = grouped(this.engine.limits.maxRows);
    throw new MockError(
      `the request's queries gave more than ${limit} rows. Add a filter or a LIMIT, or raise --max-rows.`,
    );
  }

  private giveWay(interruption: Interruption): MockError {
    this.interrupted = interruption;
    return new MockError('the request gave way to others.');
  }
}
