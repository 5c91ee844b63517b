import { isJsonObject, isNumber, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { bareName, isBareId, isNamedAfter } from '../../../data/model/names.js';

/** Where the rows lie in a body. */
export interface Located {
  readonly path: readonly string[];
  readonly rows: readonly JsonObject[];
}

const DEEPEST = 2;
const KEY_NAME = /^(?:code|sku|slug|key|number|no|login|username|handle|isbn|ref|name)$/;
const BESIDE_ROWS = /^(?:errors?|warnings?|links?|included|facets|sort|meta)$/;

/** As it would stand in a path. Undefined for what cannot be a key. */
export function keyText(value: JsonValue | undefined): string | undefined {
  const canBe = typeof value === 'string' || isNumber(value);
  return canBe && value !== '' ? String(value) : undefined;
}

export const isIdOf = (table: string, field: string): boolean => isBareId(field) || isNamedAfter(field, table, 'id');

/** The fields that are named like a key of that table, the likeliest first. */
export function keyFields(table: string, row: JsonObject): string[] {
  const fields = Object.keys(row).filter((field) => keyText(row[field]) !== undefined);
  const rank = (field: string): number => {
    const name = bareName(field);
    const isOwn = ['code', 'no', 'number', 'key'].some((end) => isNamedAfter(field, table, end));
    return [
      name === 'id',
      isIdOf(table, field),
      isOwn,
      name !== 'name' && KEY_NAME.test(name),
      name === 'name',
    ].indexOf(true);
  };
  return fields
    .map((field) => [field, rank(field)] as const)
    .filter(([, at]) => at >= 0)
    .sort(([, a], [, b]) => a - b)
    .map(([field]) => field);
}

/** The body and the objects in it, the outer ones first. */
export function objectsOf(body: JsonValue | undefined): { path: string[]; object: JsonObject }[] {
  const found = isJsonObject(body) ? [{ path: [] as string[], object: body }] : [];
  for (const { path, object } of found) {
    for (const [key, inner] of path.length < DEEPEST ? Object.entries(object) : [])
      if (isJsonObject(inner)) found.push({ path: [...path, key], object: inner });
  }
  return found;
}

/** The body's list of objects. One inside an object that has an id of its own is that object's, and does not count. */
export function listIn(body: JsonValue | undefined): Located | undefined {
  if (Array.isArray(body)) return body.every(isJsonObject) ? { path: [], rows: body } : undefined;
  const objects = objectsOf(body);
  const rows = objects.filter(({ object }) => Object.keys(object).some(isBareId));
  const lists = objects
    .filter(({ path }) => !rows.some((row) => row.path.every((key, at) => path[at] === key)))
    .flatMap(({ path, object }) =>
      Object.entries(object).flatMap(([key, value]) =>
        Array.isArray(value) &&
        value.every(isJsonObject) &&
        ![...path, key].some((one) => BESIDE_ROWS.test(bareName(one)))
          ? { path: [...path, key], rows: value }
          : [],
      ),
    );
  return lists.sort((a, b) => b.rows.length - a.rows.length)[0];
}

/** The object that has `id` in one of its fields, and that field. */
export function itemIn(
  body: JsonValue | undefined,
  table: string,
  id: string,
): (Located & { field: string; isNamedKey: boolean }) | undefined {
  const objects = objectsOf(body);
  for (const isNamedKey of [true, false]) {
    for (const { path, object } of objects) {
      const field = (isNamedKey ? keyFields(table, object) : Object.keys(object)).find(
        (one) => keyText(object[one]) === id,
      );
      if (field !== undefined) return { path, rows: [object], field, isNamedKey };
    }
  }
  return undefined;
}
