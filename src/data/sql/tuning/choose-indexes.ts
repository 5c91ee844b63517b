import { quoteName, type Table } from '../../model/table.js';
import {
  allJoins,
  type Block,
  endingOf,
  isOuterJoin,
  isRowid,
  isSelect,
  type ResolvedSql,
  type Source,
  type SourceColumn,
  whereOf,
} from '../sqlite/syntax/resolve.js';
import { columnOf, type Expression, type Select, withoutBrackets } from '../sqlite/syntax/tree.js';
import { callsOf, isExtreme } from './calls.js';

export interface WantedIndex {
  readonly table: Table;
  readonly keys: readonly string[];
}

/** One side of a comparison that an index can hold. */
interface Key {
  readonly source: Source;
  /** Undefined for a subquery's computed column. */
  readonly table: Table | undefined;
  readonly sql: string;
}

interface Comparison {
  readonly kind: 'equal' | 'in' | 'range';
  readonly sides: readonly Expression[];
}

interface Filter {
  readonly key: Key;
  readonly kind: Comparison['kind'];
}

/** SQLite uses one index for each table, so a list with twenty optional filters need not start with twenty. */
const MOST_FILTERS_PER_SOURCE = 3;
const FILTER_RANK = { equal: 0, in: 1, range: 2 };
/** Their further arguments are literals. */
const INDEXABLE_FUNCTIONS = new Set(['LOWER', 'UPPER', 'CSVMOCK_INSTANT', 'CSVMOCK_READ_INSTANT', 'CSVMOCK_WITH_KEY']);

