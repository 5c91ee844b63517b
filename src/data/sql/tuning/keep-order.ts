import { quoteName } from '../../model/table.js';
import { rowidName } from '../../store/database.js';
import type { Core, Outline } from '../outline/outline.js';
import type { Resolver } from '../outline/resolver.js';
import { selectedBy } from '../outline/select-items.js';
import { type Edit, insertAfter, type Range, splitAt, startsQuery, type Token, textOf, topLevel } from '../tokens.js';
import { conditionsOf } from './choose-indexes.js';

/** Aggregates whose result shows the order in which they met the rows. */
const LISTING = new Set(
  'GROUP_CONCAT STRING_AGG JSON_GROUP_ARRAY JSON_GROUP_OBJECT JSONB_GROUP_ARRAY JSONB_GROUP_OBJECT'.split(' '),
);

/**
 * An index hands rows over in its own order. These edits ask for the files' order wherever the author left it open,
 * so that no index changes an answer. `aggregates` names the aggregate functions that the database has.
 */
export function keepOrder(resolver: Resolver, aggregates: ReadonlySet<string>): Edit[] {
  const { tokens, cores } = resolver.outline;
  // Inner queries first: where two insert at one place, the inner text belongs before the outer.
  return cores.toReversed().flatMap((core) => {
    const rowids = core.sources.flatMap((source) => {
      const table = resolver.tableOf(core, source);
      return table ? [`${quoteName(source.alias ?? table.name)}.${rowidName(table)}`] : [];
    });
    const { items, having, order, group, limit } = core.clauses;
    const isSet = (core.usedBy === 'EXISTS' || core.usedBy === 'IN') && !limit;
    // Behind a subquery's rows, a later table's order would replace that subquery's own.
    const startsWithTable = core.sources[0] && resolver.tableOf(core, core.sources[0]);
    if (!items || !startsWithTable || isSet) return [];
    const calls = [items, having, order].flatMap((range) => (range ? callsIn(tokens, range) : []));
    const grouping = calls.filter((at) => isAggregate(tokens, at, aggregates));
    const inCalls = grouping.flatMap((at) => orderCall(tokens, at, rowids));
    const inWindows = calls.flatMap((at) => orderWindow(tokens, at, group || grouping.length > 0 ? [] : rowids));
    if (group || grouping.length > 0) {
      return [...inCalls, ...orderGroups(resolver.outline, core, firstOfGroup(resolver, core, grouping, rowids))];
    }
    return [...inWindows, ...orderRows(resolver, core, rowids, inWindows.length > 0)];
  });
}

/** The indexes of the names of the function calls in the range, outside its subqueries. */
function callsIn(tokens: readonly Token[], range: Range): number[] {
  return [...topLevel(tokens, range)].flatMap((at) => {
    const token = tokens[at];
    if (token?.key !== '(' || startsQuery(tokens[at + 1])) return [];
    const inside = callsIn(tokens, { from: at + 1, to: token.close });
    return tokens[at - 1]?.kind === 'word' ? [at - 1, ...inside] : inside;
  });
}

const argumentsOf = (tokens: readonly Token[], call: number): Range => ({
  from: call + 2,
  to: tokens[call + 1]?.close ?? call,
});

function isAggregate(tokens: readonly Token[], call: number, aggregates: ReadonlySet<string>): boolean {
  const name = tokens[call]?.key ?? '';
  const range = argumentsOf(tokens, call);
  const after = tokens[range.to + 1]?.key === 'FILTER' ? argumentsOf(tokens, range.to + 1).to + 1 : range.to + 1;
  const isScalar = (name === 'MIN' || name === 'MAX') && splitAt(tokens, range, ',').length > 1;
  return aggregates.has(name) && !isScalar && tokens[after]?.key !== 'OVER';
}

function orderCall(tokens: readonly Token[], call: number, rowids: readonly string[]): Edit[] {
  if (!LISTING.has(tokens[call]?.key ?? '')) return [];
  const range = argumentsOf(tokens, call);
  const isOrdered = splitAt(tokens, range, 'ORDER').length > 1;
  return [insertAfter(tokens, range.to - 1, `${isOrdered ? ',' : ' ORDER BY'} ${rowids.join(', ')}`)];
}

