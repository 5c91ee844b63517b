import { type JsonObject, type JsonValue, setOwn } from '../../../base/formats/json/json.js';
import { headerValue } from '../../../base/http/header-list.js';
import type { Part } from '../../../stubs/matching/multipart.js';
import type { Fields } from '../../../stubs/url-encoding.js';
import { coverage, essenceOf, isJsonType } from '../media-types.js';
import type { Media } from '../operation.js';
import { objectIn, pointerStep, textIn } from '../reading/loose-json.js';
import { readParameter } from '../reading/read-signature.js';
import type { Fault } from '../schemas/faults.js';
import type { Schemas } from '../schemas/schemas.js';
import { readStyled, type Source } from './styles.js';
import { alternativesOf, jsonOrText, possibleTypes, propertySchema, typed } from './typed-text.js';

export interface Form {
  readonly value: JsonObject;
  /** Those of how it is written, which no schema would find. */
  readonly faults: readonly Fault[];
}

/** A form as the object that its schema describes. Each field is read like a query parameter, by its `encoding`. */
export function readForm(
  schemas: Schemas,
  { schema, encoding }: Media,
  fields: Fields,
  encoded?: Source['encoded'],
): Form {
  const declared = new Set(alternativesOf(schemas, schema).flatMap(({ properties }) => [...properties.keys()]));
  const isTaken = (field: string): boolean => declared.has(field.replace(/\[.*/s, '')) || declared.has(field);
  const value: JsonObject = {};
  const faults: Fault[] = [];
  const spread = new Set<string>();
  for (const name of declared) {
    const own = propertySchema(schemas, schema, name) ?? {};
    const parameter = readParameter(name, 'query', { ...objectIn(encoding[name]), schema: own }, schemas.references);
    const reading = readStyled(schemas, parameter, { values: (key) => fields.get(key), encoded, fields, isTaken });
    if (!reading) continue;
    if ('fault' in reading) faults.push({ pointer: pointerStep(name), message: reading.fault });
    else {
      const [first = null] = reading.values;
      setOwn<JsonValue>(value, name, reading.values.length > 1 ? [...reading.values] : first);
      if (!fields.has(name)) for (const key of Object.keys(objectIn(first))) spread.add(key);
    }
  }
  for (const [name, texts] of fields) {
    if (isTaken(name) || spread.has(name)) continue;
    setOwn(
      value,
      name,
      typed(schemas, propertySchema(schemas, schema, name), texts.length > 1 ? texts : (texts[0] ?? '')),
    );
  }
  return { value, faults };
}

export function readParts(schemas: Schemas, media: Media, parts: readonly Part[]): Form {
  const fields = new Map<string, string[]>();
  const documents = new Map<string, JsonValue[]>();
  const faults: Fault[] = [];
  for (const { name, fileName, headers, body } of parts) {
    if (name === undefined) continue;
    const type = headerValue(headers, 'content-type');
    const allowed = textIn(objectIn(media.encoding[name]).contentType);
    if (type && allowed && !allowed.split(',').some((range) => coverage(essenceOf(range), essenceOf(type)) > 0)) {
      faults.push({ pointer: pointerStep(name), message: `must be of the media type ${allowed}, not ${type}` });
    }
    const types = possibleTypes(schemas, propertySchema(schemas, media.schema, name));
    const isDocument = types.has('object') || (types.has('array') && fileName === undefined);
    if (isDocument && isJsonType(type ?? allowed ?? ''))
      documents.set(name, [...(documents.get(name) ?? []), jsonOrText(body.toString())]);
    else {
      // A file's length is in bytes.
      const texts = fields.get(name) ?? [];
      texts.push(body.toString(fileName === undefined || isDocument ? 'utf8' : 'latin1'));
      fields.set(name, texts);
    }
  }
  const form = readForm(schemas, media, fields);
  for (const [name, values] of documents) {
    const isList = possibleTypes(schemas, propertySchema(schemas, media.schema, name)).has('array');
    const [first = null] = values;
    setOwn<JsonValue>(form.value, name, values.length > 1 || (isList && !Array.isArray(first)) ? values : first);
  }
  return { value: form.value, faults: [...faults, ...form.faults] };
}
