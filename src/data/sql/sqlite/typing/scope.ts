import { nameKey } from '../../../store/database.js';
import type { ResultField, Typed, TypedQuery } from './typed.js';
import type { Typing } from './typing.js';

export interface Field extends ResultField {
  /** SQL that names it and no other. */
  reference(): string;
  readonly keyColumn?: () => string;
}

export interface Source {
  readonly name: string | undefined;
  /** Undefined if they are not known. */
  readonly fields: readonly Field[] | undefined;
}

/** The columns that one `FROM` brings. */
export interface Sources {
  readonly sources: readonly Source[];
  /** What `*` stands for: a column that `USING` joins is there once. */
  readonly visible: readonly Field[] | undefined;
}

/** A common table's columns, worked out when they are first needed. */
export type CommonTables = ReadonlyMap<string, () => Pick<TypedQuery, 'fields' | 'isOpaque'>>;

export interface Scope extends Sources {
  readonly typing: Typing;
  readonly commonTables: CommonTables;
  readonly outer?: Scope;
  /** The select list's aliases, which the other clauses may use. */
  readonly labels?: ReadonlyMap<string, Typed>;
  /** The `FROM` was rewritten so that `*` and bare names no longer mean what they did. */
  readonly state: { spellsOut: boolean };
}

export function rootScope(typing: Typing): Scope {
  return { typing, commonTables: new Map(), sources: [], visible: [], state: { spellsOut: false } };
}

/** A scope with no columns yet, which sees those of `outer`. */
export function innerScope(outer: Scope): Scope {
  return { ...rootScope(outer.typing), commonTables: outer.commonTables, outer };
}

const indexes = new WeakMap<readonly ResultField[], Map<string, ResultField>>();

/** The first of that name. A table can have 2,000 columns, and a statement name each. */
export function fieldNamed<T extends ResultField>(fields: readonly T[] | undefined, name: string): T | undefined {
  if (!fields) return undefined;
  const index = indexes.get(fields) ?? new Map(fields.toReversed().map((field) => [nameKey(field.name), field]));
  indexes.set(fields, index);
  return index.get(nameKey(name)) as T | undefined;
}

export function sourcesNamed({ sources }: Sources, qualifier: string): Source[] {
  return sources.filter(({ name }) => name !== undefined && nameKey(name) === nameKey(qualifier));
}

export type Found =
  | { readonly kind: 'field'; readonly field: Field; readonly scope: Scope }
  | { readonly kind: 'label'; readonly value: Typed }
  /** A source whose columns are not known may have it. */
  | { readonly kind: 'unsure' };

export function lookUp(scope: Scope | undefined, qualifier: string | undefined, name: string): Found | undefined {
  if (!scope) return undefined;
  const sources = qualifier === undefined ? scope.sources : sourcesNamed(scope, qualifier);
  const lists = qualifier === undefined && scope.visible ? [scope.visible] : sources.map(({ fields }) => fields);
  const field = lists.map((fields) => fieldNamed(fields, name)).find(Boolean);
  if (field) return { kind: 'field', field, scope };
  if (lists.includes(undefined)) return { kind: 'unsure' };
  const value = qualifier === undefined ? scope.labels?.get(nameKey(name)) : undefined;
  return value ? { kind: 'label', value } : lookUp(scope.outer, qualifier, name);
}
