import { isJsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { listIn } from '../reading/loose-json.js';
import type { Merged } from '../schemas/merge.js';
import { asDeclared } from '../schemas/plain-keywords.js';
import type { Direction, Schemas } from '../schemas/schemas.js';

/** A schema's own examples. Those of one member of an `allOf` show only part of an object, so they are left out. */
export function examplesOf(merged: Merged, schemas: Schemas): JsonValue[] {
  const describesAll = (part: JsonValue): boolean => schemas.merge(part).properties.size >= merged.properties.size;
  return merged.parts
    .flatMap((part) => {
      const written = [...(part.example === undefined ? [] : [part.example]), ...listIn(part.examples)];
      return written.length > 0 && describesAll(part) ? written : [];
    })
    .map((example) => asDeclared(schemas.references.example(example) ?? null, merged.types ?? []))
    .filter((example) => example !== null || merged.nullable || !merged.types);
}

/** The values that the author wrote for a schema, best first. Later variants go round an `enum`, and take no example. */
export function givenValues(merged: Merged, schemas: Schemas, variant: number): JsonValue[] {
  const declared = (value: JsonValue): JsonValue => asDeclared(value, merged.types ?? []);
  const listed = (merged.values ?? []).filter((value) => value !== null).map(declared);
  if (variant > 0) return listed.map((_, at) => listed[(at + variant) % listed.length] ?? null);
  const defaults = merged.parts.flatMap((part) => (part.default === undefined ? [] : [declared(part.default)]));
  // An empty default shows nothing of the shape.
  const telling = defaults.filter(
    (value) => value !== null && value !== '' && (typeof value !== 'object' || Object.keys(value).length > 0),
  );
  return [...examplesOf(merged, schemas), ...telling, ...listed];
}

/** An example without the properties that do not travel in this direction. */
export function withoutAbsent(value: JsonValue, merged: Merged, schemas: Schemas, direction: Direction): JsonValue {
  if (Array.isArray(value))
    return value.map((item) => withoutAbsent(item, schemas.merge(merged.items), schemas, direction));
  if (!isJsonObject(value)) return value;
  const kept = Object.entries(value).filter(([name]) => !schemas.isAbsent(merged.properties.get(name), direction));
  return Object.fromEntries(
    kept.map(([name, item]) => [
      name,
      withoutAbsent(item, schemas.merge(merged.properties.get(name)), schemas, direction),
    ]),
  );
}
