import type { Relation } from '../model/model.js';
import type { Column } from '../model/table.js';
import type { Datum } from '../sql/dialect.js';
import type { Hole } from '../sql/fill.js';
import type { Operator } from './operators.js';

/** SQL text, or a value that is bound. */
export type SqlPart = string | Hole;

/** The way from the row that an expression is about to another row. */
export interface Path {
  /** Starts this many `some` or `count` further out. */
  readonly up?: number;
  /** Then goes to these parents, one after the other. */
  readonly via?: readonly Relation[];
}

/** A condition or a value, about one row. It is plain data, and the same for both dialects. */
export type Expression =
  | ({ readonly kind: 'column'; readonly column: Column } & Path)
  /** It tells a row from all others of its table, also where there is no key. */
  | { readonly kind: 'rowNumber' }
  /** `name` is the parameter that errors blame. */
  | { readonly kind: 'value'; readonly value: Datum; readonly name?: string }
  | { readonly kind: 'call'; readonly operator: Operator; readonly operands: readonly Expression[] }
  /** Whether any related row fits, and how many do. Inside `where`, a column is the related row's. */
  | ({ readonly kind: 'some' | 'count'; readonly relation: Relation; readonly where?: Expression } & Path)
  /** What a mapping's author wrote, with its placeholders filled. */
  | { readonly kind: 'sql'; readonly parts: readonly SqlPart[] };

export const ROW_NUMBER: Expression = { kind: 'rowNumber' };

export const cell = (column: Column, via?: readonly Relation[]): Expression => ({ kind: 'column', column, via });

export const constant = (value: Datum, name?: string): Expression => ({ kind: 'value', value, name });

export const call = (operator: Operator, ...operands: Expression[]): Expression => ({
  kind: 'call',
  operator,
  operands,
});

/** Leaves out those that are undefined. Of none, it holds for every row, and so is undefined. */
export function allOf(conditions: readonly (Expression | undefined)[]): Expression | undefined {
  const operands = conditions.filter((condition) => condition !== undefined);
  return operands.length > 1 ? { kind: 'call', operator: 'and', operands } : operands[0];
}

/** Of none, it holds for no row. */
export function anyOf(operands: readonly Expression[]): Expression {
  return (operands.length === 1 && operands[0]) || { kind: 'call', operator: 'or', operands };
}

/** That each of `left` equals the value at its position. */
export function equalsAll(left: readonly Expression[], values: readonly Datum[]): Expression {
  const operands = values.map((value, at) => call('eq', left[at] as Expression, constant(value)));
  return allOf(operands) ?? call('and');
}

/** That the row at the end of `relations` fits, or some row where they lead to children. */
export function through(relations: readonly Relation[], where: Expression): Expression {
  return relations.reduceRight((inner, relation): Expression => ({ kind: 'some', relation, where: inner }), where);
}
