import { type Column, quoteName, type Table } from '../../../model/table.js';
import { nameKey } from '../../../store/database.js';
import { applyEdits, type Edit, type Range, type Token, textOf, tokenize } from '../../tokens.js';
import { NotUnderstood } from './cursor.js';
import { parseStatement } from './parser.js';
import {
  bareName,
  type CommonTable,
  columnOf,
  type Expression,
  expressionsOf,
  flatten,
  type Item,
  type Join,
  type NamedItem,
  type Node,
  positionOf,
  type Query,
  type Select,
  termsOf,
  type Write,
} from './tree.js';

export interface SourceColumn {
  readonly name: string;
  /** The stored column that it is, through any subqueries. */
  readonly origin: { readonly table: Table; readonly column: Column } | undefined;
}

/** A table, subquery, table function or named group of joins that a block reads. */
export interface Source {
  /** Undefined for the table of a write. */
  readonly join: Join | undefined;
  /** Its alias, or else its own name. */
  readonly name: string | undefined;
  readonly table?: Table | undefined;
  /** The subquery, or the definition of `common`. */
  readonly query?: Query | undefined;
  readonly common?: CommonTable | undefined;
  /** The sources inside `(a JOIN b) AS name`. */
  readonly members?: readonly Source[];
}

/** One `SELECT`, or the write itself, with its sources. */
export interface Block<Kind extends Select | Write = Select | Write> {
  readonly node: Kind;
  /** The query that it is an arm of. */
  readonly query: Query | undefined;
  /** The block whose columns it sees besides its own. */
  readonly outer: Block | undefined;
  readonly sources: readonly Source[];
}

export interface ColumnUse extends SourceColumn {
  readonly block: Block;
  readonly source: Source;
}

/** A column of a select's result: an item's expression, or a column that a `*` stands for. */
export type Selected = SourceColumn &
  (
    | { readonly expression: Expression; readonly source?: undefined }
    | { readonly expression?: undefined; readonly source: Source }
  );

/** What a query's rows are for. The order of a `set`, as after `IN` or `EXISTS`, does not show. */
export type QueryRole = 'result' | 'set' | 'table';

interface Scope {
  readonly block: Block | undefined;
  readonly commonTables: ReadonlyMap<string, CommonTable>;
}

/** Those of `json_each` and `json_tree`, the only table functions that a query may use. */
const FUNCTION_COLUMNS = ['key', 'value', 'type', 'atom', 'id', 'parent', 'fullkey', 'path'];

export const isRowid = (name: string): boolean => /^(?:rowid|_rowid_|oid)$/i.test(name);

const isNamed = (one: { readonly name: string | undefined }, name: string): boolean =>
  one.name !== undefined && nameKey(one.name) === nameKey(name);

/** Names a subquery's columns as SQLite does: a second `id` is `id:1`. */
export function withUniqueNames<T extends { readonly name: string }>(columns: readonly T[]): T[] {
  const taken = new Set<string>();
  return columns.map((column, at) => {
    let name = /^(?:true|false)$/i.test(column.name) ? `column${at + 1}` : column.name;
    for (let count = 1; taken.has(nameKey(name)); count++) name = `${name.replace(/:\d*$/, '')}:${count}`;
    taken.add(nameKey(name));
    return { ...column, name };
  });
}

