import { nameKey } from '../../../store/database.js';
import { withUniqueNames } from '../syntax/resolve.js';
import type { CommonTable, Query } from '../syntax/tree.js';
import { oneOf } from './choice.js';
import { distinctRows, typeCompound } from './compound.js';
import { meet } from './constants.js';
import { typeExpression } from './expression.js';
import { hasSpellings, sortKey } from './instants.js';
import type { Scope } from './scope.js';
import { type Arm, typeArm, typeTerm } from './select.js';
import type { ResultField, Rewrite, TypedQuery } from './typed.js';

/** A recursive table's types can widen with each round, as from integer to decimal, but only so often. */
const MOST_ROUNDS = 4;
const AGGREGATES = /^(?:COUNT|SUM|TOTAL|AVG|MIN|MAX|GROUP_CONCAT|STRING_AGG|JSON_GROUP_\w+|OVER)$/;

function mergedFields([first, ...others]: readonly Pick<Arm, 'fields'>[]): ResultField[] | undefined {
  const fields = first?.fields;
  if (!fields || others.some((arm) => arm.fields?.length !== fields.length)) return undefined;
  const merged = fields.map((field, at) => {
    const members = [field, ...others.flatMap((arm) => arm.fields?.[at] ?? [])];
    const value = others.length === 0 ? field : oneOf(members);
    if (others.length > 0 && value.type.kind === 'json') meet(value, value.type);
    const { type, constants, carried, inside } = value;
    return { name: field.name, type, constants, carried, inside };
  });
  return withUniqueNames(merged);
}

/** `isRecursive` says, once the arms are typed, whether one reads the table that the query defines. */
export function typeQuery(node: Query, outer: Scope, isRecursive = (): boolean => false): TypedQuery {
  const { typing } = outer;
  const { scope, definitions } = withCommonTables(node.commonTables, outer);
  const arms = node.arms.map((arm) => typeArm(arm, scope));
  const fields = mergedFields(arms);
  const limit = node.limit.map((count) => typeExpression(count, scope));
  const [first] = arms;
  const [select] = node.arms;
  const isDistinct = select?.kind === 'select' && select.distinct;
  const made = (parts: readonly Rewrite[], isOpaque: boolean): TypedQuery => {
    const sql = typing.splice(node, [...definitions, ...parts, ...limit]);
    return { from: node.from, to: node.to, fields, isOpaque, sql };
  };
  if (!first || arms.length > 1) return made(typeCompound(node, arms, fields, isRecursive(), typing), true);
  const order = node.order.map((term) => typeTerm(term, first, true, (value) => sortKey(value, typing)));
  if (isDistinct && fields?.some(hasSpellings)) {
    const range = { from: first.from, to: node.limitAt };
    const rows = typing.splice(range, [first, ...order]);
    return made([{ ...range, sql: () => distinctRows(rows(), fields, typing) }], true);
  }
  const gathers = select?.kind !== 'select' || select.group.length > 0 || isDistinct || limit.length > 0;
  const aggregates = typing.tokens.slice(node.from, node.to).some(({ key }) => AGGREGATES.test(key));
  return made([first, ...order], gathers || aggregates);
}

/** A common table may use any other of its `WITH`, also a later one, and itself. */
export function withCommonTables(
  tables: readonly CommonTable[],
  outer: Scope,
): { scope: Scope; definitions: TypedQuery[] } {
  if (tables.length === 0) return { scope: outer, definitions: [] };
  const commonTables = new Map(outer.commonTables);
  const scope = { ...outer, commonTables };
  const definers = tables.map((table) => {
    const define = definerOf(table, scope);
    commonTables.set(nameKey(table.name), define.columns);
    return define.query;
  });
  return { scope, definitions: definers.map((define) => define()) };
}

type Columns = Pick<TypedQuery, 'fields' | 'isOpaque'>;

function definerOf({ query, columns: names }: CommonTable, scope: Scope): { query(): TypedQuery; columns(): Columns } {
  let done: TypedQuery | undefined;
  let sofar: Columns | undefined;
  let readsItself = false;
  const named = (fields: TypedQuery['fields']): TypedQuery['fields'] =>
    names && fields ? fields.map((field, at) => ({ ...field, name: names[at] ?? field.name })) : fields;
  const signature = (fields: TypedQuery['fields']): string =>
    String(fields?.map(({ type }) => [type.kind, Boolean(type.mayWiden), Boolean(type.isMixed)]));
  const define = (): TypedQuery => {
    sofar = { fields: undefined, isOpaque: false };
    let typed = typeQuery(query, scope, () => readsItself);
    // The first arm, which cannot read the table, gives the types to start from.
    if (readsItself) typed = typeQuery({ ...query, arms: query.arms.slice(0, 1), order: [] }, scope);
    for (let round = 0; readsItself && round < MOST_ROUNDS; round++) {
      sofar = { fields: named(typed.fields), isOpaque: false };
      typed = typeQuery(query, scope, () => true);
      if (signature(typed.fields) === signature(sofar.fields)) break;
    }
    return typed;
  };
  const defined = (): TypedQuery => {
    done ??= define();
    return done;
  };
  const columns = (): Columns => {
    if (done || !sofar) return { fields: named(defined().fields), isOpaque: defined().isOpaque };
    readsItself = true;
    return sofar;
  };
  return { query: defined, columns };
}
