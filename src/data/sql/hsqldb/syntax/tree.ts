import type { Unit } from '../../../../base/formats/dates/sql-shift.js';
import type { SqlType } from '../values/types.js';

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type Operator = '+' | '-' | '*' | '/' | '||';

export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly operands: readonly Expression[];
  readonly distinct?: boolean;
  readonly orderBy?: readonly SortKey[];
  readonly separator?: Expression;
  readonly filter?: Expression;
}

interface Compared {
  readonly operator: Comparison;
  readonly left: Expression;
}

export type Expression =
  | { readonly kind: 'null' }
  | { readonly kind: 'default' }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'string'; readonly text: string }
  | { readonly kind: 'parameter'; readonly index: number }
  | { readonly kind: 'column'; readonly path: readonly string[] }
  | { readonly kind: 'row'; readonly items: readonly Expression[] }
  | { readonly kind: 'negate' | 'not' | 'isNull'; readonly operand: Expression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
  | { readonly kind: 'operation'; readonly operator: Operator; readonly left: Expression; readonly right: Expression }
  | (Compared & { readonly kind: 'compare'; readonly right: Expression })
  | (Compared & { readonly kind: 'quantified'; readonly all: boolean; readonly query: Query })
  | { readonly kind: 'same'; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'in'; readonly left: Expression; readonly items: readonly Expression[] }
  | { readonly kind: 'like'; readonly left: Expression; readonly pattern: Expression; readonly escape?: Expression }
  | { readonly kind: 'case'; readonly branches: readonly Branch[]; readonly otherwise: Expression }
  | { readonly kind: 'cast'; readonly operand: Expression; readonly type: SqlType }
  | { readonly kind: 'moment'; readonly operand: Expression; readonly type: SqlType }
  | { readonly kind: 'interval'; readonly operand: Expression; readonly unit: Unit }
  | { readonly kind: 'exists' | 'subquery'; readonly query: Query }
  | Call;

export type Node<Kind extends Expression['kind']> = Expression & { readonly kind: Kind };

export interface Branch {
  readonly when: Expression;
  readonly result: Expression;
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nulls?: 'FIRST' | 'LAST';
}

export type SelectItem =
  | { readonly kind: 'star'; readonly path: readonly string[] }
  | { readonly kind: 'item'; readonly expression: Expression; readonly alias?: string };

export interface Renaming {
  readonly alias?: string;
  readonly columns?: readonly string[];
}

export interface Join {
  readonly kind: 'join';
  readonly type: 'INNER' | 'LEFT' | 'RIGHT' | 'FULL';
  readonly left: From;
  readonly right: From;
  readonly on?: Expression;
  readonly using?: readonly string[] | 'natural';
}

export type From =
  | (Renaming & { readonly kind: 'table'; readonly path: readonly string[] })
  | (Renaming & { readonly kind: 'derived'; readonly query: Query })
  | Join;

export interface Paging {
  readonly limit?: Expression;
  readonly offset?: Expression;
}

export interface Select {
  readonly kind: 'select';
  readonly distinct: boolean;
  readonly top: Paging;
  readonly items: readonly SelectItem[];
  readonly from?: From;
  readonly where?: Expression;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
}

export interface Values {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export interface Compound {
  readonly kind: 'compound';
  readonly operator: 'UNION' | 'UNION ALL' | 'EXCEPT' | 'EXCEPT ALL' | 'INTERSECT' | 'INTERSECT ALL';
  readonly parts: readonly QueryBody[];
}

export type QueryBody = Select | Values | Compound | Query;

export interface NamedQuery {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly recursive: boolean;
  readonly query: Query;
}

export interface Query extends Paging {
  readonly kind: 'query';
  readonly with: readonly NamedQuery[];
  readonly body: QueryBody;
  readonly orderBy: readonly SortKey[];
}

export interface Assignment {
  readonly column: string;
  readonly value: Expression;
}

interface Target {
  readonly path: readonly string[];
  readonly alias?: string;
  readonly returning: readonly SelectItem[];
}

export type Write =
  | (Target & { readonly kind: 'insert'; readonly columns?: readonly string[]; readonly query: Query })
  | (Target & { readonly kind: 'update'; readonly assignments: readonly Assignment[]; readonly where?: Expression })
  | (Target & { readonly kind: 'delete'; readonly where?: Expression });

export type Statement = Query | Write;

export const NULL: Expression = { kind: 'null' };

export function queryOf(body: QueryBody): Query {
  return { kind: 'query', with: [], body, orderBy: [] };
}
