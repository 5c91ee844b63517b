import { quoteName, type Table } from '../../model/table.js';
import { type Comparison, comparisonsIn } from '../outline/comparisons.js';
import type { FromItem } from '../outline/from-items.js';
import type { Core } from '../outline/outline.js';
import type { Resolver } from '../outline/resolver.js';
import { selectedBy } from '../outline/select-items.js';
import { splitAt } from '../tokens.js';
import { type Key, keyOf } from './index-keys.js';

export interface WantedIndex {
  readonly table: Table;
  readonly keys: readonly string[];
}

interface Filter {
  readonly key: Key;
  readonly kind: Comparison['kind'];
}

/** SQLite uses one index for each table, so a list with twenty optional filters need not start with twenty. */
const MOST_FILTERS_PER_SOURCE = 3;
const ROW_NUMBER_NAMES = new Set(['_ROWID_', 'ROWID']);
const FILTER_RANK = { equal: 0, in: 1, range: 2 };

/** The indexes that would let SQLite answer the statement by look-ups. */
export function chooseIndexes(resolver: Resolver): WantedIndex[] {
  return resolver.outline.cores.flatMap((core) => {
    const { filters, joins } = conditionsOf(resolver, core);
    const order = orderKeys(resolver, core);
    const forFilters = core.sources.flatMap((source) =>
      filters
        .filter(({ key }) => key.source === source)
        .sort((a, b) => FILTER_RANK[a.kind] - FILTER_RANK[b.kind])
        .slice(0, MOST_FILTERS_PER_SOURCE)
        .map(({ key, kind }) => {
          const sorts = kind === 'equal' && order.every((term) => term.source === source && term.table === key.table);
          return sorts ? [key, ...order.filter((term) => term.sql !== key.sql)] : [key];
        }),
    );
    const sortsOneTable = order.every((term) => term.source === order[0]?.source && term.table === order[0].table);
    const forOrder = core.clauses.limit && sortsOneTable && filters.length === 0 ? [order] : [];
    const forJoins = lookedUp(core, filters, joins).map((key) => [key]);
    return [...forFilters, ...forOrder, ...forJoins].flatMap((keys) =>
      keys[0]?.table ? [{ table: keys[0].table, keys: keys.map((key) => key.sql) }] : [],
    );
  });
}

export function conditionsOf(resolver: Resolver, core: Core): { filters: Filter[]; joins: [Key, Key][] } {
  const { tokens } = resolver.outline;
  const filters: Filter[] = [];
  const joins = core.sources.flatMap((source, at) => sharedColumns(resolver, core, source, core.sources.slice(0, at)));
  const conditions = [core.clauses.where, ...core.sources.map((source) => source.on)];
  for (const { kind, left, right } of conditions.flatMap((range) => (range ? comparisonsIn(tokens, range) : []))) {
    const [a, b] = [left, right].map((side) => keyOf(resolver, core, side));
    const key = a ?? b;
    if (a && b) {
      if (a.source !== b.source) joins.push([a, b]);
    } else if (key) filters.push({ key, kind });
  }
  return { filters, joins };
}

/** The joins that `USING` and `NATURAL` make. */
function sharedColumns(resolver: Resolver, core: Core, source: FromItem, earlier: readonly FromItem[]): [Key, Key][] {
  const keyIn = (item: FromItem, name: string): Key[] => {
    const origin = resolver.named(core, item, name)?.origin;
    return origin ? [{ source: item, table: origin.table, sql: quoteName(origin.column.name) }] : [];
  };
  const names = source.natural ? resolver.columnsOf(core, source).map(({ name }) => name) : source.using;
  return names.flatMap((name) => {
    const [own, other] = [source, ...earlier].flatMap((item) => keyIn(item, name));
    return own && other ? [[own, other] as [Key, Key]] : [];
  });
}

/** The far side of each join, walking outward from each source that the query could start with. */
function lookedUp({ sources, parent, usedBy }: Core, filters: readonly Filter[], joins: readonly [Key, Key][]): Key[] {
  const filtered = sources.filter((source) => filters.some(({ key }) => key.source === source));
  // The enclosing query may filter a view or derived table by any of its columns.
  const isDerived = usedBy !== undefined && (!parent || usedBy === 'FROM' || usedBy === 'JOIN' || usedBy === ',');
  const starts = isDerived ? sources : filtered.some((source) => !source.outer) ? filtered : sources.slice(0, 1);
  const steps = joins.flatMap(([a, b]): [Key, Key][] => [
    [a, b],
    [b, a],
  ]);
  return starts.flatMap((start) => {
    const keys: Key[] = [];
    const reached = new Set([start]);
    for (const source of reached) {
      const onward = steps.filter(([near, far]) => near.source === source && !reached.has(far.source));
      keys.push(...onward.map(([, far]) => far));
      for (const [, far] of onward) reached.add(far.source);
    }
    return keys;
  });
}

/** The keys of `ORDER BY`, if every term is one. */
function orderKeys(resolver: Resolver, core: Core): Key[] {
  const { tokens } = resolver.outline;
  if (!core.clauses.order || core.clauses.group || core.compounds.length > 0) return [];
  const terms = splitAt(tokens, core.clauses.order, ',');
  // Every index ends in the row number.
  while (ROW_NUMBER_NAMES.has(tokens[(terms.at(-1)?.to ?? 0) - 1]?.key ?? '')) terms.pop();
  const keys = terms.map(({ from, to }) => {
    const end = tokens[to - 2]?.key === 'NULLS' ? to - 2 : to;
    const direction = tokens[end - 1]?.key;
    const term = { from, to: direction === 'ASC' || direction === 'DESC' ? end - 1 : end };
    const key = keyOf(resolver, core, selectedBy(tokens, core, term) ?? term);
    return key && direction === 'DESC' ? { ...key, sql: `${key.sql} DESC` } : key;
  });
  return keys.every((key) => key !== undefined) ? keys : [];
}