/** Undefined for SQL that the parser does not know, or that is nested beyond the stack. */
export function resolveSql(sql: string, tableNamed: (name: string) => Table | undefined): ResolvedSql | undefined {
  try {
    return new ResolvedSql(sql, tableNamed);
  } catch (error) {
    if (error instanceof NotUnderstood || error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A statement in SQLite's SQL, parsed, with what each of its names stands for. */
export class ResolvedSql {
  readonly tokens: readonly Token[];
  readonly statement: Query | Write;
  /** Both have a subquery before the query that holds it. */
  readonly blocks: Block[] = [];
  readonly queries = new Map<Query, QueryRole>();
  /** The common tables that are used as in `x IN name`. */
  readonly usedAsSets = new Set<Query | undefined>();
  /** Every table and table function that is named, apart from common tables. */
  readonly tableNames: string[] = [];
  /** The block in which each column's name stands. */
  readonly references = new Map<Node<'column'>, Block>();
  private readonly blocksBySelect = new Map<Select, Block<Select>>();
  private readonly columns = new Map<Source, ReadonlyMap<string, SourceColumn>>();
  private names = 0;

  constructor(
    readonly sql: string,
    private readonly tableNamed: (name: string) => Table | undefined,
  ) {
    this.tokens = tokenize(sql);
    this.statement = parseStatement(this.tokens);
    const root = { block: undefined, commonTables: new Map() };
    if (this.statement.kind === 'query') this.visitQuery(this.statement, 'result', root);
    else this.visitWrite(this.statement, root);
  }

  edited(edits: readonly Edit[]): ResolvedSql {
    if (edits.length === 0) return this;
    const edited = new ResolvedSql(applyEdits(this.sql, edits), this.tableNamed);
    edited.names = this.names;
    return edited;
  }

  text(range: Range): string {
    return textOf(this.sql, this.tokens, range);
  }

  /** A name that nothing else in the statement has. */
  newName(): string {
    return quoteName(`csvmock.${++this.names}`);
  }

  blockOf(select: Select): Block<Select> {
    return this.blocksBySelect.get(select) as Block<Select>;
  }

  columnsOf(source: Source): SourceColumn[] {
    return [...this.columnsByName(source).values()];
  }

  columnNamed(source: Source, name: string): SourceColumn | undefined {
    return this.columnsByName(source).get(nameKey(name));
  }

  /** A query's columns as an enclosing query knows them. */
  outputOf({ arms: [first] }: Query): SourceColumn[] {
    if (first?.kind === 'select') return withUniqueNames(this.selected(this.blockOf(first)));
    return first?.rows[0]?.map((_, at) => ({ name: `column${at + 1}`, origin: undefined })) ?? [];
  }

  selected(block: Block<Select>, items: readonly Item[] = block.node.items): Selected[] {
    return items.flatMap((item): Selected[] => {
      if (item.kind === 'star') return this.star(block, item.qualifier);
      const { expression, alias } = item;
      const name = alias ?? columnOf(expression)?.name.text ?? this.text(item);
      return [{ name, origin: this.columnUse(expression)?.origin, expression }];
    });
  }

  /** The selected column that a term of `GROUP BY` or `ORDER BY` gives by its position or its alias. */
  selectedBy(block: Block<Select>, term: Expression, clause: 'group' | 'order'): Selected | undefined {
    const [position, name] = [positionOf(term), bareName(term)];
    if (position !== undefined) return this.selected(block)[position];
    if (name === undefined || (clause === 'group' && this.columnUse(term)?.block === block)) return undefined;
    const item = aliased(block, name);
    return item && this.selected(block, [item])[0];
  }

  /** The source's column that the expression is, if it is a column's name and nothing more. */
  columnUse(expression: Expression): ColumnUse | undefined {
    const meaning = expression.kind === 'column' ? this.meaningOf(expression) : undefined;
    return meaning && 'source' in meaning ? meaning : undefined;
  }

  /** A source's column, or else the item that has the name as its alias. */
  meaningOf(node: Node<'column'>): ColumnUse | (Item & { kind: 'value' }) | undefined {
    const { qualifier, name } = node;
    for (let block = this.references.get(node); block; block = block.outer) {
      const all = block.sources.flatMap((source) => [source, ...(source.members ?? [])]);
      const sources = qualifier === undefined ? all : all.filter((source) => isNamed(source, qualifier));
      for (const source of sources) {
        const column = this.columnNamed(source, name.text);
        if (column) return { ...column, block, source };
      }
      const stored = isRowid(name.text) ? sources.find(({ table }) => table) : undefined;
      if (stored) return { name: name.text, origin: undefined, block, source: stored };
      const item = qualifier === undefined ? aliased(block, name.text) : undefined;
      if (item && block.node.kind === 'select' && node.from >= (block.node.items.at(-1)?.to ?? 0)) return item;
    }
    return undefined;
  }

  /** The names of the columns by which `USING` or `NATURAL` joins the source to those before it. */
  sharedNames({ sources }: Block, source: Source): readonly string[] {
    if (!source.join?.words.includes('NATURAL')) return source.join?.using ?? [];
    const earlier = sources.slice(0, sources.indexOf(source));
    const names = this.columnsOf(source).map(({ name }) => name);
    return names.filter((name) => earlier.some((other) => this.columnNamed(other, name)));
  }

  private star(block: Block, qualifier: string | undefined): Selected[] {
    return block.sources.flatMap((source) => {
      if (qualifier !== undefined && !isNamed(source, qualifier)) return [];
      const shared = new Set(qualifier === undefined ? this.sharedNames(block, source).map(nameKey) : []);
      const columns = this.columnsOf(source).filter(({ name }) => !shared.has(nameKey(name)));
      return columns.map((column) => ({ ...column, source }));
    });
  }

  private columnsByName(source: Source): ReadonlyMap<string, SourceColumn> {
    if (!this.columns.has(source)) {
      // A common table that starts by reading itself would never end here. SQLite refuses it.
      this.columns.set(source, new Map());
      this.columns.set(source, new Map(this.findColumns(source).map((column) => [nameKey(column.name), column])));
    }
    return this.columns.get(source) ?? new Map();
  }

  private findColumns({ table, query, common, members }: Source): SourceColumn[] {
    if (table) return table.columns.map((column) => ({ name: column.name, origin: { table, column } }));
    if (members) return withUniqueNames(members.flatMap((member) => this.columnsOf(member)));
    if (!query) return FUNCTION_COLUMNS.map((name) => ({ name, origin: undefined }));
    return this.outputOf(query).map(({ name, origin }, at) => ({ name: common?.columns?.[at] ?? name, origin }));
  }

  private withCommonTables(tables: readonly CommonTable[], outer: Scope): Scope {
    const own = tables.map((table) => [nameKey(table.name), table] as const);
    const scope = { ...outer, commonTables: new Map([...outer.commonTables, ...own]) };
    for (const { query } of tables) this.visitQuery(query, 'table', scope);
    return scope;
  }

  private visitQuery(query: Query, role: QueryRole, outer: Scope): void {
    const scope = this.withCommonTables(query.commonTables, outer);
    for (const arm of query.arms) {
      if (arm.kind === 'values') this.visitExpressions(arm.rows.flat(), scope);
      else {
        const block = { node: arm, query, outer: scope.block, sources: this.visitJoins(arm.joins, scope) };
        this.blocksBySelect.set(arm, block);
        this.visitBlock(block, [...resultTerms(block), arm.where, ...arm.group], scope);
      }
    }
    this.visitExpressions(query.limit, scope);
    this.queries.set(query, role);
  }

  private visitWrite(node: Write, root: Scope): void {
    const scope = this.withCommonTables(node.commonTables, root);
    this.tableNames.push(node.table);
    if (node.rows) this.visitQuery(node.rows, 'result', scope);
    const target = { join: undefined, name: node.alias ?? node.table, table: this.tableNamed(node.table) };
    const sources = [target, ...this.visitJoins(node.joins, scope)];
    const values = node.assignments.map(({ value }) => value);
    const terms = [...values, ...node.conditions, ...expressionsOf(node.returning), ...node.order, ...node.limit];
    this.visitBlock({ node, query: undefined, outer: undefined, sources }, terms, scope);
  }

  private visitBlock(block: Block, terms: readonly (Expression | undefined)[], scope: Scope): void {
    const inJoins = allJoins(block.node.joins).flatMap(({ body, on }) => [
      on,
      ...((body.kind === 'named' && body.args) || []),
    ]);
    this.visitExpressions([...terms, ...inJoins], { ...scope, block });
    this.blocks.push(block);
  }

  private visitJoins(joins: readonly Join[], scope: Scope): Source[] {
    return joins.flatMap((join): Source[] => {
      const { body, alias } = join;
      if (body.kind === 'named') return [{ join, name: alias ?? body.name, ...this.lookUp(body, scope) }];
      if (body.kind === 'query') {
        this.visitQuery(body.query, 'table', scope);
        return [{ join, name: alias, query: body.query }];
      }
      const members = this.visitJoins(body.joins, scope);
      return alias === undefined ? members : [{ join, name: alias, members }];
    });
  }

  private lookUp({ name, hasSchema, args }: NamedItem, scope: Scope): Pick<Source, 'table' | 'query' | 'common'> {
    const common = hasSchema ? undefined : scope.commonTables.get(nameKey(name));
    if (common) return { common, query: common.query };
    this.tableNames.push(name);
    return { table: args ? undefined : this.tableNamed(name) };
  }

  private visitExpressions(terms: readonly (Expression | undefined)[], scope: Scope): void {
    for (const node of flatten(terms.filter((term) => term !== undefined))) {
      if (node.kind === 'column' && scope.block) this.references.set(node, scope.block);
      if ('query' in node) this.visitQuery(node.query, node.kind === 'subquery' ? 'result' : 'set', scope);
      if (node.kind === 'inTable') {
        this.usedAsSets.add(this.lookUp(node.table, scope).query);
        this.visitExpressions(node.table.args ?? [], scope);
      }
    }
  }
}

function aliased({ node }: Block, name: string): (Item & { kind: 'value' }) | undefined {
  const items = node.kind === 'select' ? node.items.filter((item) => item.kind === 'value') : [];
  return items.find(({ alias }) => isNamed({ name: alias }, name));
}

/** With those inside brackets, each before its bracket. */
export function allJoins(joins: readonly Join[]): Join[] {
  return joins.flatMap((join) => (join.body.kind === 'group' ? [...allJoins(join.body.joins), join] : [join]));
}

export const isSelect = (block: Block): block is Block<Select> => block.node.kind === 'select';

/** The `ORDER BY` and `LIMIT` of a select that is a whole query. Those of a compound belong to no one arm. */
export function endingOf({ query }: Block): Pick<Query, 'order' | 'limit'> {
  return query?.arms.length === 1 ? query : { order: [], limit: [] };
}

/** The expressions that are worked out for each row of the result, after any grouping. */
export function resultTerms(block: Block<Select>): Expression[] {
  const { items, having, windows } = block.node;
  return [...expressionsOf(items), ...(having ? [having] : []), ...windows.flatMap(termsOf), ...endingOf(block).order];
}

export function whereOf({ node }: Block): Expression | undefined {
  if (node.kind === 'select') return node.where;
  return node.verb === 'UPDATE' || node.verb === 'DELETE' ? node.conditions[0] : undefined;
}

/** Where the block's `WHERE` starts, or would. */
export function whereAt({ node }: Block): number {
  return node.kind === 'write' ? node.whereAt : ((node.joins.at(-1) ?? node.items.at(-1))?.to ?? node.to);
}

export const isOuterJoin = (join: Join | undefined): boolean =>
  join?.words.some((word) => word === 'LEFT' || word === 'RIGHT' || word === 'FULL') ?? false;
