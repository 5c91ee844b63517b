import type { AnySchema, ValidateFunction } from 'ajv';
import { MockError, messageOf } from '../../../../base/errors/mock-error.js';
import { suggestion } from '../../../../base/errors/nearest.js';
import { readJson } from '../../../../base/formats/documents.js';
import { isJsonObject, type JsonValue } from '../../../../base/formats/json/json.js';
import { parseLenientJson } from '../../../../base/formats/json/parse-json.js';
import { createAjv, type Draft } from '../../../../base/formats/json-schema/create-ajv.js';
import { forValidation } from '../../../../base/formats/json-schema/exact-values.js';
import { compileJavaRegex } from '../../../../base/formats/regex/java-regex.js';
import { asText, type Operator, ofText, option } from '../operator.js';
import { addFormats } from './formats.js';
import { adjustKeywords } from './keywords.js';
import { isModern, respell } from './respell.js';

/** What the `$schema` of each draft holds. */
const MARKERS: ReadonlyMap<Draft, string> = new Map([
  ['V4', 'draft-04'],
  ['V6', 'draft-06'],
  ['V7', 'draft-07'],
  ['V201909', '2019-09'],
  ['V202012', '2020-12'],
]);

type Context = Parameters<ValidateFunction>[1];

export const matchesJsonSchema: Operator = ({ operand, pattern, limits }) => {
  const schema = typeof operand === 'string' ? parseLenientJson(operand, limits.maxDepth) : operand;
  const declared = isJsonObject(schema) ? String(schema.$schema) : '';
  const chosen = option(pattern, 'schemaVersion', (version) => draftNamed(asText(version))) ?? 'V202012';
  const validate = compileSchema(schema, [...MARKERS].find(([, marker]) => declared.includes(marker))?.[0] ?? chosen);
  const isValid = (value: JsonValue): boolean => {
    // A number keeps its digits only inside a list or an object.
    const parentData = forValidation([value]) as JsonValue[];
    return validate(parentData[0], { parentData, parentDataProperty: 0 } as unknown as Context);
  };
  return ofText({
    matches(text): boolean {
      const value = readJson(text, limits.maxDepth);
      if (value === undefined) return isValid(text);
      // A query parameter such as 123 may be meant as a number or as text.
      const mayBeText = !Array.isArray(value) && !isJsonObject(value) && typeof value !== 'string';
      return isValid(value) || (mayBeText && isValid(text));
    },
    miss: (text) => (readJson(text, limits.maxDepth) === undefined ? 1 : 0.5),
  });
};

function draftNamed(version: string): Draft {
  if (MARKERS.has(version as Draft)) return version as Draft;
  throw new MockError(`unknown version "${version}".${suggestion(version, MARKERS.keys())}`);
}

/** Each schema has its own Ajv, so that two stubs may use one `$id`. */
function compileSchema(schema: JsonValue, draft: Draft): ValidateFunction {
  const regExp = Object.assign((source: string): RegExp => compileJavaRegex(source), { code: 'compileJavaRegex' });
  const isOld = !isModern(draft);
  // `next` adds minContains and maxContains, which WireMock reads in every draft that has `contains`.
  const ajv = createAjv(draft, { validateFormats: isOld, ignoreKeywordsWithRef: isOld, next: true, code: { regExp } });
  adjustKeywords(ajv, draft);
  if (isOld) addFormats(ajv);
  try {
    return ajv.compile(forValidation(respell(schema, draft)) as AnySchema);
  } catch (error) {
    const hint = /resolve reference/.test(messageOf(error))
      ? ' A $ref is never fetched: put its schema under $defs.'
      : '';
    throw new MockError(`not a usable JSON Schema: ${messageOf(error).replace(/\.$/, '')}.${hint}`);
  }
}
