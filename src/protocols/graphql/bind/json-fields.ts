import {
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  getNullableType,
  isLeafType,
  isListType,
  isNonNullType,
} from 'graphql';
import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  ownValue,
  stringifyJson,
} from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import { cellDatum } from '../../../data/rows/body.js';
import { columnsOf, type Key, keyCondition, keyIn, keyText } from '../../../data/rows/keys.js';
import type { Row } from '../../../data/rows/read.js';
import { dataOf } from '../../../data/transformer/body-paths.js';
import { badData, unboundError } from '../errors.js';
import { type Binding, type Field, type Needs, noNeeds, type Print, type Shape } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import { columnNamed, type Entity } from '../schema/entities.js';
import { identifier } from '../schema/names.js';
import type { Binder } from './binder.js';
import type { ItemBinding } from './connections.js';
import { leafPrinter } from './leaves.js';

/** In a `json` cell, a key that is left out is a null. A resolver must give it, or else the key of a table's row. */
type Origin = 'cell' | 'resolver';

interface Source {
  readonly json: JsonObject;
  /** The table's row with the same key. */
  row(): Row | undefined;
}

const cannotHold = (type: unknown, value: JsonValue): Error =>
  badData(`the type ${type} cannot hold ${stringifyJson(value).slice(0, 60)}.`);

function valueNamed(json: JsonObject, name: string): JsonValue | undefined {
  if (Object.hasOwn(json, name)) return json[name];
  const key = Object.keys(json).find((one) => bareName(identifier(one)) === bareName(name));
  return key === undefined ? undefined : json[key];
}

/** Prints JSON, from a cell or a resolver, as a type of the schema. */
export function bindJson(binder: Binder, given: GraphQLOutputType, origin: Origin): ItemBinding<JsonValue> {
  const type = getNullableType(given);
  if (isLeafType(type)) {
    const leaf = leafPrinter(type);
    return () => () => (value) => leaf(stringifyJson(value));
  }
  if (!isListType(type)) return bindObjects(binder, type, origin);
  const item = bindJson(binder, type.ofType, origin);
  return (field) => {
    const among = item(field);
    return () => (value) => {
      if (value !== null && !Array.isArray(value)) throw cannotHold(type, value);
      return value ? field.list(among(value), isNonNullType(type.ofType))(value) : 'null';
    };
  };
}

function bindObjects(binder: Binder, type: GraphQLNamedType, origin: Origin): ItemBinding<JsonValue> {
  const shapes = binder.objectTypes(type).map((one) => shapeOf(binder, one, origin));
  const shapeFor = (json: JsonObject): Shape<Source> | undefined =>
    shapes.length === 1 ? shapes[0] : shapes.find((shape) => shape.type.name === ownValue(json, '__typename'));
  const planFor = (field: Field, shape: Shape<Source>): ReturnType<ItemBinding<JsonObject>> => {
    const needs = noNeeds();
    const print = field.object(shape, needs);
    const entity = binder.types.get(shape.type.name);
    const finders = new WeakMap<object, (json: JsonObject) => Row | undefined>();
    const rowOf = (json: JsonObject, siblings: readonly JsonValue[]): Row | undefined => {
      if (!entity) return undefined;
      const find = finders.get(siblings) ?? rowFinder(field, entity, needs, siblings.filter(isJsonObject));
      finders.set(siblings, find);
      return find(json);
    };
    return (siblings) => (json) => print({ json, row: () => rowOf(json, siblings) });
  };
  return (field) => {
    // Which of a union's types need a plan is known only from the values.
    const plans = new Map<Shape<Source>, ReturnType<typeof planFor>>();
    return (siblings) => (value) => {
      if (value === null) return 'null';
      if (!isJsonObject(value)) throw cannotHold(type, value);
      // A query with no rows gives an empty object.
      if (origin === 'resolver' && Object.keys(value).length === 0) return 'null';
      const shape = shapeFor(value);
      if (!shape) throw badData(`a value of ${type.name} needs "__typename", with one of its types.`);
      const plan = plans.get(shape) ?? planFor(field, shape);
      plans.set(shape, plan);
      return plan(siblings as readonly JsonObject[])(value);
    };
  };
}

/** Reads the rows of all the objects, with the related rows that the request needs. */
function rowFinder(
  { execution }: Field,
  { table, key }: Entity,
  { embed }: Needs,
  objects: readonly JsonObject[],
): (json: JsonObject) => Row | undefined {
  const keyOf = (json: JsonObject): Key | undefined => {
    const cells = key.flatMap((column) => cellDatum(column, valueNamed(json, identifier(column.name)) ?? null) ?? []);
    return key.length > 0 && cells.filter(({ type }) => type !== 'null').length === key.length ? cells : undefined;
  };
  const keys = new Map(objects.map(keyOf).flatMap((one) => (one ? [[keyText(key, one), one] as const] : [])));
  const rows = new Map<string, Row | undefined>();
  for (const where of keyCondition(columnsOf(key), [...keys.values()])) {
    for (const row of execution.call.rows.read({ table, where, order: [], embed }).rows) {
      const text = keyText(key, keyIn(row, key) ?? []);
      // A guessed key may repeat, and then names no one row.
      rows.set(text, rows.has(text) ? undefined : row);
    }
  }
  return (json) => rows.get(keyText(key, keyOf(json) ?? []));
}

function shapeOf(binder: Binder, type: GraphQLObjectType, origin: Origin): Shape<Source> {
  const entity = origin === 'resolver' ? binder.types.get(type.name) : undefined;
  const rows = entity && binder.rowShape({ type, entity });
  const bind = (definition: FieldDefinition, place: string): Binding<Source> => {
    const { name } = definition;
    const column = entity && columnNamed(entity, name);
    if (!column && entity?.masked.find(name)) return binder.unboundField(place, 'its column is masked');
    const json = bindJson(binder, definition.type, column ? 'cell' : origin);
    const lacking = `the resolver above gives no such column${entity ? `, and no key of a row of ${entity.name}` : ''}`;
    const binding: Binding<Source> = (field) => {
      const among = json(field);
      const ofRow = rows?.fields.get(name)?.(field);
      // Only the table can answer to arguments.
      const isAsked = ofRow && Object.values(field.args).some((value) => value !== null);
      const printRow: Print<Source> = (source) => {
        const row = ofRow && source.row();
        if (!ofRow || !row) throw unboundError(place, lacking);
        return ofRow(row);
      };
      return (source) => {
        const value = isAsked ? undefined : valueNamed(source.json, name);
        if (value !== undefined) return among([value])(value);
        return origin === 'cell' ? 'null' : printRow(source);
      };
    };
    return rows ? binding : binder.withoutArguments(definition, place, binding);
  };
  return binder.shape(`JSON of a ${origin}`, type, bind, (source, name) => {
    const value = valueNamed(source.json, name);
    if (value !== undefined) return dataOf(value);
    const column = entity && (entity.table.column(name) ?? columnNamed(entity, name));
    const row = column && source.row();
    if (column && !row) throw badData(`${type.name} needs the column "${column.name}" from the resolver above it.`);
    return column && row && [row.datum(column)];
  });
}