/** Numbers tied rows in the files' order. Other window functions treat ties as peers, which a further term would end. */
function orderWindow(tokens: readonly Token[], call: number, rowids: readonly string[]): Edit[] {
  const over = argumentsOf(tokens, call).to + 1;
  const countsRows = ['ROW_NUMBER', 'LAG', 'LEAD', 'NTILE', 'FIRST_VALUE'].includes(tokens[call]?.key ?? '');
  if (!countsRows || rowids.length === 0 || tokens[over]?.key !== 'OVER' || tokens[over + 1]?.key !== '(') return [];
  const range = argumentsOf(tokens, over);
  if (['ROWS', 'RANGE', 'GROUPS'].some((frame) => splitAt(tokens, range, frame).length > 1)) return [];
  const isOrdered = splitAt(tokens, range, 'ORDER').length > 1;
  return [insertAfter(tokens, range.to - 1, `${isOrdered ? ',' : ' ORDER BY'} ${rowids.join(', ')}`)];
}

/** Without an index groups come in the order of their keys; with a descending one they would not. */
function orderGroups({ sql, tokens }: Outline, core: Core, lastTerm: string): Edit[] {
  const { group, order, limit } = core.clauses;
  if (!group || core.compounds.length > 0) return [];
  // A subquery's copy would lack the guards that the first one gets.
  if (tokens.slice(group.from, group.to).some(startsQuery)) return [];
  const keys = textOf(sql, tokens, group);
  return [
    insertAfter(tokens, (limit ? limit.from - 1 : core.end) - 1, `${order ? ',' : ' ORDER BY'} ${keys}${lastTerm}`),
  ];
}

/**
 * A column that is neither grouped nor aggregated comes from the first row that SQLite meets, or else from the row of
 * the query's one `min` or `max`. This further sort term makes that the group's first row in the file.
 */
function firstOfGroup(
  resolver: Resolver,
  core: Core,
  aggregates: readonly number[],
  rowids: readonly string[],
): string {
  const { tokens } = resolver.outline;
  const { items, group } = core.clauses;
  if (!items || !group || aggregates.some((at) => /^(?:MIN|MAX)$/.test(tokens[at]?.key ?? ''))) return '';
  const nameAt = (at: number): string | undefined => resolver.column(core, { from: at, to: at + 1 })?.name;
  const positions = ({ from, to }: Range): number[] => Array.from({ length: to - from }, (_, step) => from + step);
  const terms = splitAt(tokens, group, ',').map((term) => selectedBy(tokens, core, term) ?? term);
  const grouped = new Set(terms.map((term) => resolver.column(core, term)?.name));
  const aggregated = new Set(aggregates.flatMap((at) => positions(argumentsOf(tokens, at))));
  const isLoose = (at: number): boolean => {
    const name = nameAt(at);
    return !aggregated.has(at) && (name === undefined ? tokens[at]?.key === '*' : !grouped.has(name));
  };
  return positions(items).some(isLoose) ? `, min(${rowids[0]})` : '';
}

function orderRows(resolver: Resolver, core: Core, rowids: readonly string[], hasWindow: boolean): Edit[] {
  const { tokens } = resolver.outline;
  const { order, limit } = core.clauses;
  const last = (order ? order.from - 2 : limit ? limit.from - 1 : core.end) - 1;
  if (core.compounds.length > 0) {
    // The other compounds sort their rows.
    if (!core.compounds.every((operator) => operator === 'UNION ALL')) return [];
    const start = tokens[core.start]?.start ?? 0;
    const isRecursive = core.usedBy === 'AS' || core.usedBy === 'MATERIALIZED';
    if (isRecursive || tokens[core.end]?.key === 'ON') return [];
    return [
      { start, end: start, text: 'SELECT * FROM (' },
      insertAfter(tokens, last, ` ORDER BY ${rowids.join(', ')})`),
    ];
  }
  if (order) return [insertAfter(tokens, order.to - 1, `, ${rowids.join(', ')}`)];
  // With a bare row number SQLite would rather scan the table than sort what a range finds.
  const sorts = !limit && !hasWindow && conditionsOf(resolver, core).filters.some(({ kind }) => kind === 'range');
  const distinct = tokens[core.start + 1]?.key === 'DISTINCT' ? firstOfEach(tokens, core, rowids) : undefined;
  return [insertAfter(tokens, last, distinct ?? ` ORDER BY ${sorts ? '+' : ''}${rowids.join(', ')}`)];
}

/** `DISTINCT` keeps each value's first row. Grouping says so whichever index is read. */
function firstOfEach(tokens: readonly Token[], { clauses }: Core, rowids: readonly string[]): string | undefined {
  const items = clauses.items ? splitAt(tokens, clauses.items, ',') : [];
  const hasWindow = tokens.slice(clauses.items?.from, clauses.items?.to).some(({ key }) => key === 'OVER');
  if (hasWindow || items.some(({ to }) => tokens[to - 1]?.key === '*')) return undefined;
  const firsts = rowids.map((rowid) => `min(${rowid})`);
  return ` GROUP BY ${items.map((_, at) => at + 1).join(', ')} ORDER BY ${firsts.join(', ')}`;
}
