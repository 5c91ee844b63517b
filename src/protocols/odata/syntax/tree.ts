/** Where a piece of a URL stands, for errors. */
export interface Place {
  /** `$filter`, or `the path`. */
  readonly part: string;
  readonly at: number;
}

export interface Name {
  readonly text: string;
  readonly place: Place;
}

export type LiteralType = 'null' | 'boolean' | 'integer' | 'decimal' | 'text' | 'guid' | 'date' | 'timestamp' | 'time';

export interface Literal {
  readonly kind: 'literal';
  readonly type: LiteralType;
  /** A string's content, or another value as it is written. */
  readonly text: string;
  readonly place: Place;
}

/** `customer/name`. It may start with `$it` or a lambda's variable. */
export interface Member {
  readonly kind: 'member';
  readonly path: readonly Name[];
  readonly place: Place;
}

/** `lines/any(l: …)`, `lines/all(l: …)` or `lines/$count($filter=…)`. */
export interface Aggregate {
  readonly kind: 'any' | 'all' | 'count';
  readonly path: readonly Name[];
  readonly variable: string | undefined;
  readonly condition: Expression | undefined;
  readonly place: Place;
}

/** An operator or a function, in lower case. `and` and `or` take any number of operands, and `in` a value and its list. */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly operands: readonly Expression[];
  readonly place: Place;
}

export type Expression = Literal | Member | Aggregate | Call;

export type Search = string | { readonly operator: 'and' | 'or' | 'not'; readonly operands: readonly Search[] };

export interface Ordering {
  readonly by: Expression;
  readonly descending: boolean;
}

export interface Expansion {
  /** A navigation property, or `*`. */
  readonly name: Name;
  readonly options: Options;
}

/** The system query options of a request, or of one item of `$expand`. */
export interface Options {
  readonly filter?: Expression;
  readonly search?: Search;
  readonly select?: readonly Name[];
  readonly expand?: readonly Expansion[];
  readonly orderby?: readonly Ordering[];
  readonly top?: number;
  readonly skip?: number;
  readonly count?: boolean;
  readonly levels?: number;
  readonly skiptoken?: string;
  readonly format?: string;
}

export interface KeyPart {
  /** Undefined in `orders(1)`. */
  readonly name: Name | undefined;
  readonly value: Literal;
}

export interface Segment {
  readonly name: Name;
  readonly key: readonly KeyPart[] | undefined;
}
