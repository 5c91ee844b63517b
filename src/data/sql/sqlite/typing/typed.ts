import type { Range } from '../../tokens.js';
import type { Node } from '../syntax/tree.js';
import type { Type } from './types.js';
import type { Typing } from './typing.js';

/** A run of tokens and its new SQL. That is written last, because a later clause can change an earlier one. */
export interface Rewrite extends Range {
  sql(): string;
}

/** A literal or a request's value. It is read as the type of what it meets: what it is compared with or stored in. */
export interface Constant {
  /** A value's place among the statement's values. */
  readonly index?: number;
  /** A literal's text. */
  readonly text?: string;
  /** The type of what it is compared with or stored in. */
  partner?: Type;
  /** It meets a date. `as` is what is bound for a value that reads as one. */
  moment?: { readonly spelling: string | undefined; readonly isBound: boolean; readonly as: 'key' | 'iso' | 'given' };
  /** A value that does not read so is refused. */
  mustBe?: 'moment' | 'json' | 'days';
  /** It is an operand of arithmetic on numbers, which would take a date for its year. */
  isOperand?: boolean;
  /** The column that it is written to, if that takes no object or array. */
  scalarFor?: string;
  /** It is joined to these literals to make a bound of a range of dates, and is refused if the whole is none. */
  joined?: { readonly before: string; readonly after: string; readonly spelling: string | undefined };
}

/** What is known of an expression or a query's column. */
export interface Value {
  readonly type: Type;
  /** It is that constant and nothing more. */
  readonly constant?: Constant;
  /** The constants that may be its value. */
  readonly constants?: readonly Constant[];
  /** The same, from behind a subquery's column. That may have other uses, so they are converted in SQL, not when bound. */
  readonly carried?: readonly Constant[];
  /** The constant that a date function reads, as in `date(?, '-1 day')`. */
  readonly inside?: Constant;
  /** It is these constants, joined by `||`. */
  readonly pieces?: readonly Constant[];
}

export interface Typed extends Rewrite, Value {
  /** A column or constant, which costs little to read twice. */
  readonly isPlain?: boolean;
  /** For a date from a materialized subquery: adds its instant as a column there, which SQLite can index, and names it. */
  readonly keyColumn?: () => string;
  /** The members of a row value. */
  readonly row?: readonly Typed[];
  /** A query of several columns, used as a row value. */
  readonly query?: TypedQuery;
}

export interface ResultField extends Value {
  /** As an enclosing query knows it. */
  readonly name: string;
}

export interface TypedQuery extends Rewrite {
  /** Undefined if a `*` stands for columns that are not known. */
  readonly fields: readonly ResultField[] | undefined;
  /** SQLite cannot merge it into the query around it, so no index of a table serves its columns. */
  readonly isOpaque: boolean;
}

/** In the place of `range`. */
export const typed = ({ from, to }: Range, type: Type, sql: () => string): Typed => ({ from, to, type, sql });

/** `value`, as the first argument of a function. */
export function through(name: string, value: Typed, type = value.type, ...more: string[]): Typed {
  return typed(value, type, () => `${name}(${[value.sql(), ...more].join(', ')})`);
}

/** A call whose parts are typed. */
export interface Call {
  readonly node: Node<'call'>;
  readonly args: readonly Typed[];
  readonly typing: Typing;
  /** Its SQL with other arguments, and perhaps another name. `ORDER BY`, `FILTER` and `OVER` stay. */
  with(args: readonly Rewrite[], name?: string): () => string;
}

/** Gives a function's type, and its SQL if that changes. */
export type Rule = (call: Call) => Pick<Typed, 'type' | 'constants' | 'carried' | 'inside'> & { sql?(): string };
