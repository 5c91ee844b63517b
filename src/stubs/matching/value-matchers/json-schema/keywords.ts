import type { Ajv, FuncKeywordDefinition } from 'ajv';
import { MockError } from '../../../../base/errors/mock-error.js';
import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  stringifyJson,
} from '../../../../base/formats/json/json.js';
import type { Draft } from '../../../../base/formats/json-schema/create-ajv.js';
import { identityKey } from '../../../../base/formats/json-schema/exact-values.js';
import { exactKeyword, uniqueItems } from '../../../../base/formats/json-schema/keywords.js';

/** Stands for `type`, which Ajv has built in: it checks that even beside a `$ref`, and sees only a number's double. */
export const TYPES = 'csvmock:types';

const BREACH = { params: {} };
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

/** Keywords that Ajv reads in a draft, and WireMock does not. */
const BEFORE_2019 = ['dependentRequired', 'dependentSchemas'];
const UNREAD: Readonly<Record<Draft, readonly string[]>> = {
  V4: BEFORE_2019,
  V6: BEFORE_2019,
  V7: BEFORE_2019,
  V201909: ['$dynamicRef'],
  V202012: ['$recursiveRef'],
};

const isSpeltWhole = (value: JsonValue): boolean => isNumber(value) && /^-?\d+$/.test(String(value));

function typesKeyword(draft: Draft): FuncKeywordDefinition {
  const tests = new Map<JsonValue | undefined, (value: JsonValue) => boolean>([
    ['any', (): boolean => true],
    ['null', (value): boolean => value === null],
    ['boolean', (value): boolean => typeof value === 'boolean'],
    ['string', (value): boolean => typeof value === 'string'],
    ['number', isNumber],
    [
      'integer',
      draft === 'V4' ? isSpeltWhole : (value): boolean => isNumber(value) && !identityKey(value).includes('e-'),
    ],
    ['array', Array.isArray],
    ['object', isJsonObject],
  ]);
  return exactKeyword<JsonValue[], JsonValue>(TYPES, {}, (names) => {
    const allowed = names.map((name) => {
      const test = tests.get(isJsonObject(name) ? name.type : name);
      if (test) return test;
      throw new MockError(`there is no type ${stringifyJson(name)}. The types are ${[...tests.keys()].join(', ')}`);
    });
    return (value) => (allowed.some((test) => test(value)) ? undefined : BREACH);
  });
}

function isJsonText(text: string): boolean {
  try {
    JSON.parse(text.trim() || '0');
    return true;
  } catch {
    return false;
  }
}

const CONTENT_KEYWORDS: readonly FuncKeywordDefinition[] = [
  {
    keyword: 'contentEncoding',
    type: 'string',
    validate: (encoding: unknown, text: string) =>
      encoding !== 'base64' || (BASE64.test(text) && text.length % 4 !== 1),
  },
  {
    keyword: 'contentMediaType',
    type: 'string',
    validate: (type: unknown, text: string, schema?: Readonly<Record<string, unknown>>) =>
      type !== 'application/json' ||
      isJsonText(schema?.contentEncoding === 'base64' ? Buffer.from(text, 'base64').toString() : text),
  },
];

/** Where WireMock's validator reads a draft otherwise than Ajv does. */
export function adjustKeywords(ajv: Ajv, draft: Draft): void {
  for (const keyword of ['id', ...UNREAD[draft]]) ajv.removeKeyword(keyword);
  const definitions = [
    typesKeyword(draft),
    // To WireMock, 1 and 1.0 are two items.
    uniqueItems((item) => `${isSpeltWhole(item)} ${identityKey(item)}`),
    exactKeyword<JsonValue, JsonObject>(
      'notAllowed',
      { type: 'object' },
      (names) =>
        (object): typeof BREACH | undefined =>
          Array.isArray(names) && names.some((name) => typeof name === 'string' && Object.hasOwn(object, name))
            ? BREACH
            : undefined,
    ),
    ...(draft === 'V7' ? CONTENT_KEYWORDS : []),
  ];
  for (const definition of definitions) ajv.removeKeyword(String(definition.keyword)).addKeyword(definition);
}
