import { MockError } from '../../../../base/errors/mock-error.js';
import { coalesce } from '../functions/choices.js';
import type { Join } from '../syntax/tree.js';
import { compare, junction } from './compare.js';
import { translateCondition } from './expression.js';
import { type Field, innerScope, mapFields, nameAdvice, type OrderTerm, type Scope, type Source } from './scope.js';
import type { Value } from './value.js';

/** The side of an outer join that may have no row. Its missing rows come after the others. */
function optional(source: Source): Source {
  const nullable = (value: Value): Value => ({ ...value, notNull: false });
  const order = source.order.map(
    (term): OrderTerm => ({ ...term, value: nullable(term.value), nullsLast: term.nullsLast || term.value.notNull }),
  );
  return { ...mapFields(source, (field) => ({ ...field, value: nullable(field.value) })), order };
}

function sharedField(name: string, { fields }: Source): Field {
  const field = fields.find(({ label }) => label === name);
  if (field) return field;
  const labels = fields.map(({ label }) => label);
  throw new MockError(`USING: no column "${name}" on both sides of the join.${nameAdvice(name, labels)}`);
}

function sharedNames({ using = [] }: Join, left: Source, right: Source): readonly string[] {
  if (using !== 'natural') return using;
  return left.fields.map(({ label }) => label).filter((name) => right.fields.some(({ label }) => label === name));
}

function mergedField(type: Join['type'], first: Field, second: Field): Field {
  if (type === 'FULL') return { label: first.label, value: coalesce([first.value, second.value], 'USING') };
  return type === 'RIGHT' ? second : first;
}

export function translateJoin(join: Join, leftSource: Source, rightSource: Source, scope: Scope): Source {
  const { type } = join;
  const left = type === 'RIGHT' || type === 'FULL' ? optional(leftSource) : leftSource;
  const right = type === 'LEFT' || type === 'FULL' ? optional(rightSource) : rightSource;
  const shared = sharedNames(join, left, right);
  const pairs = shared.map((name) => [sharedField(name, left), sharedField(name, right)] as const);
  const markShared = (field: Field): Field => (shared.includes(field.label) ? { ...field, shared: true } : field);
  const joined: Source = {
    sql: '',
    fields: [
      ...pairs.map(([first, second]) => mergedField(type, first, second)),
      ...[...left.fields, ...right.fields].filter(({ label }) => !shared.includes(label)),
    ],
    ranges: [left, right].flatMap((side) => mapFields(side, markShared).ranges),
    indexes: type === 'INNER' || type === 'LEFT' ? left.indexes : undefined,
    order: [...left.order, ...right.order],
  };
  const conditions = join.on
    ? [translateCondition(join.on, innerScope(scope, joined))]
    : pairs.map(([first, second]) => compare(first.value, '=', second.value, scope.context));
  const keyword = type === 'INNER' ? 'JOIN' : `${type} JOIN`;
  const table = join.right.kind === 'join' ? `(${right.sql})` : right.sql;
  const on = conditions.length > 0 ? ` ON ${junction('AND', conditions).sql}` : '';
  return { ...joined, sql: `${left.sql} ${keyword} ${table}${on}` };
}
