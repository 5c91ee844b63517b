import { quoteName } from '../../model/table.js';
import { rowidName } from '../../store/database.js';
import {
  allJoins,
  type Block,
  endingOf,
  isSelect,
  type ResolvedSql,
  type Selected,
  type Source,
  whereAt,
} from '../sqlite/syntax/resolve.js';
import {
  type Expression,
  flatten,
  positionOf,
  type Query,
  type Select,
  withoutBrackets,
} from '../sqlite/syntax/tree.js';
import { applyEdits, contains, type Edit, insertAfter, insertBefore, type Range, replaceRange } from '../tokens.js';
import { bareColumns, type Calls, callsOf, isExtreme, isListing, tiesIn } from './calls.js';
import { conditionsOf } from './choose-indexes.js';

/**
 * An index hands rows over in its own order. This asks for the files' order wherever the author left it open, so that
 * no index changes an answer. `aggregates` names the aggregate functions that the database has.
 *
 * Each source has sort keys: a table its row number, and a subquery its own keys as hidden columns, which leave SQLite
 * free to merge it into the query around it. The keys end each `ORDER BY`. What no sort term can settle reads its
 * rows from a sorted subquery.
 */
export function keepOrder(resolved: ResolvedSql, aggregates: ReadonlySet<string>): ResolvedSql {
  const gathered = resolved.edited(new Ordering(resolved, aggregates).gatherRows());
  return gathered.edited(new Ordering(gathered, aggregates).addSortKeys());
}

const WITH_DIRECTION = /^(.*?)((?: ASC| DESC)?(?: NULLS \w+)?)$/s;
/** Each arm's keys are columns of all arms, so their number grows with the square. */
const MOST_KEYED_ARMS = 20;

const lastOf = (ranges: readonly (Range | undefined)[]): number => Math.max(...ranges.map((one) => one?.to ?? 0)) - 1;

/** Row numbers as one value with the same order, for `min`. */
const asOneKey = (keys: readonly string[]): string =>
  keys.length > 1 ? `printf('${'%016x'.repeat(keys.length)}', ${keys.join(', ')})` : (keys[0] ?? '0');

function once<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

/** The edits of one pass over a statement. Of two insertions at one place, the earlier in the list comes first. */
class Ordering {
  private readonly edits: Edit[] = [];
  private readonly calls = new Map<Block, Calls>();
  private readonly labels = new Map<Source, string>();
  private readonly sourceKeys = new Map<Source, string[]>();
  private readonly blockKeys = new Map<Block, string[]>();
  private readonly queryKeys = new Map<Query, string[]>();
  private readonly tableReaders = new Map<Block, boolean>();
  private readonly sorted = new Set<Query | Block>();
  /** The queries and sources that have hidden columns. */
  private readonly widened = new Set<Query | Source | undefined>();

  constructor(
    private readonly resolved: ResolvedSql,
    private readonly aggregates: ReadonlySet<string>,
  ) {}

  /** The first pass: where a select must meet its rows in order, its `FROM` and `WHERE` become a subquery. */
  gatherRows(): Edit[] {
    for (const block of this.resolved.blocks) if (isSelect(block) && this.needsSortedRows(block)) this.gather(block);
    return this.edits;
  }

  addSortKeys(): Edit[] {
    const { blocks, queries, statement } = this.resolved;
    // Subqueries come first, so that a copy of an expression has the edits of the subqueries in it.
    for (const [query, role] of queries) {
      for (const block of this.blocksOf(query)) this.orderCalls(block);
      if (role === 'result' || query.limit.length > 0) this.sort(query);
    }
    const write = blocks.find(({ node }) => node === statement);
    if (write?.sources[0] && statement.limit.length > 0) {
      this.addTerms(statement.limitAt, statement.order, this.keysOfSource(write.sources[0]));
    }
    for (const block of blocks.filter(isSelect)) this.spellOutStars(block);
    return this.edits;
  }

  private needsSortedRows(block: Block<Select>): boolean {
    if (this.needsNoKeys(block)) return false;
    const { resolved } = this;
    const calls = this.callsOf(block);
    const { grouping, windowed, isGrouped } = calls;
    // Only row numbers can be made into the one key by which `min` finds a first row.
    const readsTablesOnly = block.sources.every(({ table }) => table);
    if (block.node.distinct && (isGrouped || windowed.length > 0 || !readsTablesOnly)) return true;
    if (grouping.some((call) => call.distinct && isListing(call))) return true;
    if (windowed.some((call) => tiesIn(resolved, block.node, call) === 'unsortable')) return true;
    const canPickRow = readsTablesOnly && !grouping.some(isExtreme);
    return isGrouped && !canPickRow && bareColumns(resolved, block, calls).length > 0;
  }

