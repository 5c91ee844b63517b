import { rowidName } from '../../tables/database.js';
import { quoteName } from '../../tables/table.js';
import type { FromItem } from '../outline/from-items.js';
import type { Core } from '../outline/outline.js';
import type { Resolver } from '../outline/resolver.js';
import { type Edit, insertAfter, type Range, type Token } from '../tokens.js';

/** Throws once the request's time is up, which is the only way to stop a running statement. */
export const CLOCK_FUNCTION = 'csvmock_clock';

/**
 * Adds a term that is always true to each loop of the statement. About one row in 256 calls the clock; the rest pay
 * for a random number only. Naming a column of the source makes SQLite run the term in that source's own loop.
 */
export function timeGuards(resolver: Resolver): Edit[] {
  const { tokens, cores } = resolver.outline;
  return cores.toReversed().flatMap((core) => {
    if (isPlainCount(tokens, core) && cores.length === 1) return [];
    const guarded = core.sources.map((source) => ({ source, term: guardTerm(resolver, core, source) }));
    // An outer join's WHERE sees only the rows that matched, however many it tried.
    const inOn = guarded.flatMap(({ source, term }) =>
      source.outer && source.on ? prepend(tokens, source.on, term) : [],
    );
    const terms = guarded.filter(({ source }) => !(source.outer && source.on)).map(({ term }) => term);
    if (terms.length === 0) return inOn;
    const { where, from, set } = core.clauses;
    if (where) return [...inOn, ...prepend(tokens, where, terms.join(' AND '))];
    return [...inOn, insertAfter(tokens, ((from ?? set)?.to ?? core.end) - 1, ` WHERE ${terms.join(' AND ')}`)];
  });
}

function guardTerm(resolver: Resolver, core: Core, source: FromItem): string {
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
  if (!table && source.kind === 'table') return ask;
  return `CASE WHEN random() & 255 THEN 1 ELSE ${ask} END`;
}

/** The guard goes first, or a term that rejects every row would keep it from running. */
function prepend(tokens: readonly Token[], condition: Range, term: string): Edit[] {
  return [insertAfter(tokens, condition.from - 1, ` ${term} AND (`), insertAfter(tokens, condition.to - 1, ')')];
}

/** SQLite counts a whole table without reading its rows, unless there is a WHERE. */
function isPlainCount(tokens: readonly Token[], { clauses, sources }: Core): boolean {
  const { items, where, group } = clauses;
  const start = tokens.slice(items?.from, items?.to).map(({ key }) => key);
  return !where && !group && sources.length === 1 && start.join('').startsWith('COUNT(*)') && !start.includes(',');
}
