import type { Assignment, Write } from '../syntax/tree.js';
import { meet } from './constants.js';
import { typeCondition, typeExpression, typeOrder } from './expression.js';
import { fieldsOf, sourceOf, typeFrom } from './from.js';
import { typeItems } from './items.js';
import { typeQuery, withCommonTables } from './query.js';
import { fieldNamed, innerScope, type Scope } from './scope.js';
import type { ResultField, Rewrite, TypedQuery, Value } from './typed.js';
import { isMoment } from './types.js';

/** A date may be written as its column's file spells it, and is stored as ISO like the file's own. */
function store(value: Value | undefined, target: ResultField | undefined): void {
  if (!value || !target) return;
  meet(value, target.type);
  if (value.inside && isMoment(target.type)) {
    value.inside.moment = { spelling: target.type.spelling, isBound: false, as: 'iso' };
  }
  for (const constant of isMoment(target.type) ? (value.constants ?? []) : []) {
    constant.moment = { spelling: target.type.spelling, isBound: false, as: 'iso' };
    // A cast would make null of what the table refuses.
    if (value.carried?.includes(constant)) constant.mustBe = 'moment';
  }
}

function typeAssignment(
  { columns, value }: Assignment,
  targets: readonly ResultField[] | undefined,
  scope: Scope,
): Rewrite {
  const typed = typeExpression(value, scope);
  const members = typed.row ?? typed.query?.fields ?? [typed];
  for (const [at, name] of columns.entries()) store(members[at], fieldNamed(targets, name));
  return typed;
}

export function typeWrite(node: Write, root: Scope): TypedQuery {
  const { typing } = root;
  const { scope: outer, definitions } = withCommonTables(node.commonTables, root);
  const targets = fieldsOf(typing.catalog.find(node.table));
  const rows = node.rows && typeQuery(node.rows, outer);
  const inserted = node.columns?.map((name) => fieldNamed(targets, name)) ?? targets ?? [];
  for (const [at, target] of inserted.entries()) store(rows?.fields?.[at], target);

  const empty = innerScope(outer);
  const table = { ...node, fields: targets, isOpaque: false, sql: (): string => '' };
  const [own, excluded] = [
    sourceOf(table, node.alias, node.table, empty),
    sourceOf(table, 'excluded', undefined, empty),
  ];
  const from = typeFrom(node.joins, empty);
  const visible = own.fields && from.visible && [...own.fields, ...from.visible];
  const scope = { ...empty, sources: [own, excluded, ...from.sources], visible };
  // RETURNING knows the table by its own name only, and nothing of the FROM.
  const returned = sourceOf(table, undefined, node.table, empty);
  const returning = typeItems(node.returning, { ...innerScope(outer), sources: [returned], visible: returned.fields });
  const parts = [
    ...definitions,
    rows,
    ...from.finish(scope),
    ...node.assignments.map((assignment) => typeAssignment(assignment, targets, scope)),
    ...node.conditions.map((condition) => typeCondition(condition, scope)),
    ...returning.rewrites,
    ...typeOrder(node.order, scope),
    ...node.limit.map((count) => typeExpression(count, outer)),
  ];
  return { ...table, fields: returning.fields, sql: typing.splice(node, parts) };
}
