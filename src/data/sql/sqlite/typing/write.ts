import { quoteName, type Table } from '../../../model/table.js';
import type { Query, Write } from '../syntax/tree.js';
import { convertedFor, meet } from './constants.js';
import { typeCondition, typeExpression, typeOrder } from './expression.js';
import { fieldsOf, sourceOf, typeFrom } from './from.js';
import { typeQuery, withCommonTables } from './query.js';
import { fieldNamed, innerScope, type Scope } from './scope.js';
import { typeItems } from './select.js';
import { type ResultField, type Rewrite, type Typed, type TypedQuery, through, typed } from './typed.js';
import { isMoment, UNKNOWN } from './types.js';
import type { Typing } from './typing.js';

/** The values that one row gets, by their columns. */
type Cells = readonly (readonly [target: ResultField | undefined, value: Typed])[];

/** The value in the form that the column stores. A date may be written as the column's file spells it. */
function stored(value: Typed, target: ResultField | undefined, typing: Typing): Typed {
  if (!target) return value;
  const { kind, spelling } = target.type;
  meet(value, target.type);
  for (const constant of kind === 'json' ? [] : (value.constants ?? [])) constant.scalarFor = `column "${target.name}"`;
  if (!isMoment(target.type)) return convertedFor(target.type, value, typing);
  if (value.inside) value.inside.moment = { spelling, isBound: false, as: 'iso' };
  for (const constant of value.constants ?? []) {
    constant.moment = { spelling, isBound: false, as: 'iso' };
    // A cast would make null of what the table refuses.
    if (value.carried?.includes(constant)) constant.mustBe = 'moment';
  }
  return kind === 'date' ? through('csvmock_day', value) : value;
}

const isTimestampKey = (field: ResultField | undefined): boolean =>
  field?.type.kind === 'timestamp' && field.type.stored?.table.primaryKey.includes(field.name) === true;

/**
 * A key's index compares text. So a timestamp in a key takes the spelling of the row that has that key, if one does,
 * and the index finds the two equal. `unwritten` gives a key's column that the statement leaves as it is.
 */
function withKeySpellings(cells: Cells, table: Table, unwritten: (name: string) => string, typing: Typing): Typed[] {
  return cells.map(([target, value]) => {
    if (!isTimestampKey(target)) return value;
    const key = table.primaryKey.map((name) => {
      const isTimestamp = table.columns.some((column) => column.name === name && column.type === 'timestamp');
      const compared = (sql: string): string => (isTimestamp ? `csvmock_instant(${sql})` : `(${sql})`);
      const given = cells.find(([field]) => field?.name === name)?.[1];
      // New names keep the table's columns from hiding those that the values use.
      const alias = typing.newName();
      return { name, alias, test: (): string => `${compared(alias)} = ${compared(given?.sql() ?? unwritten(name))}` };
    });
    const rows = `SELECT ${key.map(({ name, alias }) => `${quoteName(name)} AS ${alias}`)} FROM main.${quoteName(table.name)}`;
    const own = key.find(({ name }) => name === target?.name)?.alias;
    const known = (): string => `SELECT ${own} FROM (${rows}) WHERE ${key.map(({ test }) => test()).join(' AND ')}`;
    return typed(value, value.type, () => `coalesce((${known()}), ${value.sql()})`);
  });
}

/** The query as a common table, and a select from it in which `convert` has rewritten each column. */
function throughColumns(
  rows: TypedQuery,
  count: number,
  convert: (columns: readonly Typed[]) => readonly Typed[],
  typing: Typing,
): Rewrite {
  const names = Array.from({ length: count }, () => typing.newName());
  const columns = names.map((name, at): Typed => {
    const { type, constants, carried, inside } = rows.fields?.[at] ?? { type: UNKNOWN };
    return { type, constants, carried, inside, from: 0, to: 0, sql: () => name };
  });
  const [converted, table] = [convert(columns), typing.newName()];
  const sql = (): string => {
    const list = String(converted.map((column) => column.sql()));
    // Before an upsert's ON, SQLite's grammar needs a WHERE.
    return list === String(names)
      ? rows.sql()
      : `WITH ${table}(${names}) AS (${rows.sql()}) SELECT ${list} FROM ${table} WHERE 1`;
  };
  return { ...rows, sql };
}

