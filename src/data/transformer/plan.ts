import { errorAt, MockError } from '../../base/errors/mock-error.js';
import { type CustomParameter, compileCustomParameter } from './custom-parameters.js';
import { compileNoLines, compileStructure, type NoLines, type Structure } from './envelope.js';
import type { Filter } from './filter/filter.js';
import { checkFromRow, fromRowLabels } from './from-row.js';
import type { FromRowKeys, NodeKeys, RootKeys, StreamKeys } from './keys.js';
import { compileLater, type DeferredQuery } from './planning.js';
import { Query } from './query.js';
import type { RowFormat } from './row-shape.js';
import { streamLabels } from './stream-rows.js';

export type ResultType = 'list' | 'object' | 'array' | 'value';

/** A node that gives rows. A branch is one too, with what it inherits from its condition already in it. */
export interface RowsNode extends RowFormat {
  readonly kind: 'rows';
  readonly place: string;
  /** With no query there is one row of no columns. */
  readonly query: Query | undefined;
  readonly resultType: ResultType;
  readonly subqueries: readonly Subquery[];
  readonly later: readonly DeferredQuery[];
}

export interface ConditionNode {
  readonly kind: 'condition';
  readonly query: Query;
  readonly branches: ReadonlyMap<string, Node>;
  readonly otherwise: Node;
}

export type Node = RowsNode | ConditionNode;

/** The root or a subquery: a node with the custom parameters that it and its subqueries see. */
export interface ScopedNode {
  readonly customParameters: readonly CustomParameter[];
  readonly node: Node;
}

export interface Subquery {
  readonly field: string;
  readonly nodes: readonly ScopedNode[];
  readonly isArray: boolean;
}

/** A mapping's `transformerParameters`, with all that can be worked out before a request comes. */
export interface Plan {
  readonly root: ScopedNode;
  readonly structure: Structure;
  readonly noLines: NoLines;
  readonly rollbackOnError: boolean;
  readonly fromRow: FromRowKeys | undefined;
  readonly stream: StreamKeys | undefined;
  /** Every parameter name that any part of it looks up. */
  readonly references: ReadonlySet<string>;
  readonly filters: readonly Filter[];
}

/** What a node passes to all that is inside it. */
interface Context {
  /** Empty, or ending in a dot. */
  readonly place: string;
  readonly depth: number;
  readonly maxDepth: number;
  readonly includeNulls: boolean;
  readonly computedBooleans: boolean;
  readonly rawParameters: readonly string[];
  readonly references: Set<string>;
  /** These two grow as the plan is compiled. */
  readonly queries: Query[];
  readonly filters: Filter[];
}

/** What a condition passes to its branches alone. */
interface Inherited {
  readonly resultType: string | undefined;
  readonly subqueries: readonly Subquery[];
  readonly later: readonly DeferredQuery[];
  readonly taken: readonly string[];
}

export function compilePlan(keys: RootKeys, maxDepth: number): Plan {
  const context: Context = {
    place: '',
    depth: 0,
    maxDepth,
    includeNulls: false,
    computedBooleans: false,
    rawParameters: [],
    references: new Set(),
    queries: [],
    filters: [],
  };
  const fromRow = keys.fromRow ?? undefined;
  if (fromRow) checkFromRow(fromRow);
  const stream = keys.stream ?? undefined;
  return {
    root: compileScopedNode(keys, context, [...fromRowLabels(fromRow ?? {}), ...streamLabels(stream ?? {})]),
    structure: compileStructure(keys.structure),
    noLines: compileNoLines(keys.noLines ?? {}),
    rollbackOnError: keys.rollbackOnError ?? false,
    fromRow,
    stream,
    references: context.references,
    filters: context.filters,
  };
}

function within(keys: NodeKeys, outer: Context): Context {
  const rawParameters = [...outer.rawParameters, ...(keys.rawParameters ?? [])];
  return {
    ...outer,
    includeNulls: keys.includeNulls ?? outer.includeNulls,
    computedBooleans: keys.computedBooleans ?? outer.computedBooleans,
    rawParameters,
  };
}

function compileQuery(
  sql: string | readonly string[],
  place: string,
  { depth, rawParameters, computedBooleans, references, queries }: Context,
): Query {
  try {
    const query = new Query(
      typeof sql === 'string' ? sql : sql.join(' '),
      place,
      depth,
      rawParameters,
      computedBooleans,
    );
    for (const { name } of query.inputs) references.add(name);
    queries.push(query);
    return query;
  } catch (error) {
    throw errorAt(place, error);
  }
}

function compileScopedNode(keys: NodeKeys, outer: Context, taken: readonly string[]): ScopedNode {
  if (outer.depth > outer.maxDepth) {
    throw new MockError(`subqueries are nested more than ${outer.maxDepth} deep. Raise --max-depth to allow it.`);
  }
  const context = within(keys, outer);
  const customParameters = Object.entries(keys.customParameters ?? {}).map(([name, parameter]) =>
    compileCustomParameter(name, parameter, `${context.place}customParameters.${name}`, {
      ...context,
      compileQuery: (sql, place) => compileQuery(sql, place, context),
    }),
  );
  for (const { source } of customParameters) if (typeof source === 'string') context.references.add(source);
  return {
    customParameters,
    node: compileNode(keys, context, { resultType: undefined, subqueries: [], later: [], taken }),
  };
}

function compileNode(keys: NodeKeys, context: Context, outer: Inherited): Node {
  const { place } = context;
  const { query, conditionQuery, conditions } = keys;
  const subqueries = [...compileSubqueries(keys, context), ...outer.subqueries];
  const own = compileLater(keys.later ?? [], place, (sql, at) => compileQuery(sql, at, context));
  const later = [...outer.later, ...own];
  const inherited = { ...outer, resultType: keys.resultType ?? outer.resultType, subqueries, later };
  if (conditionQuery === undefined || conditionQuery === null) {
    return {
      kind: 'rows',
      place: `${place}query`,
      query: query === undefined || query === null ? undefined : compileQuery(query, `${place}query`, context),
      resultType: (['object', 'array', 'value'] as const).find((type) => type === inherited.resultType) ?? 'list',
      mask: keys.mask ?? [],
      taken: outer.taken,
      aliases: keys.aliases ?? {},
      includeNulls: context.includeNulls,
      subqueries,
      later,
      shapes: new WeakMap(),
    };
  }
  if (query !== undefined && query !== null) {
    throw new MockError(
      `${place}conditionQuery: cannot stand beside "query". Move the query into a branch of "conditions".`,
    );
  }
  if (!conditions)
    throw new MockError(`${place}conditionQuery: "conditions" is missing. It holds the branches to pick from.`);
  const branches = new Map(
    Object.entries(conditions).map(([key, branch]) => {
      const inner = { ...within(branch, context), place: `${place}conditions.${key}.` };
      return [key, compileNode(branch, inner, inherited)];
    }),
  );
  return {
    kind: 'condition',
    query: compileQuery(conditionQuery, `${place}conditionQuery`, context),
    branches,
    otherwise: branches.get('default') ?? compileNode({}, context, inherited),
  };
}

function compileSubqueries(keys: NodeKeys, context: Context): Subquery[] {
  return Object.entries(keys.subqueries ?? {}).map(([field, value]) => {
    const isArray = Array.isArray(value);
    const nodes = [value].flat().map((scoped, at) => {
      const place = `${context.place}subqueries.${field}.${isArray ? `${at}.` : ''}`;
      return compileScopedNode(scoped, { ...context, place, depth: context.depth + 1 }, []);
    });
    return { field, nodes, isArray };
  });
}
