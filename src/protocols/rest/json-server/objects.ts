import { isDeepStrictEqual } from 'node:util';
import {
  ExactNumber,
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  ownValue,
  setOwn,
} from '../../../base/formats/json/json.js';
import { allOf, cell } from '../../../data/expressions/expression.js';
import type { Relation, TableModel } from '../../../data/model/model.js';
import { bareName, fieldPath, singular } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import { cellDatum, objectIn } from '../../../data/rows/body.js';
import type { ApiCall } from '../../../data/rows/protocol.js';
import type { Row } from '../../../data/rows/read.js';
import type { Resource } from '../resource.js';
import { viewOf } from '../view.js';

/** A row, and the object that json-server would hold for it. */
export interface Stored {
  readonly row: Row;
  readonly object: JsonObject;
}

export const textOf = (resource: Resource, row: Row, { run }: ApiCall): string =>
  viewOf(resource, [], undefined).json(row, run);

export const storedOf = (resource: Resource, row: Row, call: ApiCall): Stored => ({
  row,
  object: objectIn(textOf(resource, row, call)),
});

function allStored(resource: Resource, call: ApiCall): Stored[] {
  const where = allOf([resource.where?.expression(call.run)]);
  return call.rows.read({ table: resource.table, where, order: [] }).rows.map((row) => storedOf(resource, row, call));
}

/** The field by which rows refer to one of this table: `postId`. */
export const pointerTo = (table: TableModel): string => `${singular(table.name)}Id`;

/** The model's relation for a pointer, unless a write has kept some of its values outside the column. */
function relationFor(
  from: TableModel,
  to: TableModel,
  kind: Relation['kind'],
  { rows }: ApiCall,
): Relation | undefined {
  const [parent, child] = kind === 'parent' ? [to, from] : [from, to];
  const pointer = pointerTo(parent);
  if (rows.extraFieldNames(child).has(pointer) || rows.extraFieldNames(parent).has('id')) return undefined;
  const between = from.relations.filter((relation) => relation.kind === kind && relation.target === to);
  const isByPointer = ({ reference }: Relation): boolean =>
    bareName(reference.columns[0]?.name ?? '') === bareName(pointer);
  return between.find(isByPointer) ?? (between.length === 1 ? between[0] : undefined);
}

/** For each of `owners`, the rows of another table that refer to it, or that it refers to. */
export function relatedTo(
  owners: readonly Stored[],
  other: Resource,
  kind: Relation['kind'],
  call: ApiCall,
): Stored[][] {
  const table = owners[0]?.row.table;
  if (!table) return [];
  const relation = relationFor(table, other.table, kind, call);
  if (relation) {
    call.rows.embed(
      owners.map(({ row }) => row),
      [{ relation, order: [], where: other.where?.expression(call.run) }],
    );
    return owners.map(({ row }) => (row.embedded[0]?.rows ?? []).map((one) => storedOf(other, one, call)));
  }
  const [own, others] = kind === 'parent' ? [pointerTo(other.table), 'id'] : ['id', pointerTo(table)];
  const mayHold = other.table.column(others) !== undefined || call.rows.extraFieldNames(other.table).has(others);
  const groups = new Map<string, Stored[]>();
  for (const stored of mayHold ? allStored(other, call) : []) {
    const value = ownValue(stored.object, others) ?? null;
    if (value !== null && !groups.get(String(value))?.push(stored)) groups.set(String(value), [stored]);
  }
  return owners.map(({ object }) => groups.get(String(ownValue(object, own))) ?? []);
}

/** One more than the highest number in use, as in json-server. Undefined where ids are text. */
export function nextId(resource: Resource, call: ApiCall): JsonValue | undefined {
  const {
    table,
    key: [key],
  } = resource;
  if (!key) return undefined;
  if (call.rows.extraFieldNames(table).has(key.name)) {
    const ids = allStored({ ...resource, where: undefined }, call).map(({ object }) => ownValue(object, key.name));
    return ids.reduce((next: number, id) => (typeof id === 'number' && id >= next ? Math.floor(id) + 1 : next), 1);
  }
  const [last] = call.rows.read({ table, order: [{ by: cell(key), descending: true }], limit: 1 }).rows;
  if (!last) return 1;
  const { type, text } = last.datum(key);
  return type === 'integer' ? new ExactNumber(String(BigInt(text) + 1n)) : undefined;
}

/**
 * json-server keeps any JSON. This parts an object into a body with what the columns can take, and the fields that
 * would not come back from them as they are.
 */
export function partFields(table: TableModel, object: JsonObject): { body: JsonObject; extraFields: JsonObject } {
  const [body, extraFields]: [JsonObject, JsonObject] = [{}, {}];
  for (const [key, value] of Object.entries(object)) {
    const again: JsonObject = {};
    for (const column of table.columns) {
      const path = fieldPath(column.name);
      if (path[0] !== key) continue;
      const inner = path
        .slice(1)
        .reduce((at: JsonValue, name) => (isJsonObject(at) ? (ownValue(at, name) ?? null) : null), value);
      setOwn(body, column.name, cellDatum(column, inner) && !isTooFine(column, inner) ? inner : null);
      if (comesBack(column, inner)) putAt(again, path, inner);
    }
    if (!isDeepStrictEqual(ownValue(again, key), value)) setOwn(extraFields, key, value);
  }
  return { body, extraFields };
}

/** A day cannot hold a time. */
const isTooFine = ({ type }: Column, value: JsonValue): boolean => type === 'date' && String(value).length !== 10;

function comesBack(column: Column, value: JsonValue): boolean {
  const { type } = column;
  if (value === null || !cellDatum(column, value) || isTooFine(column, value)) return false;
  if (type === 'integer' || type === 'decimal') return isNumber(value);
  if (type === 'date' || type === 'timestamp') return /^\d{4}-/.test(String(value));
  return type === 'json' || typeof value === (type === 'boolean' ? 'boolean' : 'string');
}

function putAt(object: JsonObject, [key = '', ...rest]: readonly string[], value: JsonValue): void {
  const inner = (ownValue(object, key) ?? {}) as JsonObject;
  if (rest.length > 0) putAt(inner, rest, value);
  setOwn(object, key, rest.length > 0 ? inner : value);
}
