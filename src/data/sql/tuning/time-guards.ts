import { quoteName } from '../../model/table.js';
import { rowidName } from '../../store/database.js';
import { type FromItem, readFromItems } from '../outline/from-items.js';
import type { Core } from '../outline/outline.js';
import type { Resolver } from '../outline/resolver.js';
import { type Edit, insertAfter, type Range, startsQuery, type Token, topLevel } from '../tokens.js';

/** Throws once the request's time is up, which is the only way to stop a running statement. */
export const CLOCK_FUNCTION = 'csvmock_clock';
/** A power of two. */
export const ROWS_PER_CHECK = 256;

const BEFORE_A_SOURCE = new Set(['FROM', 'JOIN', ',', '(']);

/**
 * Adds a term that is always true to each loop of the statement. Unless `isEveryRow`, most rows pay for a random
 * number only, and a few call the clock. Naming a column of the source makes SQLite run the term in that source's own loop.
 */
export function timeGuards(resolver: Resolver, isEveryRow: boolean): Edit[] {
  const { tokens, cores } = resolver.outline;
  return cores.toReversed().flatMap((core) => {
    if (isPlainCount(tokens, core) && cores.length === 1) return [];
    const termOf = (source: FromItem, sources: readonly FromItem[]): string =>
      guardTerm(resolver, { ...core, sources }, source, isEveryRow);
    const { where, from, set } = core.clauses;
    const inBrackets = from ? bracketedJoins(tokens, from).flatMap((join) => guardJoin(tokens, join, termOf)) : [];
    const guarded = core.sources.map((source) => ({ source, term: termOf(source, core.sources) }));
    // An outer join's WHERE sees only the rows that matched, however many it tried.
    const inOn = [
      ...inBrackets,
      ...guarded.flatMap(({ source, term }) => (source.outer && source.on ? prepend(tokens, source.on, term) : [])),
    ];
    const terms = guarded.filter(({ source }) => !(source.outer && source.on)).map(({ term }) => term);
    if (terms.length === 0) return inOn;
    if (where) return [...inOn, ...prepend(tokens, where, terms.join(' AND '))];
    return [...inOn, insertAfter(tokens, ((from ?? set)?.to ?? core.end) - 1, ` WHERE ${terms.join(' AND ')}`)];
  });
}

/**
 * SQLite can look up each branch of an OR in an index of its own. The rows that it then rejects never reach the guards
 * of the `WHERE`, so these guard the branches too. They come after `timeGuards` in a list of edits.
 */
export function branchGuards(resolver: Resolver, isEveryRow: boolean): Edit[] {
  const { tokens, cores } = resolver.outline;
  const placesIn = (range: Range): number[] => {
    const parts = [...topLevel(tokens, range)];
    if (parts.some((at) => tokens[at]?.key === 'CASE')) return [];
    const branches = parts.filter((at) => tokens[at]?.key === 'OR');
    if (branches.length > 0) return [range.from - 1, ...branches];
    const isTerm = (at: number): boolean =>
      tokens[at]?.key === '(' && !startsQuery(tokens[at + 1]) && (at === range.from || tokens[at - 1]?.key === 'AND');
    return parts.filter(isTerm).flatMap((at) => placesIn({ from: at + 1, to: tokens[at]?.close ?? at }));
  };
  return cores.flatMap((core) => {
    const { where } = core.clauses;
    const terms = core.sources.map((source) => ` ${guardTerm(resolver, core, source, isEveryRow)} AND `).join('');
    return where ? placesIn(where).map((at) => insertAfter(tokens, at, terms)) : [];
  });
}

/** The sources of each `(a JOIN b ON …)` in a `FROM` clause. SQLite runs one like a subquery. */
function bracketedJoins(tokens: readonly Token[], range: Range): FromItem[][] {
  return [...topLevel(tokens, range)].flatMap((at) => {
    const token = tokens[at];
    if (token?.key !== '(' || !BEFORE_A_SOURCE.has(tokens[at - 1]?.key ?? '') || startsQuery(tokens[at + 1])) return [];
    const inside = { from: at + 1, to: token.close };
    return [...bracketedJoins(tokens, inside), readFromItems(tokens, inside)];
  });
}

/** Such a join has no `WHERE`, so an inner join's `ON` also guards the sources before it. */
function guardJoin(
  tokens: readonly Token[],
  sources: readonly FromItem[],
  termOf: (source: FromItem, sources: readonly FromItem[]) => string,
): Edit[] {
  return sources.flatMap((source, at) => {
    const guarded = source.outer ? [source] : sources.slice(0, at + 1).filter((one) => one === source || !one.on);
    return source.on ? prepend(tokens, source.on, guarded.map((one) => termOf(one, sources)).join(' AND ')) : [];
  });
}

function guardTerm(resolver: Resolver, core: Core, source: FromItem, isEveryRow: boolean): string {
  const table = resolver.tableOf(core, source);
  const first = resolver.columnsOf(core, source)[0]?.name;
  const column = table ? rowidName(table) : first === undefined ? undefined : quoteName(first);
  const qualifier = source.alias ?? source.name;
  const isAmbiguous = core.sources.some((other) => other !== source && (other.alias ?? other.name) === qualifier);
  const isShared =
    !qualifier && core.sources.some((other) => other !== source && resolver.named(core, other, first ?? ''));
  if (!column || isAmbiguous || isShared) return `${CLOCK_FUNCTION}()`;
  const ask = `${CLOCK_FUNCTION}(${qualifier ? `${quoteName(qualifier)}.` : ''}${column})`;
  // A recursion can double its work with each row, so no row of a common table may pass unasked.
  if (isEveryRow || (!table && source.kind === 'table')) return ask;
  return `CASE WHEN random() & ${ROWS_PER_CHECK - 1} THEN 1 ELSE ${ask} END`;
}

/** The guard goes first, or a term that rejects every row would keep it from running. */
function prepend(tokens: readonly Token[], condition: Range, term: string): Edit[] {
  return [insertAfter(tokens, condition.from - 1, ` ${term} AND (`), insertAfter(tokens, condition.to - 1, ')')];
}

/** SQLite counts a whole table without reading its rows, unless there is a WHERE. */
function isPlainCount(tokens: readonly Token[], { clauses, sources }: Core): boolean {
  const { items, where, group } = clauses;
  const start = tokens.slice(items?.from, items?.to).map(({ key }) => key);
  const isOneTable = sources.length === 1 && sources[0]?.kind === 'table';
  return !where && !group && isOneTable && start.join('').startsWith('COUNT(*)') && !start.includes(',');
}
