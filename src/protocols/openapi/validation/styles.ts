import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../../base/formats/json/json.js';
import { type Fields, parseFields, percentDecode } from '../../../stubs/url-encoding.js';
import { isJsonType } from '../media-types.js';
import type { Parameter } from '../operation.js';
import { type Loose, objectIn } from '../reading/loose-json.js';
import { listStyle } from '../reading/swagger.js';
import { keyword } from '../schemas/merge.js';
import type { Schemas } from '../schemas/schemas.js';
import { alternativesOf, itemSchema, jsonOrText, possibleTypes, typed } from './typed-text.js';

/** Where a parameter is looked for. */
export interface Source {
  values(name: string): readonly string[] | undefined;
  /** The same with `%2C` and `%25` not yet decoded, where values are percent-encoded. */
  readonly encoded?: ((name: string) => readonly string[] | undefined) | undefined;
  /** For a query, a form or cookies, in which an object may spread over several fields. */
  readonly fields?: Fields;
  /** The fields that other parameters have. */
  isTaken?(name: string): boolean;
}

/** Undefined for a parameter that is not there. With several `values`, it was repeated and is no list. */
export type Reading = { readonly values: readonly JsonValue[] } | { readonly fault: string } | undefined;

const DELIMITERS: Readonly<Record<string, string>> = { spaceDelimited: ' ', pipeDelimited: '|', tabDelimited: '\t' };
const MAX_KEYS = 20;

/** For `Source.encoded`, from a query string or a form's body. */
export const encodedField = (text: string, name: string): readonly string[] | undefined =>
  parseFields(text.replace(/%(?=2[5C])/gi, '%25')).get(name);

/**
 * A parameter's value, taken apart as its style says and typed by its schema. An encoded comma is data. But
 * `URLSearchParams` and many generated clients encode the commas between items too, so that reading is tried second.
 */
export function readStyled(schemas: Schemas, parameter: Parameter, source: Source): Reading {
  const { name, schema } = parameter;
  const texts = source.values(name);
  const encoded = texts?.some((text) => text.includes(',')) ? source.encoded?.(name) : undefined;
  if (encoded?.some((text) => /%2C/i.test(text)) && parameter.mediaType === undefined) {
    const reading = readTexts(schemas, parameter, source, encoded, percentDecode);
    const fits =
      reading && 'values' in reading && reading.values.every((one) => !schemas.faults(schema, one, 'request'));
    if (fits || encoded.some((text) => text.includes(','))) return reading;
  }
  return readTexts(schemas, parameter, source, texts, String);
}

/** `decode` is for each piece, once the texts have been split. */
function readTexts(
  schemas: Schemas,
  parameter: Parameter,
  source: Source,
  texts: readonly string[] | undefined,
  decode: (text: string) => string,
): Reading {
  const { name, schema, style, explode, mediaType } = parameter;
  if (mediaType !== undefined) {
    return (
      texts && {
        values: texts.map((text) => (isJsonType(mediaType) ? jsonOrText(text) : typed(schemas, schema, text))),
      }
    );
  }
  const types = possibleTypes(schemas, schema);
  const finish = (values: readonly JsonValue[]): Reading => ({
    values: values.map((one) => typed(schemas, schema, one)),
  });
  if (!texts) {
    const canSpread = style === 'deepObject' || (explode && types.has('object')) || types.has('array');
    const spread = source.fields && canSpread ? spreadValue(schemas, parameter, source.fields, source) : undefined;
    return spread === undefined ? undefined : finish([spread]);
  }
  const prefix =
    style === 'label' ? '.' : style === 'matrix' ? (explode && types.has('object') ? ';' : `;${name}=`) : '';
  const bare = texts.map((text) =>
    `${text}=` === prefix ? '' : text.startsWith(prefix) ? text.slice(prefix.length) : undefined,
  );
  if (!bare.every((text) => text !== undefined))
    return { fault: `must start with "${prefix}", as its style is ${style}` };
  const [first = ''] = bare;
  const asScalars = finish(bare.map(decode));
  if (!types.has('array') && !types.has('object')) return asScalars;
  // Where a scalar will do too, a value that is one is read as one.
  const canBeScalar = [...types].some((type) => !['array', 'object', 'null'].includes(type));
  if (canBeScalar && bare.length === 1 && !schemas.faults(schema, typed(schemas, schema, decode(first)), 'request'))
    return asScalars;
  const isRepeated = explode && source.fields !== undefined;
  const separator = explode && prefix !== '' ? prefix : (DELIMITERS[style] ?? ',');
  const split = (text: string): string[] =>
    text === '' ? [] : text.split(separator).map((item) => (parameter.in === 'header' ? item.trim() : item));
  if (types.has('array')) {
    const items = isRepeated ? bare : bare.flatMap(split);
    return finish([items.map((item) => innerList(schemas, itemSchema(schemas, schema), item, decode))]);
  }
  if (first.startsWith('{') || isRepeated) return asScalars;
  const pieces = bare
    .flatMap(split)
    .flatMap((piece) => (explode ? piece.split(/=(.*)/s, 2) : piece))
    .map(decode);
  if (pieces.length % 2 === 1) return { fault: `must be an object's names and values in the style ${style}` };
  return finish([Object.fromEntries(pieces.flatMap((key, at) => (at % 2 === 0 ? [[key, pieces[at + 1] ?? '']] : [])))]);
}