  private gather(block: Block<Select>): void {
    const { resolved } = this;
    const { tokens, references } = resolved;
    const { items, joins, where } = block.node;
    const rows = { from: joins[0]?.from ?? 0, to: where?.to ?? whereAt(block) };
    const names = [...references.keys()].map((node) => ({ node, meaning: resolved.meaningOf(node) }));
    // A condition that uses an alias of the select list cannot move away from it.
    if (names.some(({ node, meaning }) => contains(rows, node) && items.some((item) => item === meaning))) return;
    const columns = new Map<string, string>();
    const gathered = (sql: string): string => once(columns, sql, () => resolved.newName());
    for (const { node, meaning } of names) {
      if (!meaning || !('block' in meaning) || meaning.block !== block || contains(rows, node)) continue;
      const isAlias = endingOf(block).order.some((term) => this.isAlias(block, term, node));
      if (!isAlias) this.edits.push(replaceRange(tokens, node, gathered(resolved.text(node))));
    }
    for (const item of items) {
      const selected = resolved.selected(block, [item]);
      if (item.kind === 'star') {
        const list = selected.map((one) => `${gathered(this.sqlOf(block, one))} AS ${quoteName(one.name)}`);
        this.edits.push(replaceRange(tokens, item, ` ${list.join(', ')} `));
      } else if (item.alias === undefined) this.insert(item.to - 1, ` AS ${quoteName(selected[0]?.name ?? '')} `);
    }
    const list = [...columns].map(([sql, name]) => `${sql} AS ${name}`).join(', ');
    this.insert(rows.from - 1, ` (SELECT ${list || '1'} FROM `);
    // Rows that come group by group need no second sort, and a LIMIT can stop them.
    const groups = block.node.group.filter((term) => resolved.columnUse(term)?.block === block);
    this.addTerms(
      rows.to,
      [],
      groups.map((term) => resolved.text(term)),
    );
    // The LIMIT keeps SQLite from dropping the order that the second pass completes.
    this.insert(rows.to - 1, ' LIMIT -1) ');
  }

  /** Whether the name is a whole term of `ORDER BY` and an alias, which there wins over a column. */
  private isAlias(block: Block<Select>, term: Expression, name: Expression): boolean {
    if (term.kind === 'collate') return this.isAlias(block, term.operand, name);
    return withoutBrackets(term) === name && this.resolved.selectedBy(block, name, 'order') !== undefined;
  }

  /** Settles what aggregates and window functions make of tied rows. */
  private orderCalls(block: Block<Select>): void {
    if (this.sorted.has(block) || this.needsNoKeys(block)) return;
    this.sorted.add(block);
    const { resolved } = this;
    const { node } = block;
    const calls = this.callsOf(block);
    for (const call of calls.grouping.filter(isListing)) {
      this.addTerms(resolved.tokens[call.from + 1]?.close ?? 0, call.order, this.rowKeys(block));
    }
    for (const { window } of calls.windowed.filter((call) => tiesIn(resolved, node, call) === 'sortable')) {
      const keys = calls.isGrouped ? this.groupKeys(block) : this.rowKeys(block);
      if (window) this.addTerms(window.frame.from, window.order, keys);
    }
    if (!calls.isGrouped || calls.grouping.some(isExtreme) || !block.sources.every(({ table }) => table)) return;
    const bare = new Set(bareColumns(resolved, block, calls).map(({ source }) => source));
    if (bare.size === 0) return;
    // Bare columns come from the row of a query's one `min`, so this term, which is always true, picks the first row.
    const keys = this.rowKeys(block).slice(0, block.sources.findLastIndex((source) => bare.has(source)) + 1);
    const firstRow = `min(${asOneKey(keys)}) IS NOT ''`;
    if (node.having) this.insert(node.having.from - 1, ` ${firstRow} AND (`);
    const last = lastOf([node.joins.at(-1), node.where, node.group.at(-1), node.having]);
    this.insert(last, node.having ? ') ' : ` HAVING ${firstRow} `);
  }

