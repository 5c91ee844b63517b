import type { Statement as Prepared } from 'better-sqlite3';
import { MockError } from '../../base/errors/mock-error.js';
import { quoteName, type Table } from '../model/table.js';
import type { TableDatabase } from '../store/database.js';
import { numberedKey } from '../store/writes.js';
import { shapeOf } from './datum.js';
import type { Binding, Datum, Dialect, JsonValues, ResultColumn } from './dialect.js';
import { explainPrepareError } from './explain-error.js';
import { type Positional, preparePositional, prepareToDescribe } from './markers.js';
import { foldOptionalFilters } from './optional-filters.js';
import { type Outline, outlineOf } from './outline/outline.js';
import { Resolver } from './outline/resolver.js';
import { oneStatement, refuseReservedTables } from './permitted.js';
import { applyEdits, type Edit, insertAfter } from './tokens.js';
import { chooseIndexes } from './tuning/choose-indexes.js';
import { type Guarded, guardStatement, type Risk, withRisk } from './tuning/guard-statement.js';
import { keepOrder } from './tuning/keep-order.js';

/** One shape of a query, ready to bind and run. */
export interface Statement {
  /** As the user would recognise it, with `?1`, `?2`… for values. */
  readonly shown: string;
  readonly prepared: Prepared;
  /** One for each `?` of `prepared`. */
  readonly bindings: readonly Binding[];
  readonly columns: readonly ResultColumn[];
  readonly writes: boolean;
  /** For an insert into a table that numbers its rows: gives the highest key in use. */
  readonly highestKey: Prepared | undefined;
  /** Its `LIMIT` keeps it from returning far more rows than a request may have. */
  readonly isBounded: boolean;
  /** It calls a regular expression, which can take for ever without the clock being asked. */
  readonly matchesPatterns: boolean;
  /** Undefined if it can be stopped at any moment, whatever the tables hold. */
  readonly risk: Risk | undefined;
  /** What runs, but is unlikely to mean what its author thinks. */
  readonly warnings: readonly string[];
  readonly jsonValues: JsonValues | undefined;
}

export interface CompileContext {
  readonly database: TableDatabase;
  readonly dialect: Dialect;
  readonly maxRows: number;
  readonly aggregates: ReadonlySet<string>;
  /** Refuse writes, and make no index for a statement that may never run again. */
  readonly adHoc: boolean;
  readonly computedBooleans?: boolean;
  /** `keys` are the terms of a `CREATE INDEX`. The index may come later, or never. */
  ensureIndex(table: Table, keys: readonly string[]): void;
}

export function compile(shown: string, values: readonly Datum[], context: CompileContext): Statement {
  const { database, dialect, computedBooleans } = context;
  const folded = foldOptionalFilters(oneStatement(shown), values);
  const translation = dialect.translate({ sql: folded, parameters: values.map(shapeOf), computedBooleans }, database);
  const outline = outlineOf(translation.sql);
  refuseReservedTables(outline, (name) => database.peek(name) !== undefined);
  // The author's own text gives the errors and the labels.
  const written = prepareAsWritten(outline, database);
  if (context.adHoc && !written.readonly) throw new MockError(`${outline.verb} is not allowed here: this only reads.`);
  const target = written.readonly ? undefined : database.find(outline.tokens[outline.target ?? -1]?.text ?? '');
  const resolver = new Resolver(outline, database.sqlite, database);
  for (const { table, keys } of context.adHoc ? [] : chooseIndexes(resolver)) context.ensureIndex(table, keys);
  const bound = rowBound(outline, context.maxRows);
  const { prepared, markers, risk } = prepareTuned(resolver, bound ?? [], context);
  return {
    shown,
    prepared: prepared.reader ? prepared.raw().safeIntegers() : prepared,
    bindings: markers.map((marker) => translation.bindings[marker] ?? unbound),
    columns: translation.columns(written.reader ? written.columns() : []),
    writes: !written.readonly,
    highestKey: target && highestKeyOf(target, database),
    isBounded: bound !== undefined,
    matchesPatterns: outline.tokens.some(({ key }) => key.includes('REGEXP')),
    risk,
    warnings: translation.warnings ?? [],
    jsonValues: translation.jsonValues,
  };
}

function unbound(): never {
  throw new Error('the dialect gave no binding for a marker');
}

function prepareAsWritten(outline: Outline, database: TableDatabase): Prepared {
  try {
    return prepareToDescribe(outline.sql, database.sqlite);
  } catch (error) {
    throw explainPrepareError(error, outline, database);
  }
}

function highestKeyOf(table: Table, { sqlite }: TableDatabase): Prepared | undefined {
  const key = numberedKey(table);
  if (!key) return undefined;
  const sql = `SELECT CAST(coalesce(max(${quoteName(key.name)}), 0) AS INTEGER) FROM ${quoteName(table.name)}`;
  return sqlite.prepare(sql).pluck().safeIntegers();
}

/** The edits that hold a query to one row over the limit, or undefined if its rows must be counted as they come. */
function rowBound({ tokens, cores, verb }: Outline, maxRows: number): Edit[] | undefined {
  const last = cores.findLast((core) => core.usedBy === undefined);
  if (verb !== 'SELECT' || last?.end !== tokens.length) return undefined;
  const { limit } = last.clauses;
  if (!limit) return [insertAfter(tokens, tokens.length - 1, ` LIMIT ${maxRows + 1}`)];
  const isLiteral = limit.to === limit.from + 1 || tokens[limit.from + 1]?.key === 'OFFSET';
  return isLiteral && Number(tokens[limit.from]?.text) <= maxRows ? [] : undefined;
}

function prepareTuned(resolver: Resolver, bound: readonly Edit[], context: CompileContext): Guarded {
  const { sqlite } = context.database;
  const tuned = (edits: readonly Edit[]): Positional =>
    preparePositional(applyEdits(resolver.outline.sql, [...edits, ...bound]), sqlite);
  const order = keepOrder(resolver, context.aggregates);
  // Some forms leave no room for an order, such as a table that is joined to itself under one name, or for a guard.
  return (
    unlessRefused(() => guardStatement(resolver, (guards) => tuned([...guards, ...order]), sqlite)) ??
    unlessRefused(() => guardStatement(resolver, tuned, sqlite)) ??
    withRisk(tuned([]), sqlite)
  );
}

function unlessRefused(prepare: () => Guarded): Guarded | undefined {
  try {
    return prepare();
  } catch {
    return undefined;
  }
}
