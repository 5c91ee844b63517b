import type { Range, Token } from '../../tokens.js';

/* SQLite's grammar, as far as types and tuning need it. Each node knows its tokens, so that the rest can be copied as written. */

export type Expression = Range &
  (
    | { readonly kind: 'literal'; readonly token: Token }
    | { readonly kind: 'blob' }
    | { readonly kind: 'marker'; readonly index: number }
    | { readonly kind: 'column'; readonly qualifier: string | undefined; readonly name: Token }
    /** `ISNULL` stands for all the postfix tests of null. */
    | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
    | { readonly kind: 'collate'; readonly operand: Expression }
    /** `IS` stands for `IS NOT` and `IS DISTINCT FROM` too. */
    | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
    | {
        readonly kind: 'match';
        readonly operator: string;
        readonly operand: Expression;
        readonly pattern: Expression;
        readonly escapeMark: Expression | undefined;
      }
    | { readonly kind: 'between'; readonly operand: Expression; readonly bounds: readonly Expression[] }
    | { readonly kind: 'in'; readonly operand: Expression; readonly items: readonly Expression[] }
    | { readonly kind: 'inQuery'; readonly operand: Expression; readonly query: Query }
    | { readonly kind: 'inTable'; readonly operand: Expression; readonly table: NamedItem }
    | {
        readonly kind: 'case';
        readonly subject: Expression | undefined;
        readonly tests: readonly Expression[];
        /** One for each test, then the `ELSE`. */
        readonly results: readonly Expression[];
      }
    | { readonly kind: 'cast'; readonly operand: Expression; readonly typeName: string }
    | {
        readonly kind: 'call';
        /** In upper case. */
        readonly name: string;
        readonly distinct: boolean;
        readonly args: readonly Expression[];
        /** The terms of its own `ORDER BY`. */
        readonly order: readonly Expression[];
        readonly filter: Expression | undefined;
        /** A window that is given by name has no terms. */
        readonly window: Window | undefined;
      }
    | { readonly kind: 'brackets'; readonly items: readonly Expression[] }
    | { readonly kind: 'subquery' | 'exists'; readonly query: Query }
  );

export type Node<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export interface Window extends Range {
  /** The named window that it is, or builds on. */
  readonly base: string | undefined;
  readonly partition: readonly Expression[];
  readonly order: readonly Expression[];
  /** From `ROWS`, `RANGE` or `GROUPS` on. With no frame it is empty, and starts where one would. */
  readonly frame: Range;
}

export type Item = Range &
  (
    | { readonly kind: 'star'; readonly qualifier: string | undefined }
    | { readonly kind: 'value'; readonly expression: Expression; readonly alias: string | undefined }
  );

/** A table, a common table or, with `args`, a table function. Its range leaves out the alias. */
export interface NamedItem extends Range {
  readonly kind: 'named';
  readonly name: string;
  readonly hasSchema: boolean;
  readonly args: readonly Expression[] | undefined;
}

export type FromBody =
  | NamedItem
  | (Range & { readonly kind: 'query'; readonly query: Query })
  | (Range & { readonly kind: 'group'; readonly joins: readonly Join[] });

/** One source of a `FROM`, with how it joins those before it. Its range starts at the comma or the join's words. */
export interface Join extends Range {
  readonly words: readonly string[];
  readonly body: FromBody;
  readonly alias: string | undefined;
  /** Where `ON` or `USING` starts, or would. */
  readonly constraintAt: number;
  readonly on: Expression | undefined;
  readonly using: readonly string[];
}

export interface Select extends Range {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly items: readonly Item[];
  readonly joins: readonly Join[];
  readonly where: Expression | undefined;
  readonly group: readonly Expression[];
  readonly having: Expression | undefined;
  readonly windows: readonly Window[];
}

export interface Values extends Range {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export interface CommonTable {
  readonly name: string;
  readonly columns: readonly string[] | undefined;
  /** Where its `AS` stands. */
  readonly asAt: number;
  readonly query: Query;
}

/** The end of a query, or of an `UPDATE` or `DELETE`. */
export interface Ending {
  readonly order: readonly Expression[];
  /** Where `LIMIT` starts, or would. */
  readonly limitAt: number;
  readonly limit: readonly Expression[];
}

export interface Query extends Range, Ending {
  readonly kind: 'query';
  readonly commonTables: readonly CommonTable[];
  readonly arms: readonly (Select | Values)[];
  /** Between each two arms: `UNION`, `UNION ALL`, `INTERSECT` or `EXCEPT`. */
  readonly operators: readonly string[];
}

export interface Assignment {
  readonly columns: readonly string[];
  readonly value: Expression;
}

export interface Write extends Range, Ending {
  readonly kind: 'write';
  readonly verb: string;
  readonly commonTables: readonly CommonTable[];
  readonly table: string;
  readonly alias: string | undefined;
  /** An insert's columns and rows. */
  readonly columns: readonly string[] | undefined;
  readonly rows: Query | undefined;
  /** Of an update, or of an insert's `DO UPDATE`s. */
  readonly assignments: readonly Assignment[];
  readonly joins: readonly Join[];
  /** Where an update's or delete's `WHERE` starts, or would. */
  readonly whereAt: number;
  /** That `WHERE`, or those of an insert's `DO UPDATE`s. */
  readonly conditions: readonly Expression[];
  readonly returning: readonly Item[];
}

export function withoutBrackets(node: Expression): Expression {
  return node.kind === 'brackets' && node.items.length === 1 && node.items[0] ? withoutBrackets(node.items[0]) : node;
}

/** The place, from 0, that a term such as the `2` of `ORDER BY 2` gives. */
export function positionOf(term: Expression): number | undefined {
  const inner = withoutBrackets(term);
  return inner.kind === 'literal' && inner.token.kind === 'number' && /^\d+$/.test(inner.token.text)
    ? Number(inner.token.text) - 1
    : undefined;
}

export function bareName(term: Expression): string | undefined {
  const inner = withoutBrackets(term);
  return inner.kind === 'column' && inner.qualifier === undefined ? inner.name.text : undefined;
}

/** The column that the expression is, through any brackets and `COLLATE`. */
export function columnOf(node: Expression): Node<'column'> | undefined {
  const inner = withoutBrackets(node);
  if (inner.kind === 'collate') return columnOf(inner.operand);
  return inner.kind === 'column' ? inner : undefined;
}

export const termsOf = (window: Window | undefined): Expression[] =>
  window ? [...window.partition, ...window.order] : [];

/** The expressions directly inside one, apart from those of its subquery. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'unary':
    case 'collate':
    case 'cast':
    case 'inQuery':
    case 'inTable':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'match':
      return [node.operand, node.pattern, ...(node.escapeMark ? [node.escapeMark] : [])];
    case 'between':
      return [node.operand, ...node.bounds];
    case 'in':
      return [node.operand, ...node.items];
    case 'case':
      return [...(node.subject ? [node.subject] : []), ...node.tests, ...node.results];
    case 'call':
      return [...node.args, ...node.order, ...(node.filter ? [node.filter] : []), ...termsOf(node.window)];
    case 'brackets':
      return node.items;
    default:
      return [];
  }
}

/** The expressions and all that is inside them, outside their subqueries. */
export function flatten(nodes: readonly Expression[]): Expression[] {
  const all = [...nodes];
  for (const node of all) for (const operand of operandsOf(node)) all.push(operand);
  return all;
}

export const expressionsOf = (items: readonly Item[]): Expression[] =>
  items.flatMap((item) => (item.kind === 'value' ? [item.expression] : []));