  /** Makes the query give its rows in order. */
  private sort(query: Query): void {
    if (this.sorted.has(query)) return;
    this.sorted.add(query);
    const { arms, operators, order, limitAt } = query;
    // Any operator but UNION ALL sorts the rows of the arms up to it, unless the query is recursive.
    const lastSorting = this.isRecursive(query) ? -1 : operators.findLastIndex((operator) => operator !== 'UNION ALL');
    for (const block of this.blocksOf(query)) {
      if (lastSorting >= 0 && arms.indexOf(block.node) <= lastSorting + 1) continue;
      if (this.followsSources(block)) {
        for (const source of block.sources) if (source.query) this.sort(source.query);
        continue;
      }
      const keys = this.resultKeys(block);
      if (arms.length === 1) this.addTerms(limitAt, order, this.withoutScan(block, keys));
      else if (keys.length > 0) {
        // A compound's own ORDER BY sorts stably, but without the LIMIT it would replace this one.
        this.edits.push(insertBefore(this.resolved.tokens, block.node.from, ' SELECT * FROM ('));
        // With that order's own terms first, an index can serve both.
        const asked = order.every((term) => positionOf(term) !== undefined) ? order : [];
        const terms = asked.map((term) => this.resolved.text(term) + this.directionOf(term));
        this.addTerms(block.node.to, [], terms.length > 0 ? [...terms, ...keys] : this.withoutScan(block, keys));
        // Before an upsert's ON, SQLite's grammar needs a WHERE.
        this.insert(block.node.to - 1, `${order.length > 0 ? ' LIMIT -1' : ''}) WHERE 1 `);
      }
    }
  }

  /** With a bare row number first, SQLite would rather scan the table than sort what a range finds. */
  private withoutScan(block: Block<Select>, keys: readonly string[]): readonly string[] {
    const { order, limit } = endingOf(block);
    const [first, ...rest] = keys;
    const stopsEarly = limit.some((count) => this.resolved.text(count) !== '-1');
    if (first === undefined || order.length > 0 || stopsEarly || this.callsOf(block).isGrouped) return keys;
    return this.hasRange(block) ? [`+${first}`, ...rest] : keys;
  }

  private hasRange(block: Block): boolean {
    const merged = block.sources.flatMap(({ query }) => (query && this.hasKeys(query) ? this.blocksOf(query) : []));
    const { filters } = conditionsOf(this.resolved, block);
    return filters.some(({ kind }) => kind === 'range') || merged.some((inner) => this.hasRange(inner));
  }

  private resultKeys(block: Block<Select>): string[] {
    this.orderCalls(block);
    return once(this.blockKeys, block, () => this.findResultKeys(block));
  }

  private findResultKeys(block: Block<Select>): string[] {
    const { resolved } = this;
    const { node } = block;
    const { isGrouped, windowed } = this.callsOf(block);
    if (isGrouped) return this.groupKeys(block);
    if (!node.distinct || windowed.length > 0 || block.sources.length === 0) return this.rowKeys(block);
    const selected = resolved.selected(block).map((one) => this.sqlOf(block, one));
    const ordered = endingOf(block).order.map((term) => this.termSql(block, term, 'order'));
    if (String(selected.toSorted()) === String(ordered.toSorted())) return [];
    // DISTINCT keeps each value's first row. Grouping says so whichever index is read.
    const keys = this.rowKeys(block);
    this.insert(lastOf([node.joins.at(-1), node.where]), ` GROUP BY ${selected.map((_, at) => at + 1)} `);
    return [`min(${asOneKey(keys)})`];
  }

  /** Without an index, groups come in the order of their keys. */
  private groupKeys(block: Block<Select>): string[] {
    const aliases = new Set(block.node.items.map((item) => item.kind === 'value' && item.alias?.toLowerCase()));
    // In ORDER BY a bare number is a position and a bare name may be an alias.
    const isMisread = (sql: string): boolean => aliases.has(sql.replaceAll('"', '').toLowerCase());
    const keys = block.node.group.map((term) => this.termSql(block, term, 'group'));
    return keys.filter((sql) => !/^[-+(\s]*\d+[)\s]*$/.test(sql)).map((sql) => (isMisread(sql) ? `+${sql}` : sql));
  }

  private rowKeys({ sources }: Block): string[] {
    return sources.flatMap((source) => this.keysOfSource(source));
  }

