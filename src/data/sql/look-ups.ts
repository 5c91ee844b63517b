import type { Cell, Table } from '../model/table.js';
import type { ChangeSet } from '../store/changes/change-set.js';
import type { SwitchedTable } from '../store/changes/switched-table.js';
import { nameKey, type TableDatabase } from '../store/database.js';
import type { Statement } from './compile.js';
import { type Core, outlineOf } from './outline/outline.js';
import { Resolver } from './outline/resolver.js';
import { isIdentifier, type Range, splitAt, type Token, unbracket } from './tokens.js';
import { CLOCK_FUNCTION } from './tuning/time-guards.js';

/** `column = ?`, which every row that the statement uses of the table must meet. */
interface Key {
  readonly table: Table;
  /** Places among the table's columns, and among the bound values. */
  readonly column: number;
  readonly marker: number;
}

const BEFORE_BRACKET = new Set(['AND', 'OR', 'NOT', 'IN', 'ON', 'WHERE', 'RANDOM', CLOCK_FUNCTION.toUpperCase()]);
const CALLING_OPERATORS = new Set(['LIKE', 'GLOB', 'REGEXP', 'MATCH', '->', '->>']);
const NOT_COLUMNS = /^(?:NULL|CURRENT_(?:DATE|TIME|TIMESTAMP))$/;
const PRINTABLE = /^[ -~]*$/;
const WHOLE_NUMBER = /^-?\d{1,18}$/;

const known = new WeakMap<Statement, readonly Key[]>();

/**
 * Whether the statement gives a sandbox's answer from the table as it stands, with another sandbox's rows in it: it
 * looks rows up by a key, and no row that either has changed has that key.
 */
export function missesChanges(
  statement: Statement,
  bound: readonly Cell[],
  table: SwitchedTable,
  changeSet: ChangeSet,
  database: TableDatabase,
): boolean {
  const changes = changeSet.changesTo(table);
  if (statement.writes || table.shows(changes)) return false;
  const all = known.get(statement) ?? keysOf(statement.prepared.source, database);
  known.set(statement, all);
  const keys = all.filter((key) => key.table === table.table);
  const mayRead = (cells: readonly Cell[]): boolean =>
    keys.every(({ column, marker }) => mayEqual(cells[column], bound[marker]));
  return keys.length > 0 && table.canStandFor(changes, mayRead);
}

/** False only if SQLite finds them unequal, whatever the column's affinity and collation. */
function mayEqual(cell: Cell | undefined, value: Cell | undefined): boolean {
  if (cell === null) return false;
  if (typeof cell === 'bigint' && typeof value === 'bigint') return cell === value;
  if (typeof value !== 'string') return true;
  if (typeof cell === 'bigint') return !WHOLE_NUMBER.test(value) || cell === BigInt(value);
  if (typeof cell !== 'string' || !PRINTABLE.test(value)) return true;
  return cell.trimEnd().toLowerCase() === value.trimEnd().toLowerCase();
}

function keysOf(sql: string, database: TableDatabase): Key[] {
  const outline = outlineOf(sql);
  const { tokens, cores } = outline;
  const [core] = cores;
  if (!core?.clauses.where || cores.length > 1 || !isPlain(tokens, core)) return [];
  const resolver = new Resolver(outline, database.sqlite, database);
  return termsOf(tokens, core.clauses.where).flatMap(({ from, to }) => {
    if (tokens[to - 1]?.key !== '?' || tokens[to - 2]?.key !== '=' || NOT_COLUMNS.test(tokens[from]?.key ?? ''))
      return [];
    const { table, column } = resolver.column(core, { from, to: to - 2 })?.origin ?? {};
    if (!table || !column || core.sources.filter((one) => resolver.tableOf(core, one) === table).length > 1) return [];
    const marker = tokens.slice(0, to - 1).filter(({ key }) => key === '?').length;
    return [{ table, column: table.columns.indexOf(column), marker }];
  });
}

/** It reads tables only where its `FROM` names them, and calls nothing that could fail on a row which it rejects. */
function isPlain(tokens: readonly Token[], { start, sources, compounds, clauses }: Core): boolean {
  const { items, from, where, having } = clauses;
  // SQLite may move a term of HAVING into the WHERE.
  if (start > 0 || compounds.length > 0 || having || !items || !from || !where) return false;
  if (sources.some(({ kind, natural, using }) => kind !== 'table' || natural || using.length > 0)) return false;
  if (tokens.some(({ key }, at) => key === 'IN' && tokens[at + 1]?.key !== '(')) return false;
  const conditions = tokens.slice(from.from, where.to);
  // A column may be called `end`, and would then seem to close a CASE.
  const count = (word: string): number => conditions.filter(({ key }) => key === word).length;
  if (count('END') > count('CASE')) return false;
  const names = new Set(conditions.filter(isIdentifier).map(({ text }) => nameKey(text)));
  // A condition may name a selected expression by its alias.
  const aliased = splitAt(tokens, items, ',').filter(({ to }) => names.has(nameKey(tokens[to - 1]?.text ?? '')));
  return ![conditions, ...aliased.map((item) => tokens.slice(item.from, item.to))].some(hasCall);
}

function hasCall(tokens: readonly Token[]): boolean {
  return tokens.some(
    (token, at) =>
      CALLING_OPERATORS.has(token.key) ||
      (isIdentifier(token) && tokens[at + 1]?.key === '(' && !BEFORE_BRACKET.has(token.key)),
  );
}

/** The terms that must all hold. */
function termsOf(tokens: readonly Token[], condition: Range): Range[] {
  const range = unbracket(tokens, condition);
  if (splitAt(tokens, range, 'OR').length > 1) return [];
  const terms = splitAt(tokens, range, 'AND');
  return terms.length > 1 ? terms.flatMap((term) => termsOf(tokens, term)) : [range];
}
