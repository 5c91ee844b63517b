import { createRequire } from 'node:module';
import type { ErrorObject, ValidateFunction } from 'ajv';
import { suggestion } from '../errors/nearest.js';
import type { Problem } from '../errors/problem.js';
import { type JsonValue, plainJson } from '../formats/json/json.js';

export type Definition =
  | 'mapping'
  | 'request'
  | 'globalSettings'
  | 'recordSpec'
  | 'configuration'
  | 'transformerParameters'
  | 'messageMapping'
  | 'messagePattern'
  | 'channelSend';

const TYPE_WORDS: Readonly<Record<string, string>> = {
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

/** The build compiles them from the schema. They are named from the package's root, for tests that run this source. */
const VALIDATORS = createRequire(import.meta.url)('../../../dist/base/schema/validators.cjs') as Record<
  Definition,
  ValidateFunction
>;

/** What is wrong with the value's shape. Each message starts with the path to the fault, such as `noLines.status`. */
export function validate(definition: Definition, value: JsonValue): Problem[] {
  const check = VALIDATORS[definition];
  if (check(plainJson(value))) return [];
  return (check.errors ?? []).filter((error) => error.keyword !== 'if').map(describe);
}

function describe(error: ErrorObject): Problem {
  const path = error.instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const place = path.length > 0 ? `${path.join('.')}: ` : '';
  // WireMockCsv takes any unknown resultType for a list.
  const tolerated = error.keyword === 'enum' && path.at(-1) === 'resultType';
  const severity = tolerated || error.keyword === 'additionalProperties' ? 'warning' : 'error';
  return { severity, message: place + cause(error) };
}

function cause({ keyword, params, parentSchema, data, message }: ErrorObject): string {
  const found = JSON.stringify(data)?.slice(0, 60);
  switch (keyword) {
    case 'additionalProperties': {
      const key = String(params.additionalProperty);
      return `unknown key "${key}".${suggestion(key, Object.keys(parentSchema?.properties ?? {}))}`;
    }
    case 'enum': {
      const choices = (params.allowedValues as unknown[]).filter((choice) => choice !== null).map(String);
      return `unknown value ${found}.${suggestion(String(data), choices)}`;
    }
    case 'type': {
      const words = [params.type as string | string[]].flat().flatMap((type) => TYPE_WORDS[type] ?? []);
      return `must be ${words.join(' or ')}, but is ${found}.`;
    }
    case 'pattern':
      return `${parentSchema?.patternErrorMessage}, but is ${found}.`;
    case 'required':
      return `"${params.missingProperty}" is missing.`;
    default:
      return `${message}, but is ${found}.`;
  }
}