  private keysOfSource(source: Source): string[] {
    return once(this.sourceKeys, source, () => {
      const { table, query, join, members } = source;
      if (members) return [];
      if (!query || !join) return [`${this.labelOf(source)}.${table ? rowidName(table) : '_rowid_'}`];
      const label = this.labelOf(source);
      if (this.hasKeys(query)) return this.keysOfQuery(source, query).map((key) => `${label}.${key}`);
      this.sort(query);
      const { tokens } = this.resolved;
      const position = this.resolved.newName();
      this.widened.add(source);
      this.edits.unshift(
        insertBefore(tokens, join.body.from, ` (SELECT *, row_number() OVER () AS ${position} FROM `),
        insertAfter(tokens, join.body.to - 1, join.alias === undefined && source.name ? `) AS ${label} ` : ')'),
      );
      return [`${label}.${position}`];
    });
  }

  /** Whether the query can hand its sort keys to the query around it. Otherwise it is sorted, and its rows numbered. */
  private hasKeys(query: Query): boolean {
    const { blocks, usedAsSets } = this.resolved;
    const {
      order,
      limit,
      arms: [, second],
    } = query;
    const hasOwnOrder = order.some((term) => second !== undefined || term.kind === 'collate');
    if (hasOwnOrder || limit.length > 0 || query.arms.length > MOST_KEYED_ARMS || this.isRecursive(query)) return false;
    if ((query.operators.at(-1) ?? 'UNION ALL') !== 'UNION ALL') return true;
    // These would take a hidden column for one of the user's.
    const joinsNaturally = ({ node, sources }: Block): boolean =>
      sources.filter((source) => source.query === query).length > 1 &&
      allJoins(node.joins).some(({ words }) => words.includes('NATURAL'));
    if (usedAsSets.has(query) || blocks.some(joinsNaturally)) return false;
    const takesColumns = (block: Block<Select>): boolean => {
      const { isGrouped, windowed } = this.callsOf(block);
      return !this.followsSources(block) && !(block.node.distinct && (isGrouped || windowed.length > 0));
    };
    const arms = this.blocksOf(query).filter(takesColumns);
    return arms.length === query.arms.length && query.operators.every((operator) => operator === 'UNION ALL');
  }

  /** The columns by which the query's rows sort, each with its direction. */
  private keysOfQuery(source: Source, query: Query): string[] {
    const { resolved } = this;
    return once(this.queryKeys, query, () => {
      if (query.operators.some((operator) => operator !== 'UNION ALL')) {
        return resolved.columnsOf(source).map(({ name }) => quoteName(name));
      }
      const blocks = this.blocksOf(query);
      const keys = blocks.flatMap((block) => {
        const asked = query.order.map((term) => this.termSql(block, term, 'order') + this.directionOf(term));
        return [...asked, ...this.resultKeys(block)].map((key) => {
          const [, sql = '', direction = ''] = WITH_DIRECTION.exec(key) ?? [];
          // In the other arms it is null. The plus keeps a column's affinity from converting it.
          const sqlIn = (arm: Block): string => (arm !== block ? 'NULL' : blocks.length > 1 ? `+(${sql})` : sql);
          return { sqlIn, direction };
        });
      });
      const armNumber = { sqlIn: (arm: Block<Select>): string => `${blocks.indexOf(arm)}`, direction: '' };
      const columns = (blocks.length > 1 ? [armNumber, ...keys] : keys).map((key) => ({
        ...key,
        name: resolved.newName(),
      }));
      for (const block of blocks) {
        this.insert(
          lastOf(block.node.items),
          `${columns.map(({ sqlIn, name }) => `, ${sqlIn(block)} AS ${name}`).join('')} `,
        );
      }
      if (source.common?.columns) this.insert(source.common.asAt - 2, columns.map(({ name }) => `, ${name}`).join(''));
      if (columns.length > 0) this.widened.add(query);
      return columns.map(({ name, direction }) => name + direction);
    });
  }

  /** What follows a term of `ORDER BY`, such as ` DESC NULLS LAST`. */
  private directionOf(term: Expression | undefined): string {
    const after = term ? this.resolved.tokens.slice(term.to, term.to + 3).map(({ key }) => ` ${key}`) : [];
    return /^(?: ASC| DESC)?(?: NULLS \w+)?/.exec(after.join(''))?.[0] ?? '';
  }

  /** A `*` must not show hidden columns. */
  private spellOutStars(block: Block<Select>): void {
    const hides = (source: Source): boolean =>
      this.widened.has(source) || this.widened.has(source.query) || (source.members?.some(hides) ?? false);
    for (const item of block.sources.some(hides) ? block.node.items : []) {
      if (item.kind !== 'star') continue;
      const list = this.resolved.selected(block, [item]).map((one) => this.sqlOf(block, one));
      this.edits.push(replaceRange(this.resolved.tokens, item, ` ${list.join(', ')} `));
    }
  }