/** The indexes that would let SQLite answer the statement by look-ups. */
export function chooseIndexes(resolved: ResolvedSql, aggregates: ReadonlySet<string>): WantedIndex[] {
  return resolved.blocks.flatMap((block) => {
    const { filters, joins } = conditionsOf(resolved, block);
    const extreme = isSelect(block) ? extremeKey(resolved, block, aggregates) : undefined;
    const order = extreme ? [extreme] : isSelect(block) ? orderKeys(resolved, block) : [];
    const forFilters = block.sources.flatMap((source) =>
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
    const stopsEarly = extreme !== undefined || endingOf(block).limit.length > 0;
    const forOrder = stopsEarly && sortsOneTable && filters.length === 0 ? [order] : [];
    const forJoins = lookedUp(resolved, block, filters, joins).map((key) => [key]);
    return [...forFilters, ...forOrder, ...forJoins].flatMap((keys) =>
      keys[0]?.table ? [{ table: keys[0].table, keys: keys.map((key) => key.sql) }] : [],
    );
  });
}

export function conditionsOf(resolved: ResolvedSql, block: Block): { filters: Filter[]; joins: [Key, Key][] } {
  const filters: Filter[] = [];
  const joins = block.sources.flatMap((source) => sharedColumns(resolved, block, source));
  const conditions = [whereOf(block), ...allJoins(block.node.joins).map(({ on }) => on)];
  for (const { kind, sides } of conditions.flatMap((one) => (one ? comparisonsIn(resolved, one) : []))) {
    const [a, b] = sides.map((side) => keyOf(resolved, block, side));
    const key = a ?? b;
    if (a && b) {
      if (a.source !== b.source) joins.push([a, b]);
    } else if (key) filters.push({ key, kind });
  }
  return { filters, joins };
}

/** The comparisons of a condition that an index could serve, through its `AND`s and `OR`s. */
function comparisonsIn(resolved: ResolvedSql, condition: Expression): Comparison[] {
  const node = withoutBrackets(condition);
  const keyAt = (at: number): string | undefined => resolved.tokens[at]?.key;
  switch (node.kind) {
    case 'binary': {
      const { operator, left, right } = node;
      const sides = [left, right];
      if (operator === 'AND' || operator === 'OR') return sides.flatMap((side) => comparisonsIn(resolved, side));
      // `IS`, and its other spelling `IS NOT DISTINCT FROM`.
      const isSame = operator === 'IS' && (right.from === left.to + 1 || keyAt(left.to + 2) === 'DISTINCT');
      if (isSame || operator === '=' || operator === '==') return [{ kind: 'equal', sides }];
      return /^[<>]=?$/.test(operator) ? [{ kind: 'range', sides }] : [];
    }
    case 'between':
    case 'in':
    case 'inQuery':
    case 'inTable':
      if (keyAt(node.operand.to) === 'NOT') return [];
      return [{ kind: node.kind === 'between' ? 'range' : 'in', sides: [node.operand] }];
    default:
      return [];
  }
}

function keyOfColumn(source: Source, { name, origin }: SourceColumn): Key {
  return { source, table: origin?.table, sql: quoteName(origin?.column.name ?? name) };
}

/** The key of a column of this block; a column of an enclosing query is a constant here. */
function keyOf(resolved: ResolvedSql, block: Block, side: Expression): Key | undefined {
  const around = (inner: Expression | undefined, write: (sql: string) => string): Key | undefined => {
    const key = inner && keyOf(resolved, block, inner);
    return key && { ...key, sql: write(key.sql) };
  };
  // A row value is looked up by its first member.
  if (side.kind === 'brackets') return around(side.items[0], (sql) => sql);
  if (side.kind === 'collate') {
    return around(side.operand, (sql) => `${sql} COLLATE ${quoteName(resolved.tokens[side.to - 1]?.text ?? '')}`);
  }
  if (side.kind === 'call') {
    const [first, ...rest] = side.args;
    const isCall = (node: Expression | undefined, name: string): boolean => node?.kind === 'call' && node.name === name;
    if (
      side.name === 'IIF' &&
      first?.kind === 'binary' &&
      isCall(first.left, 'LENGTH') &&
      isCall(rest[1], 'CSVMOCK_INSTANT')
    ) {
      return around(rest[0], (sql) => `IIF(LENGTH(${sql}) = 10, ${sql}, CSVMOCK_INSTANT(${sql}))`);
    }
    if (!INDEXABLE_FUNCTIONS.has(side.name) || first?.kind === 'call') return undefined;
    return around(first, (sql) => `${side.name}(${[sql, ...rest.map((one) => resolved.text(one))].join(', ')})`);
  }
  const use = resolved.columnUse(side);
  const isStoredRowid = use?.source.table && !use.origin;
  return use?.block === block && !isStoredRowid ? keyOfColumn(use.source, use) : undefined;
}

/** The joins that `USING` and `NATURAL` make. */
function sharedColumns(resolved: ResolvedSql, block: Block, source: Source): [Key, Key][] {
  const earlier = block.sources.slice(0, block.sources.indexOf(source));
  return resolved.sharedNames(block, source).flatMap((name) => {
    const [own, other] = [source, ...earlier].flatMap((one) => {
      const column = resolved.columnNamed(one, name);
      return column?.origin ? [keyOfColumn(one, column)] : [];
    });
    return own && other ? [[own, other] as [Key, Key]] : [];
  });
}

/** The far side of each join, walking outward from each source that the query could start with. */
function lookedUp(
  { queries }: ResolvedSql,
  { sources, query }: Block,
  filters: readonly Filter[],
  joins: readonly [Key, Key][],
): Key[] {
  const filtered = sources.filter((source) => filters.some(({ key }) => key.source === source));
  // The enclosing query may filter a view or derived table by any of its columns.
  const isDerived = query && queries.get(query) === 'table';
  const startsFiltered = filtered.some(({ join }) => !isOuterJoin(join));
  const starts = isDerived ? sources : startsFiltered ? filtered : sources.slice(0, 1);
  const links = joins.flatMap(([a, b]): [Key, Key][] => [
    [a, b],
    [b, a],
  ]);
  return starts.flatMap((start) => {
    const keys: Key[] = [];
    const reached = new Set([start]);
    for (const source of reached) {
      const onward = links.filter(([near, far]) => near.source === source && !reached.has(far.source));
      keys.push(...onward.map(([, far]) => far));
      for (const [, far] of onward) reached.add(far.source);
    }
    return keys;
  });
}

/** The keys of `ORDER BY`, if every term is one. */
function orderKeys(resolved: ResolvedSql, block: Block<Select>): Key[] {
  const terms = block.node.group.length > 0 ? [] : [...endingOf(block).order];
  const isRowNumber = (term: Expression | undefined): boolean => isRowid((term && columnOf(term)?.name.text) ?? '');
  // Every index ends in the row number.
  while (isRowNumber(terms.at(-1))) terms.pop();
  const keys = terms.map((term) => {
    const selected = resolved.selectedBy(block, term, 'order');
    const key = selected?.source
      ? keyOfColumn(selected.source, selected)
      : keyOf(resolved, block, selected?.expression ?? term);
    return key && resolved.tokens[term.to]?.key === 'DESC' ? { ...key, sql: `${key.sql} DESC` } : key;
  });
  return keys.every((key) => key !== undefined) ? keys : [];
}

/** SQLite reads a lone `min` or `max` off the end of an index. */
function extremeKey(resolved: ResolvedSql, block: Block<Select>, aggregates: ReadonlySet<string>): Key | undefined {
  const [call, other] = callsOf(block, aggregates).grouping;
  const isAlone = !other && block.node.group.length === 0 && block.sources.length === 1;
  return isAlone && call?.args[0] && isExtreme(call) ? keyOf(resolved, block, call.args[0]) : undefined;
}
