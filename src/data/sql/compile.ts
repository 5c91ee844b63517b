import type { Statement as Prepared } from 'better-sqlite3';
import { MockError } from '../../base/errors/mock-error.js';
import { quoteName, type Table } from '../model/table.js';
import type { TableDatabase } from '../store/database.js';
import { numberedKey } from '../store/numbered-key.js';
import { shapeOf } from './datum.js';
import type { Binding, Datum, Dialect, JsonValues, ResultColumn } from './dialect.js';
import { explainPrepareError } from './explain-error.js';
import { type LookUp, lookUpsIn } from './look-ups.js';
import { type Positional, preparePositional, prepareToDescribe } from './markers.js';
import { announceGivenKeys } from './new-keys.js';
import { nowEdits } from './now.js';
import { foldOptionalFilters } from './optional-filters.js';
import { oneStatement, refuseReservedTables } from './permitted.js';
import { type ResolvedSql, resolveSql } from './sqlite/syntax/resolve.js';
import { applyEdits, type Edit, insertAfter, tokenize } from './tokens.js';
import { chooseIndexes } from './tuning/choose-indexes.js';
import { type Guarded, guardStatement, type Risk, withRisk } from './tuning/guard-statement.js';
import { keepOrder } from './tuning/keep-order.js';
import { byRowNumber, withoutRowNumbers } from './tuning/row-numbers.js';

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
  /** The keys by which it looks up every row that it reads of a table. */
  readonly lookUps: readonly LookUp[];
  /** It is right only while each row of these tables has its number as its `rowNumberKey`. */
  readonly numberedTables: readonly Table[];
  /** The same statement for any keys. It is compiled, with its indexes, when first asked for. */
  forAnyKeys(): Statement;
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
  readonly hasAsciiValues?: boolean;
  /** `keys` are the terms of a `CREATE INDEX`. The index may come later, or never. */
  ensureIndex(table: Table, keys: readonly string[]): void;
}

export function compile(
  shown: string,
  values: readonly Datum[],
  context: CompileContext,
  usesRowNumbers = true,
): Statement {
  const { database, dialect, computedBooleans, hasAsciiValues } = context;
  const folded = foldOptionalFilters(oneStatement(shown), values);
  const translation = dialect.translate(
    { sql: folded, parameters: values.map(shapeOf), computedBooleans, hasAsciiValues },
    database,
  );
  const { sql } = translation;
  const resolved = resolveSql(sql, (name) => database.peek(name));
  const tokens = resolved?.tokens ?? tokenize(sql);
  refuseReservedTables(
    resolved?.tableNames ?? tokens.map(({ text }) => text),
    (name) => database.peek(name) !== undefined,
  );
  // The author's own text gives the errors and the labels.
  const written = prepareAsWritten(sql, database);
  if (!resolved)
    throw new MockError('this SQL has a form that csvmock cannot read. Put names that are keywords in double quotes.');
  const write = resolved.statement.kind === 'write' ? resolved.statement : undefined;
  if (context.adHoc && write) throw new MockError(`${write.verb} is not allowed here: this only reads.`);
  const target = write && database.find(write.table);
  const numbered = usesRowNumbers ? byRowNumber(resolved, context.aggregates) : { tables: [], edits: [] };
  for (const index of context.adHoc ? [] : chooseIndexes(resolved, context.aggregates)) {
    const keys = withoutRowNumbers(index, numbered);
    if (keys.length > 0) context.ensureIndex(index.table, keys);
  }
  let forAnyKeys: Statement | undefined;
  const timed = resolved.edited([...nowEdits(tokens), ...numbered.edits]);
  const { prepared, markers, risk } = prepareTuned(timed.edited(announceGivenKeys(timed)), context);
  return {
    shown,
    prepared: prepared.reader ? prepared.raw().safeIntegers() : prepared,
    bindings: markers.map((marker) => translation.bindings[marker] ?? unbound),
    columns: translation.columns(written.reader ? written.columns() : []),
    writes: !written.readonly,
    highestKey: target && highestKeyOf(target, database),
    isBounded: rowBound(resolved, context.maxRows) !== undefined,
    matchesPatterns: tokens.some(({ key }) => key.includes('REGEXP')),
    risk,
    lookUps: lookUpsIn(resolved, markers),
    numberedTables: numbered.tables,
    forAnyKeys(): Statement {
      forAnyKeys ??= compile(shown, values, context, false);
      return forAnyKeys;
    },
    warnings: translation.warnings ?? [],
    jsonValues: translation.jsonValues,
  };
}

function unbound(): never {
  throw new Error('the dialect gave no binding for a marker');
}

function prepareAsWritten(sql: string, database: TableDatabase): Prepared {
  try {
    return prepareToDescribe(sql, database.sqlite);
  } catch (error) {
    throw explainPrepareError(error, sql, database);
  }
}

function highestKeyOf(table: Table, { sqlite }: TableDatabase): Prepared | undefined {
  const key = numberedKey(table);
  if (!key) return undefined;
  const sql = `SELECT CAST(coalesce(max(${quoteName(key.name)}), 0) AS INTEGER) FROM ${quoteName(table.name)}`;
  return sqlite.prepare(sql).pluck().safeIntegers();
}

/** The edits that hold a query to one row over the limit, or undefined if its rows must be counted as they come. */
function rowBound({ tokens, statement }: ResolvedSql, maxRows: number): Edit[] | undefined {
  if (statement.kind !== 'query' || statement.arms.at(-1)?.kind !== 'select') return undefined;
  const [count] = statement.limit;
  if (!count) return [insertAfter(tokens, tokens.length - 1, ` LIMIT ${maxRows + 1}`)];
  // In `LIMIT m, n` the first number is the offset.
  const isLiteral = count.kind === 'literal' && tokens[count.to]?.key !== ',';
  return isLiteral && Number(count.token.text) <= maxRows ? [] : undefined;
}

function prepareTuned(unordered: ResolvedSql, { database: { sqlite }, aggregates, maxRows }: CompileContext): Guarded {
  const prepare = (resolved: ResolvedSql, guards: readonly Edit[]): Positional =>
    preparePositional(applyEdits(resolved.sql, [...guards, ...(rowBound(resolved, maxRows) ?? [])]), sqlite);
  const guarded = (resolved: ResolvedSql): Guarded =>
    guardStatement(resolved, (guards) => prepare(resolved, guards), sqlite);
  // Some forms leave no room for an order, such as a table that is joined to itself under one name, or for a guard.
  return (
    unlessRefused(() => guarded(keepOrder(unordered, aggregates))) ??
    unlessRefused(() => guarded(unordered)) ??
    withRisk(prepare(unordered, []), sqlite)
  );
}

function unlessRefused(prepare: () => Guarded): Guarded | undefined {
  try {
    return prepare();
  } catch {
    return undefined;
  }
}
