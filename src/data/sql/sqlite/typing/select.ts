import { nameKey } from '../../../store/database.js';
import { bareName, type Expression, positionOf, type Select, type Values } from '../syntax/tree.js';
import { oneOf } from './choice.js';
import { typeCondition, typeExpression, typeWindow } from './expression.js';
import { typeFrom } from './from.js';
import { groupKey } from './instants.js';
import { type Selected, typeItems } from './items.js';
import { innerScope, type Scope } from './scope.js';
import type { Rewrite, Typed } from './typed.js';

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
