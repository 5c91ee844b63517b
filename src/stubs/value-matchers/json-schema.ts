import { createRequire } from 'node:module';
import type { Ajv, AnySchema, Options, ValidateFunction } from 'ajv';
import { readJson } from '../../formats/documents.js';
import { isJsonObject, type JsonObject, type JsonValue, plainJson } from '../../formats/json/json.js';
import { parseLenientJson } from '../../formats/json/parse-json.js';
import { compileJavaRegex } from '../../formats/regex/java-regex.js';
import { MockError, messageOf } from '../../problems/mock-error.js';
import { suggestion } from '../../problems/nearest.js';
import { asText, type Operator, ofText, option } from './operator.js';

interface Draft {
  readonly module: string;
  /** What a `$schema` of this draft holds. */
  readonly marker: string;
  /** From 2019 on, `format` is a remark and `$ref` no longer hides the keywords beside it. */
  readonly modern: boolean;
}

const LATEST: Draft = { module: 'ajv/dist/2020.js', marker: '2020-12', modern: true };
const DRAFTS: ReadonlyMap<string, Draft> = new Map([
  ['V4', { module: 'ajv', marker: 'draft-04', modern: false }],
  ['V6', { module: 'ajv', marker: 'draft-06', modern: false }],
  ['V7', { module: 'ajv', marker: 'draft-07', modern: false }],
  ['V201909', { module: 'ajv/dist/2019.js', marker: '2019-09', modern: true }],
  ['V202012', LATEST],
]);

const SCHEMA_MAPS = new Set([
  'properties',
  'patternProperties',
  'definitions',
  '$defs',
  'dependencies',
  'dependentSchemas',
]);
const DATA_KEYWORDS = new Set(['const', 'enum', 'default', 'examples', 'dependentRequired']);

const load = createRequire(import.meta.url);

export const matchesJsonSchema: Operator = ({ operand, pattern, limits }) => {
  const schema = plainJson(typeof operand === 'string' ? parseLenientJson(operand, limits.maxDepth) : operand);
  const declared = isJsonObject(schema) ? String(schema.$schema) : '';
  const chosen = option(pattern, 'schemaVersion', (version) => draftNamed(asText(version))) ?? LATEST;
  const validate = compileSchema(
    schema,
    [...DRAFTS.values()].find(({ marker }) => declared.includes(marker)) ?? chosen,
  );
  return ofText({
    matches(text): boolean {
      const value = readJson(text, limits.maxDepth);
      if (value === undefined) return validate(text);
      // A query parameter such as 123 may be meant as a number or as text.
      const mayBeText = !Array.isArray(value) && !isJsonObject(value) && typeof value !== 'string';
      return validate(plainJson(value)) || (mayBeText && validate(text));
    },
    miss: (text) => (readJson(text, limits.maxDepth) === undefined ? 1 : 0.5),
  });
};

function draftNamed(version: string): Draft {
  const draft = DRAFTS.get(version);
  if (!draft) throw new MockError(`unknown version "${version}".${suggestion(version, DRAFTS.keys())}`);
  return draft;
}

/** Each schema has its own Ajv, so that two stubs may use one `$id`. With no loader, Ajv fetches nothing. */
function compileSchema(schema: JsonValue, draft: Draft): ValidateFunction {
  const { default: Validator } = load(draft.module) as { default: new (options: Options) => Ajv };
  const regExp = Object.assign((source: string): RegExp => compileJavaRegex(source), { code: 'compileJavaRegex' });
  const ajv = new Validator({
    strict: false,
    meta: false,
    validateSchema: false,
    logger: false,
    ownProperties: true,
    multipleOfPrecision: 9,
    validateFormats: !draft.modern,
    ignoreKeywordsWithRef: !draft.modern,
    code: { regExp, optimize: false },
  });
  if (!draft.modern) (load('ajv-formats') as (ajv: Ajv, options: object) => void)(ajv, { keywords: false });
  try {
    return ajv.compile(forAjv(schema) as AnySchema);
  } catch (error) {
    const hint = /resolve reference/.test(messageOf(error))
      ? ' A $ref is never fetched: put its schema under $defs.'
      : '';
    throw new MockError(`not a usable JSON Schema: ${messageOf(error)}.${hint}`);
  }
}

/** Respells what draft 4 and OpenAPI write in ways that Ajv refuses. */
function forAjv(schema: JsonValue): JsonValue {
  if (Array.isArray(schema)) return schema.map(forAjv);
  if (!isJsonObject(schema)) return schema;
  const result = mapValues(schema, (value, keyword) => {
    if (DATA_KEYWORDS.has(keyword)) return value;
    return SCHEMA_MAPS.has(keyword) && isJsonObject(value) ? mapValues(value, forAjv) : forAjv(value);
  });
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (result[exclusive] === true && result[bound] !== undefined) result[exclusive] = result[bound];
    else if (typeof result[exclusive] === 'boolean') delete result[exclusive];
  }
  if (typeof result.id === 'string') result.$id ??= result.id;
  if (typeof result.required === 'boolean') delete result.required;
  if (result.type === undefined) delete result.nullable;
  for (const keyword of ['id', '$schema', '$async']) delete result[keyword];
  return result;
}

function mapValues(object: JsonObject, change: (value: JsonValue, key: string) => JsonValue): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}