/** In Swagger 2.0 an item may be a list itself, with a `collectionFormat` of its own. */
function innerList(schemas: Schemas, schema: Loose, text: string, decode: (text: string) => string): JsonValue {
  if (schemas.references.root.swagger === undefined || !possibleTypes(schemas, schema).has('array'))
    return decode(text);
  const { style } = listStyle(objectIn(schema));
  const items = text === '' ? [] : text.split(DELIMITERS[String(style)] ?? ',');
  return items.map((item) => innerList(schemas, itemSchema(schemas, schema), item, decode));
}

/** `color[R]=1` and `ids[]=1`; or, for an exploded object, `R=1`. */
function spreadValue(
  schemas: Schemas,
  { name, schema, style, explode }: Parameter,
  fields: Fields,
  source: Source,
): JsonValue | undefined {
  const bracketed = [...fields].filter(([key]) => key.startsWith(`${name}[`) && key.endsWith(']'));
  if (bracketed.length > 0) {
    const root: JsonObject = {};
    for (const [key, texts] of bracketed)
      plant(root, ['', ...key.slice(name.length + 1, -1).split('][', MAX_KEYS)], texts);
    return withLists(root[''] ?? {}, !possibleTypes(schemas, schema).has('object'));
  }
  if (style === 'deepObject' || !explode || !possibleTypes(schemas, schema).has('object')) return undefined;
  const all = alternativesOf(schemas, schema);
  const isOpen =
    all.every(({ properties }) => properties.size === 0) ||
    all.some((one) => isJsonObject(keyword(one, 'additionalProperties')));
  const own = [...fields].filter(
    ([key]) => all.some(({ properties }) => properties.has(key)) || (isOpen && !source.isTaken?.(key)),
  );
  return own.length > 0 ? Object.fromEntries(own.map(([key, texts]) => [key, oneOrAll(texts)])) : undefined;
}

const oneOrAll = (texts: readonly string[]): JsonValue => (texts.length === 1 ? (texts[0] ?? '') : [...texts]);

function plant(object: JsonObject, [key = '', ...rest]: readonly string[], texts: readonly string[]): void {
  if (rest.length === 0 || (rest.length === 1 && rest[0] === '')) {
    setOwn(object, key, rest.length === 0 ? oneOrAll(texts) : [...texts]);
    return;
  }
  const known = ownValue(object, key);
  const inner = isJsonObject(known) ? known : {};
  setOwn(object, key, inner);
  plant(inner, rest, texts);
}

/** `a[0]=x&a[1]=y` is a list. */
function withLists(value: JsonValue, mayBeList: boolean): JsonValue {
  if (!isJsonObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, withLists(item, true)] as const);
  const isList = mayBeList && entries.every(([key], at) => key === String(at));
  return isList ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/** A value in the style `simple`, as a response's header has it. */
export function simpleText(value: JsonValue, explode: boolean): string {
  if (Array.isArray(value)) return value.map((item) => simpleText(item, explode)).join(',');
  if (!isJsonObject(value)) return String(value ?? '');
  return Object.entries(value)
    .map(([key, item]) => `${key}${explode ? '=' : ','}${simpleText(item, explode)}`)
    .join(',');
}
