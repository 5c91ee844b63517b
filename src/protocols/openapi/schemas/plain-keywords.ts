import { ExactNumber, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { type Loose, listIn, numberIn, objectIn } from '../reading/loose-json.js';
import { TYPES, writtenTypes } from './merge.js';
import { compilePattern } from './patterns.js';

const COUNTS = 'minLength maxLength minItems maxItems minProperties maxProperties minContains maxContains'.split(' ');
const BOUNDS = [
  ['minimum', 'exclusiveMinimum'],
  ['maximum', 'exclusiveMaximum'],
] as const;

const exact = (value: Loose): Loose => (value instanceof ExactNumber ? value : numberIn(value));

/**
 * The keywords of a schema that hold no other schema, as JSON Schema 2020-12 spells them. One that is malformed is
 * left out, so that the rest still count.
 */
export function plainKeywords(schema: JsonObject, warn: (message: string) => void): JsonObject {
  const result: JsonObject = {};
  const types = writtenTypes(schema);
  const unknown = types.find((type) => !TYPES.includes(type));
  if (unknown !== undefined) warn(`"${unknown}" is not a type, so any value passes for it.`);
  else if (types.length > 0) result.type = [...new Set(types)];
  for (const name of COUNTS) {
    const count = numberIn(schema[name]);
    if (count !== undefined) result[name] = count;
  }
  for (const [inclusive, exclusive] of BOUNDS) {
    const [bound, open] = [exact(schema[inclusive]), exact(schema[exclusive])];
    if (bound !== undefined) result[schema[exclusive] === true ? exclusive : inclusive] = bound;
    if (open !== undefined) result[exclusive] = open;
  }
  const step = numberIn(schema.multipleOf);
  if (step !== undefined && step > 0) result.multipleOf = step;
  if (schema.const !== undefined) result.const = schema.const;
  if (listIn(schema.enum).length > 0) result.enum = listIn(schema.enum).map((value) => asDeclared(value, types));
  if (schema.uniqueItems === true) result.uniqueItems = true;
  if (typeof schema.format === 'string') result.format = schema.format;
  if (typeof schema.pattern === 'string') {
    if (compilePattern(schema.pattern)) result.pattern = schema.pattern;
    else warn(`the pattern ${JSON.stringify(schema.pattern)} is not a regular expression, so any text passes for it.`);
  }
  const dependencies = Object.entries(objectIn(schema.dependentRequired)).filter(([, names]) => Array.isArray(names));
  if (dependencies.length > 0) result.dependentRequired = Object.fromEntries(dependencies);
  return result;
}

/** YAML authors forget the quotes in `type: string, enum: [1, 2]`, and generators add them to numbers. */
export function asDeclared(value: JsonValue, types: readonly string[]): JsonValue {
  const [type, second] = types.filter((one) => one !== 'null');
  if (second !== undefined || (typeof value === 'object' && !(value instanceof ExactNumber))) return value;
  if (type === 'string') return String(value);
  if (type === 'boolean' && (value === 'true' || value === 'false')) return value === 'true';
  return type === 'integer' || type === 'number' ? (exact(value) ?? value) : value;
}
