import { type GraphQLInputType, getNamedType, getNullableType, isInputObjectType, isLeafType } from 'graphql';
import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { allOf, anyOf, call, type Expression, through } from '../../../data/expressions/expression.js';
import { bareName } from '../../../data/model/names.js';
import type { OrderTerm } from '../../../data/rows/read.js';
import { badInput } from '../errors.js';
import type { Input } from '../request/values.js';
import { columnNamed, columnsInside, type Entity, LOGIC, linkNamed } from '../schema/entities.js';
import type { Binder } from './binder.js';
import { bindComparison } from './comparisons.js';
import { bindOrder } from './order.js';

export interface Paging {
  first?: number;
  last?: number;
  offset?: number;
  after?: string | undefined;
  before?: string | undefined;
}

/** What a field's arguments ask of a table. */
export interface Question extends Paging {
  readonly conditions: Expression[];
  order?: OrderTerm[];
}

/** Adds one argument's value, which is not null, to the question. */
type Apply<Asked> = (value: JsonValue, question: Asked) => void;

interface Scope {
  readonly binder: Binder;
  readonly entity: Entity;
  /** `address__`, inside an input object for those columns. */
  readonly prefix: string;
  /** Whether an input may page and sort. */
  readonly isList: boolean;
}

const PAGING: ReadonlyMap<string, keyof Paging> = new Map([
  ['first', 'first'],
  ['limit', 'first'],
  ['last', 'last'],
  ['offset', 'offset'],
  ['skip', 'offset'],
  ['after', 'after'],
  ['before', 'before'],
]);
const ALWAYS = ', and its default applies to every request';
const ORDERS = ['orderby', 'order', 'sortby', 'sort'];

/** Undefined for an input that does not page. */
export function bindPaging({ name, type }: Input): Apply<Paging> | undefined {
  const key = isLeafType(getNullableType(type)) ? PAGING.get(name.toLowerCase()) : undefined;
  if (!key) return undefined;
  return (value, paging) => {
    if (paging[key] !== undefined) throw badInput(`"${name}" repeats another argument. Give one of them.`);
    if (key === 'after' || key === 'before') paging[key] = String(value) || undefined;
    else if (/^\d{1,15}$/.test(String(value))) paging[key] = Number(value);
    else throw badInput(`"${name}" must be a whole number from 0, but is ${value}.`);
  };
}

/** A null asks for nothing, as an argument that is left out does. */
export function applyAll<Asked>(inputs: ReadonlyMap<string, Apply<Asked>>, values: JsonValue, question: Asked): Asked {
  for (const [name, value] of Object.entries(values ?? {})) if (value !== null) inputs.get(name)?.(value, question);
  return question;
}

export function bindArguments(
  binder: Binder,
  entity: Entity,
  args: readonly Input[],
  place: string,
  isList: boolean,
): (values: JsonObject) => Question {
  const scope = { binder, entity, prefix: '', isList };
  const bind = (input: Input): Apply<Question> => {
    const own = `${place}(${input.name})`;
    // These keep their usual meaning in a table that has such a column.
    const wrapper = input.name === 'where' && bindObject(scope, input.type);
    return wrapper || bindListInput(scope, input, own) || bindInput(scope, input, own);
  };
  const inputs = new Map(args.map((input) => [input.name, bind(input)]));
  return (values) => applyAll<Question>(inputs, values, { conditions: [] });
}

function bindListInput({ binder, entity, isList }: Scope, input: Input, place: string): Apply<Question> | undefined {
  if (!isList) return undefined;
  const isOrder = ORDERS.includes(bareName(input.name)) && !(input.name === 'order' && entity.relations.has('order'));
  const termsOf = isOrder && bindOrder(binder, entity, input.type, place);
  if (!termsOf) return bindPaging(input);
  return (value, question) => {
    const terms = [...(question.order ?? []), ...termsOf(value)];
    if (terms.length > 0) question.order = terms;
  };
}

function bindInput(scope: Scope, input: Input, place: string): Apply<Question> {
  const { binder, entity, prefix } = scope;
  const { name, type } = input;
  const adding =
    (conditionOf: (value: JsonValue) => Expression | undefined): Apply<Question> =>
    (value, { conditions }): void => {
      const condition = conditionOf(value);
      if (condition) conditions.push(condition);
    };
  const isObject = isInputObjectType(getNamedType(type));
  const isStructure = isObject && !entity.columns.has(name);
  const logic = isStructure ? LOGIC.find((word) => word === bareName(name)) : undefined;
  if (logic) {
    const each = bindConditions(scope, type);
    if (logic === 'and') return adding((value) => allOf(each(value)));
    return adding((value) => (logic === 'or' ? anyOf(each(value)) : call('not', anyOf(each(value)))));
  }
  const relation = isStructure && entity.relations.find(name);
  if (relation) {
    const each = bindConditions({ ...scope, entity: binder.targetOf(relation), prefix: '' }, type);
    return adding((value) => through([relation], anyOf(each(value))));
  }
  const column = columnNamed(entity, prefix + name) ?? (isObject ? undefined : linkNamed(entity, name));
  if (column) return adding(bindComparison(binder, column, input));
  const isGroup = columnsInside(entity, prefix + name).length > 0;
  return (
    bindListInput(scope, input, place) ??
    (entity.masked.find(prefix + name) ? binder.unbound(place, 'its column is masked') : undefined) ??
    bindObject(isGroup ? { ...scope, prefix: `${prefix}${name}__`, isList: false } : scope, type) ??
    binder.unbound(place, `${entity.table.name} has no such column${input.defaultValue === undefined ? '' : ALWAYS}`)
  );
}

/** The fields of an input object count as those around it do. Undefined for any other type. */
function bindObject(scope: Scope, given: GraphQLInputType): Apply<Question> | undefined {
  const type = getNullableType(given);
  if (!isInputObjectType(type)) return undefined;
  const { binder, entity, prefix, isList } = scope;
  const key = `${type.name} asking ${entity.name}.${prefix} ${isList}`;
  const inputs = binder.each(key, Object.values(type.getFields()), (input) =>
    bindInput(scope, input, `${type.name}.${input.name}`),
  );
  return (value, question) => void applyAll(inputs, value, question);
}

/** A condition for an input object, or for each of a list of them. */
function bindConditions(scope: Scope, type: GraphQLInputType): (value: JsonValue) => Expression[] {
  const apply = bindObject({ ...scope, isList: false }, getNamedType(type));
  return (value) =>
    [value].flat().map((one) => {
      const question: Question = { conditions: [] };
      apply?.(one, question);
      return allOf(question.conditions) ?? call('and');
    });
}
