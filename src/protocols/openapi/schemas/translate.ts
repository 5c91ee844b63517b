import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { unlessFlawed } from '../operation.js';
import { type Loose, listIn, objectIn } from '../reading/loose-json.js';
import type { References } from '../reading/references.js';
import { choiceCheck } from './choice-check.js';
import { type Discriminator, discriminatorOf } from './discriminator.js';
import type { Check } from './faults.js';
import { isMarkedNullable, ownKeywords } from './merge.js';
import { compilePattern } from './patterns.js';
import { plainKeywords } from './plain-keywords.js';

/** What a translation needs of the validators of one direction. */
export interface Translator {
  readonly references: References;
  warn(message: string): void;
  /** The properties of a schema that do not travel in this direction, and so are never required. */
  absent(schema: JsonObject): readonly string[];
  /** For a property that must not travel in this direction. */
  refusal(property: JsonValue): Check | undefined;
  /** A check that is compiled when a value first reaches it. */
  later(schema: Loose, excused: readonly string[]): Check;
  /** The schema by which Ajv calls a check. */
  delegate(check: Check): JsonObject;
}

/** What holds for all the schemas that apply to one value. */
interface Position {
  readonly excused: readonly string[];
  /** Set under `unevaluatedProperties`, which must see into the schemas beside it: the references written out so far. */
  readonly inlined: readonly string[] | undefined;
}

const OF_A_PART = ['additionalProperties', 'unevaluatedProperties', 'unevaluatedItems', 'contains', 'propertyNames'];
const OF_THE_WHOLE = ['if', 'then', 'else'];

/** A contract's schema, of any version, as JSON Schema 2020-12 with no `$ref`. */
export function translate(written: Loose, translator: Translator, outer?: Position): JsonValue {
  if (!isJsonObject(written)) return written !== false;
  const schema = ownKeywords(written, translator.references);
  const looksAround = schema.unevaluatedProperties !== undefined || schema.unevaluatedItems !== undefined;
  const here: Position = {
    excused: [...new Set([...(outer?.excused ?? []), ...translator.absent(written)])],
    inlined: outer?.inlined ?? (looksAround ? [] : undefined),
  };
  const whole = (one: Loose): JsonValue => translate(one, translator, here);
  const result = { ...plainKeywords(schema, translator.warn), ...partKeywords(schema, translator) };
  for (const name of OF_THE_WHOLE) if (schema[name] !== undefined) result[name] = whole(schema[name]);
  if (schema.not !== undefined) result.not = translate(schema.not, translator);
  if (isJsonObject(schema.dependentSchemas)) result.dependentSchemas = mapSchemas(schema.dependentSchemas, whole);
  const required = [...new Set(listIn(schema.required).map(String))].filter((name) => !here.excused.includes(name));
  if (required.length > 0) result.required = required;

  const members = listIn(schema.allOf).map(whole);
  if (typeof schema.$ref === 'string') members.push(referenced(schema.$ref, translator, here));
  for (const name of ['oneOf', 'anyOf']) {
    const branches = listIn(schema[name]);
    if (branches.length === 0) continue;
    const discriminator = unlessFlawed(() => discriminatorOf(schema, branches, translator.references));
    if (here.inlined) members.push({ [discriminator ? 'anyOf' : name]: branches.map(whole) });
    if (discriminator || !here.inlined)
      members.push(translator.delegate(choice(discriminator, branches, name === 'oneOf', translator, here)));
  }
  if (members.length > 0) result.allOf = members;
  // Strictly, `nullable` only widens a `type` beside it. Authors mean it for an `enum` and a `$ref` as well.
  return isMarkedNullable(schema) ? { if: { type: 'null' }, else: result } : result;
}

function mapSchemas(schemas: JsonObject, change: (schema: JsonValue) => JsonValue): JsonObject {
  return Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, change(schema)]));
}

function partKeywords(schema: JsonObject, translator: Translator): JsonObject {
  const part = (one: Loose): JsonValue => translate(one, translator);
  const result: JsonObject = {};
  for (const name of OF_A_PART) if (schema[name] !== undefined) result[name] = part(schema[name]);
  const isTuple = Array.isArray(schema.items);
  const [leading, rest] = isTuple ? [schema.items, schema.additionalItems] : [schema.prefixItems, schema.items];
  if (listIn(leading).length > 0) result.prefixItems = listIn(leading).map(part);
  if (rest !== undefined) result.items = part(rest);
  if (isJsonObject(schema.properties)) {
    result.properties = mapSchemas(schema.properties, (property) => {
      const refusal = translator.refusal(property);
      return refusal ? translator.delegate(refusal) : part(property);
    });
  }
  const patterned = Object.entries(objectIn(schema.patternProperties)).filter(([source]) => compilePattern(source));
  if (patterned.length > 0) result.patternProperties = mapSchemas(Object.fromEntries(patterned), part);
  return result;
}

function referenced(ref: string, translator: Translator, { excused, inlined }: Position): JsonValue {
  let target: JsonValue;
  try {
    target = translator.references.target(ref);
  } catch {
    // It was reported when the contract was read.
    return true;
  }
  if (!inlined) return translator.delegate(translator.later(target, excused));
  return inlined.includes(ref) || translate(target, translator, { excused, inlined: [...inlined, ref] });
}

function choice(
  discriminator: Discriminator | undefined,
  branches: JsonValue[],
  isExclusive: boolean,
  translator: Translator,
  here: Position,
): Check {
  const checkOf = (branch: JsonValue): Check => translator.later(branch, here.excused);
  const byValue = new Map([...(discriminator?.byValue ?? [])].map(([value, branch]) => [value, checkOf(branch)]));
  return choiceCheck({
    branches: branches.map(checkOf),
    isExclusive,
    discriminator: discriminator && { ...discriminator, byValue },
  });
}
