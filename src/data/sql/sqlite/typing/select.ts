import { quoteName } from '../../../model/table.js';
import { nameKey } from '../../../store/database.js';
import {
  bareName,
  columnOf,
  type Expression,
  type Item,
  positionOf,
  type Select,
  type Values,
} from '../syntax/tree.js';
import { oneOf } from './choice.js';
import { typeCondition, typeExpression, typeWindow } from './expression.js';
import { typeFrom } from './from.js';
import { groupKey } from './instants.js';
import { type Field, innerScope, type Scope, sourcesNamed } from './scope.js';
import type { ResultField, Rewrite, Typed } from './typed.js';

/** One `SELECT` or `VALUES` of a query. */
export interface Arm extends Rewrite {
  readonly fields: readonly Selected[] | undefined;
  /** What its query's `ORDER BY` sees. */
  readonly scope: Scope;
}

/**
 * A term of `GROUP BY` or `ORDER BY`, through `key`. A position or a label works only bare, so the key is made of the
 * item that it stands for. In `ORDER BY` a label wins over a column.
 */
export function typeTerm(
  term: Expression,
  arm: Pick<Arm, 'fields' | 'scope'>,
  isOrder: boolean,
  key: (value: Typed) => Typed,
): Rewrite {
  const { fields, scope } = arm;
  const name = isOrder ? bareName(term) : undefined;
  const item = fields?.[positionOf(term) ?? -1] ?? (name === undefined ? undefined : scope.labels?.get(nameKey(name)));
  if (!item) return key(typeExpression(term, scope));
  const value = { ...item, from: term.from, to: term.to };
  const keyed = key(value);
  // A `*` is named through its source, which then needs a name.
  if (keyed !== value && scope.sources.some((source) => source.name === undefined)) scope.state.spellsOut = true;
  return keyed === value ? { ...term, sql: () => scope.typing.written(term) } : keyed;
}

function typeValues(node: Values, scope: Scope): Arm {
  const rows = node.rows.map((row) => row.map((cell) => typeExpression(cell, scope)));
  const fields = rows[0]?.map((first, at) => ({
    ...oneOf(rows.flatMap((row) => row[at] ?? [])),
    name: `column${at + 1}`,
    sql: first.sql,
  }));
  return { ...node, fields, scope, sql: scope.typing.splice(node, rows.flat()) };
}

export function typeArm(node: Select | Values, outer: Scope): Arm {
  const empty = innerScope(outer);
  if (node.kind === 'values') return typeValues(node, empty);
  const from = typeFrom(node.joins, empty);
  const withColumns = { ...empty, sources: from.sources, visible: from.visible };
  const { fields, labels, rewrites } = typeItems(node.items, withColumns);
  const scope = { ...withColumns, labels };
  const parts = [
    ...rewrites,
    ...from.finish(scope),
    ...[node.where, node.having].map((condition) => condition && typeCondition(condition, scope)),
    ...node.group.map((term) => typeTerm(term, { fields, scope }, false, groupKey)),
    ...node.windows.flatMap((window) => typeWindow(window, scope)),
  ];
  return { from: node.from, to: node.to, fields, scope, sql: outer.typing.splice(node, parts) };
}

/** A column of a select list, with SQL that gives it again in another clause. */
export type Selected = ResultField & Pick<Typed, 'sql' | 'isPlain'> & { readonly written?: string };

export interface TypedItems {
  readonly rewrites: readonly Rewrite[];
  /** Undefined if a `*` stands for columns that are not known. */
  readonly fields: readonly Selected[] | undefined;
  readonly labels: ReadonlyMap<string, Typed>;
}

export function typeItems(items: readonly Item[], scope: Scope): TypedItems {
  const { typing, state } = scope;
  const rewrites: Rewrite[] = [];
  const labels = new Map<string, Typed>();
  const lists = items.map((item): readonly Selected[] | undefined => {
    const written = typing.written(item);
    if (item.kind === 'star') {
      const fields = item.qualifier === undefined ? scope.visible : sourcesNamed(scope, item.qualifier)[0]?.fields;
      const spelt = (field: Field): string => `${field.reference()} AS ${quoteName(field.name)}`;
      rewrites.push({ ...item, sql: () => (state.spellsOut && fields ? fields.map(spelt).join(', ') : written) });
      return fields?.map((field) => ({ ...field, sql: field.reference, isPlain: true }));
    }
    const value = typeExpression(item.expression, scope);
    const name = item.alias ?? columnOf(item.expression)?.name.text ?? written;
    if (item.alias !== undefined && !labels.has(nameKey(name))) labels.set(nameKey(name), value);
    const sql = (): string => {
      const text = value.sql();
      // A column with no alias is known by its text, which tuning changes too where it finds a value or a bracket.
      const mayChange = text !== written || /[?(]/.test(written.replace(/^count\(\*\)$/i, ''));
      return item.alias === undefined && mayChange ? `${text} AS ${quoteName(name)}` : text;
    };
    rewrites.push({ ...value, sql });
    const { type, constant, constants, carried, inside, isPlain } = value;
    const known = { type, constant, constants, carried, inside, isPlain };
    return [{ ...known, name, sql: value.sql, written: typing.written(item.expression) }];
  });
  return { rewrites, labels, fields: lists.includes(undefined) ? undefined : lists.flatMap((list) => list ?? []) };
}
