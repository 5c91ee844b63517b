import { type GraphQLInputType, getNamedType, isEnumType, isInputObjectType } from 'graphql';
import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { cell } from '../../../data/expressions/expression.js';
import type { Relation } from '../../../data/model/model.js';
import type { OrderTerm } from '../../../data/rows/read.js';
import { unboundError } from '../errors.js';
import type { Input } from '../request/values.js';
import { columnNamed, type Entity } from '../schema/entities.js';
import type { Binder } from './binder.js';

/** `via` leads from the rows that are sorted to those that the value speaks of. */
type Terms = (value: JsonValue, via?: readonly Relation[]) => OrderTerm[];

const DIRECTION = /^(?:asc|(desc))(?:ending)?$/i;
const WITH_DIRECTION = /^(.+?)(?:_(?:asc|(desc))(?:ending)?)?$/i;

function isDescending(direction: JsonValue, place: string): boolean {
  const match = DIRECTION.exec(String(direction));
  if (!match) throw unboundError(place, `${direction} is neither ASC nor DESC`);
  return match[1] !== undefined;
}

/** `{total: DESC}`, `{field: TOTAL, direction: DESC}` or `TOTAL_DESC`, or a list of them. Undefined for a scalar. */
export function bindOrder(binder: Binder, entity: Entity, given: GraphQLInputType, place: string): Terms | undefined {
  const type = getNamedType(given);
  const noColumn = (name: string): (() => never) => binder.unbound(name, `${entity.table.name} has no such column`);
  const forEach =
    (terms: Terms): Terms =>
    (value, via): OrderTerm[] =>
      [value].flat().flatMap((one) => (one === null ? [] : terms(one, via)));
  if (isEnumType(type)) {
    const values = binder.each(`${type.name} sorting ${entity.name}`, type.getValues(), ({ name }): Terms => {
      const [, stem = '', descending] = WITH_DIRECTION.exec(name) ?? [];
      const [column, further] = DIRECTION.test(name) ? entity.key : [columnNamed(entity, stem)];
      if (!column || further) return noColumn(`${type.name}.${name}`);
      const isDown = DIRECTION.test(name) ? isDescending(name, place) : descending !== undefined;
      return (_, via) => [{ by: cell(column, via), descending: isDown }];
    });
    return forEach((value, via) => values.get(String(value))?.(value, via) ?? []);
  }
  if (!isInputObjectType(type)) return undefined;
  const { field, direction, ...others } = type.getFields();
  const named = field && direction && Object.keys(others).length === 0 && !columnNamed(entity, 'field');
  const ofField = named && bindOrder(binder, entity, field.type, place);
  if (ofField)
    return forEach((value, via) => {
      const { field: name = null, direction: way } = value as JsonObject;
      return ofField(name, via).map((term) => (way ? { ...term, descending: isDescending(way, place) } : term));
    });
  const bind = ({ name, type: inner }: Input): Terms => {
    const own = `${type.name}.${name}`;
    const column = columnNamed(entity, name);
    if (column && !isInputObjectType(getNamedType(inner)))
      return (value, via) => [{ by: cell(column, via), descending: isDescending(value, own) }];
    const relation = entity.relations.find(name);
    const ofParent = relation?.kind === 'parent' && bindOrder(binder, binder.targetOf(relation), inner, own);
    return ofParent ? (value, via = []): OrderTerm[] => ofParent(value, [...via, relation]) : noColumn(own);
  };
  const fields = binder.each(`${type.name} sorting ${entity.name}`, Object.values(type.getFields()), bind);
  return forEach((value, via) =>
    Object.entries(value ?? {}).flatMap(([name, one]) => (one === null ? [] : (fields.get(name)?.(one, via) ?? []))),
  );
}