  /** Whether the select's rows come in order once those of its subqueries do. */
  private followsSources(block: Block<Select>): boolean {
    if (this.needsNoKeys(block)) return block.sources.length > 0;
    const [source, other] = block.sources;
    const { isGrouped, windowed } = this.callsOf(block);
    const isPlain = !isGrouped && windowed.length === 0 && !block.node.distinct && endingOf(block).order.length === 0;
    return isPlain && !other && source?.query !== undefined && !this.hasKeys(source.query);
  }

  /** It meets no index, or else it reads a recursion, which a sort would keep from stopping at the `LIMIT`. */
  private needsNoKeys(block: Block<Select>): boolean {
    const { order, limit } = endingOf(block);
    const first = block.sources[0]?.query;
    const stopsRecursion = first && this.isRecursive(first) && limit.length > 0 && order.length === 0;
    const recurses = block.sources.some(({ query }) => query && query === block.query);
    return stopsRecursion || recurses || !this.readsTable(block);
  }

  private readsTable(block: Block): boolean {
    return once(this.tableReaders, block, () => {
      // A recursion comes back here.
      this.tableReaders.set(block, false);
      return block.sources.some(
        ({ table, query, members }) =>
          table ?? members ?? (query && this.blocksOf(query).some((arm) => this.readsTable(arm))),
      );
    });
  }

  private isRecursive(query: Query): boolean {
    return this.blocksOf(query).some(({ sources }) => sources.some((source) => source.query === query));
  }

  private blocksOf({ arms }: Query): Block<Select>[] {
    return arms.flatMap((arm) => (arm.kind === 'select' ? [this.resolved.blockOf(arm)] : []));
  }

  private callsOf(block: Block<Select>): Calls {
    return once(this.calls, block, () => callsOf(block, this.aggregates));
  }

  /** A subquery with no alias gets one. */
  private labelOf(source: Source): string {
    return once(this.labels, source, () => {
      if (source.name !== undefined) return quoteName(source.name);
      const label = this.resolved.newName();
      this.edits.unshift(insertAfter(this.resolved.tokens, (source.join?.body.to ?? 0) - 1, ` AS ${label} `));
      return label;
    });
  }

  private sqlOf(block: Block, selected: Selected): string {
    if (!selected.source) return this.copy(selected.expression);
    const { source, name } = selected;
    // After a RIGHT or FULL join, only the bare name of a shared column stands for whichever side has a row.
    const isEither = block.sources.some(
      (other) =>
        other.join?.words.some((word) => word === 'RIGHT' || word === 'FULL') &&
        block.sources.indexOf(other) > block.sources.indexOf(source) &&
        this.resolved.sharedNames(block, other).some((shared) => shared.toLowerCase() === name.toLowerCase()),
    );
    return isEither ? quoteName(name) : `${this.labelOf(source)}.${quoteName(name)}`;
  }

  private termSql(block: Block<Select>, term: Expression, clause: 'group' | 'order'): string {
    const selected = this.resolved.selectedBy(block, term, clause);
    return selected ? this.sqlOf(block, selected) : this.copy(term);
  }

  /** The expression with its edits so far, and with the expressions of the aliases that it uses. */
  private copy(expression: Expression): string {
    const { resolved } = this;
    const { start, end } = replaceRange(resolved.tokens, expression, '');
    const aliases = flatten([expression]).flatMap((node) => {
      const item = node.kind === 'column' ? resolved.meaningOf(node) : undefined;
      return item && 'expression' in item
        ? [replaceRange(resolved.tokens, node, `(${this.copy(item.expression)})`)]
        : [];
    });
    const edits = [...this.edits.filter((edit) => edit.start > start && edit.end < end), ...aliases];
    return applyEdits(resolved.sql.slice(0, end), edits).slice(start);
  }

  /** Ends the `ORDER BY` that stops before the token `at` with the keys, or starts one there. */
  private addTerms(at: number, order: readonly Expression[], keys: readonly string[]): void {
    if (keys.length > 0) this.insert(at - 1, `${order.length > 0 ? ',' : ' ORDER BY'} ${keys.join(', ')} `);
  }

  private insert(after: number, text: string): void {
    this.edits.push(insertAfter(this.resolved.tokens, after, text));
  }
}
