import { createRequire } from 'node:module';
import type { Ajv, ErrorObject } from 'ajv';
import { MockError, messageOf } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { compareNumbers } from '../../base/formats/decimal/decimal.js';
import { isNumber, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { createAjv } from '../../base/formats/json-schema/create-ajv.js';
import { forValidation } from '../../base/formats/json-schema/exact-values.js';
import type { Rule } from './model.js';
import type { Column, ColumnType } from './table.js';

const OWN_KEYWORDS = ['required', 'unique', 'default', 'defaultSql'];
const NOTES = ['title', 'description', 'examples', 'example', 'deprecated', '$comment'];
const RANGES = [
  ['minimum', 'maximum'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
] as const;

/** How a column's cells are served. A `json` column holds any. */
const JSON_TYPES: Readonly<Record<ColumnType, string | undefined>> = {
  integer: 'number',
  decimal: 'number',
  boolean: 'boolean',
  date: 'string',
  time: 'string',
  timestamp: 'string',
  text: 'string',
  json: undefined,
};

let sharedAjv: Ajv | undefined;

function rulesAjv(): Ajv {
  if (!sharedAjv) {
    const addFormats = createRequire(import.meta.url)('ajv-formats') as (ajv: Ajv, options: object) => void;
    sharedAjv = createAjv('V7', { allErrors: true, strictSchema: true, strictTypes: false });
    addFormats(sharedAjv, { keywords: true });
  }
  return sharedAjv;
}

function fits(type: ColumnType, value: JsonValue): boolean {
  const wanted = JSON_TYPES[type];
  return wanted === undefined || value === null || wanted === (isNumber(value) ? 'number' : typeof value);
}

/** `tables.<name>.rules.<column>`, compiled. Throws the cause if it cannot hold. */
export function compileRule(written: JsonObject, column: Column): Rule {
  const isOwn = (key: string): boolean =>
    OWN_KEYWORDS.includes(key) && !(key === 'required' && Array.isArray(written[key]));
  const schema = Object.fromEntries(Object.entries(written).filter(([key]) => !isOwn(key) && !NOTES.includes(key)));
  const faults = Object.keys(schema).length > 0 ? compileKeywords(schema, column) : (): string[] => [];
  const { default: value, defaultSql } = written;
  if (value !== undefined && defaultSql !== undefined) throw new MockError('give "default" or "defaultSql", not both.');
  if (value !== undefined && value !== null) {
    const [fault] = fits(column.type, value) ? faults(value) : [`is no ${column.type}`];
    if (fault) throw new MockError(`the default ${stringifyJson(value)} ${fault}.`);
  }
  return {
    required: written.required === true,
    unique: written.unique === true,
    default: value ?? undefined,
    defaultSql: typeof defaultSql === 'string' ? defaultSql : undefined,
    schema,
    faults,
  };
}

function compileKeywords(schema: JsonObject, column: Column): Rule['faults'] {
  refuseImpossible(schema, column);
  try {
    // Inside a list a number keeps all its digits.
    const validate = rulesAjv().compile({ items: forValidation(schema) });
    return (value) => (validate(forValidation([value])) ? [] : [...new Set((validate.errors ?? []).map(describe))]);
  } catch (error) {
    throw new MockError(`${messageOf(error).replace(/^strict mode: | ignored in schema.*/g, '')}.`);
  }
}

function refuseImpossible(schema: JsonObject, { type }: Column): void {
  const ajv = rulesAjv();
  const served = JSON_TYPES[type];
  const mend = 'If the column has the wrong type, set it in "columns".';
  for (const keyword of Object.keys(schema)) {
    const definition = ajv.getKeyword(keyword);
    if (!definition && keyword !== 'type') {
      const known = [...OWN_KEYWORDS, 'enum', 'minimum', 'maximum', 'minLength', 'maxLength', 'pattern', 'format'];
      throw new MockError(`unknown keyword "${keyword}".${suggestion(keyword, known)}`);
    }
    const applies: readonly string[] = typeof definition === 'object' ? definition.type : [];
    if (served && applies.length > 0 && !applies.includes(served))
      throw new MockError(`"${keyword}" says nothing of a column of type ${type}. ${mend}`);
  }
  const types = [schema.type ?? []].flat().map((one) => (one === 'integer' ? 'number' : one));
  const values = [schema.enum ?? (schema.const === undefined ? [] : [schema.const])].flat();
  if ((served && types.length > 0 && !types.includes(served)) || !values.every((value) => fits(type, value)))
    throw new MockError(`it asks for values that a column of type ${type} cannot hold. ${mend}`);
  for (const [least, most] of RANGES) {
    const [low, high] = [schema[least], schema[most]];
    if (isNumber(low) && isNumber(high) && compareNumbers(low, high) > 0)
      throw new MockError(`no value fits, since "${least}" is above "${most}".`);
  }
}

function describe({ keyword, params, message, instancePath }: ErrorObject): string {
  const inside = instancePath.split('/').slice(2).join('.');
  const allowed = keyword === 'enum' ? params.allowedValues : keyword === 'const' ? [params.allowedValue] : undefined;
  const cause = Array.isArray(allowed)
    ? `must be one of ${allowed.map((value) => stringifyJson(value)).join(', ')}`
    : String(message).replace('NOT', 'not');
  return inside ? `${cause}, at ${inside}` : cause;
}