function typeInserted(node: Query, table: Table, targets: readonly (ResultField | undefined)[], scope: Scope): Rewrite {
  const { typing } = scope;
  const convert = (columns: readonly Typed[]): Typed[] => {
    const cells = columns.map((column, at) => [targets[at], stored(column, targets[at], typing)] as const);
    return withKeySpellings(cells, table, () => 'NULL', typing);
  };
  const [first, second] = node.arms;
  const [row, other] = first?.kind === 'values' && !second && node.commonTables.length === 0 ? first.rows : [];
  if (row && !other) {
    return { ...node, sql: typing.splice(node, convert(row.map((cell) => typeExpression(cell, scope)))) };
  }
  const rows = typeQuery(node, scope);
  if (!targets.some(isTimestampKey)) return throughColumns(rows, targets.length, convert, typing);
  // The new rows must agree among themselves too. A window sorts them, so their numbers put them back in order.
  const [names, given, position] = [targets.map(() => typing.newName()), typing.newName(), typing.newName()];
  const key = names.flatMap((name, at) => {
    if (isTimestampKey(targets[at])) return [`csvmock_instant(${name})`];
    return table.primaryKey.includes(targets[at]?.name ?? '') ? [name] : [];
  });
  const list = names.map((name, at) =>
    isTimestampKey(targets[at]) ? `first_value(${name}) OVER (PARTITION BY ${key} ORDER BY ${position})` : name,
  );
  const numbered = `SELECT *, row_number() OVER () AS ${position} FROM ${given}`;
  const sql = (): string =>
    `WITH ${given}(${names}) AS (${rows.sql()}) SELECT ${list} FROM (${numbered}) ORDER BY ${position}`;
  return throughColumns({ ...rows, sql }, targets.length, convert, typing);
}

function typeAssignments({ assignments, alias }: Write, table: Table, scope: Scope): Rewrite[] {
  const { typing } = scope;
  const fields = fieldsOf(table);
  const cells: Cells[number][] = [];
  const queries = assignments.flatMap(({ columns, value: node }) => {
    const value = typeExpression(node, scope);
    const convert = (members: readonly Typed[]): Cells =>
      members.map((member, at) => {
        const target = fieldNamed(fields, columns[at] ?? '');
        return [target, stored(member, target, typing)];
      });
    if (value.query) {
      return [throughColumns(value.query, columns.length, (members) => convert(members).map(([, one]) => one), typing)];
    }
    cells.push(...convert(value.row ?? [value]));
    return [];
  });
  const unwritten = (name: string): string => `${quoteName(alias ?? table.name)}.${quoteName(name)}`;
  return [...queries, ...withKeySpellings(cells, table, unwritten, typing)];
}

export function typeWrite(node: Write, root: Scope): TypedQuery {
  const { typing } = root;
  const { scope: outer, definitions } = withCommonTables(node.commonTables, root);
  const table = typing.catalog.find(node.table);
  const targets = fieldsOf(table);
  const inserted = node.columns?.map((name) => fieldNamed(targets, name)) ?? targets ?? [];
  const rows = node.rows && table && typeInserted(node.rows, table, inserted, outer);

  const empty = innerScope(outer);
  const body = { ...node, fields: targets, isOpaque: false, sql: (): string => '' };
  const [own, excluded] = [sourceOf(body, node.alias, node.table, empty), sourceOf(body, 'excluded', undefined, empty)];
  const from = typeFrom(node.joins, empty);
  const visible = own.fields && from.visible && [...own.fields, ...from.visible];
  const scope = { ...empty, sources: [own, excluded, ...from.sources], visible };
  // RETURNING knows the table by its own name only, and nothing of the FROM.
  const returned = sourceOf(body, undefined, node.table, empty);
  const returning = typeItems(node.returning, { ...innerScope(outer), sources: [returned], visible: returned.fields });
  const parts = [
    ...definitions,
    rows,
    ...from.finish(scope),
    ...(table ? typeAssignments(node, table, scope) : []),
    ...node.conditions.map((condition) => typeCondition(condition, scope)),
    ...returning.rewrites,
    ...typeOrder(node.order, scope),
    ...node.limit.map((count) => typeExpression(count, outer)),
  ];
  return { ...body, fields: returning.fields, sql: typing.splice(node, parts) };
}
