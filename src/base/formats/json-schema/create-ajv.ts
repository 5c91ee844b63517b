import { createRequire } from 'node:module';
import type { Ajv, Options } from 'ajv';
import { EXACT_KEYWORDS } from './keywords.js';

export type Draft = 'V4' | 'V6' | 'V7' | 'V201909' | 'V202012';

const MODULES: Readonly<Record<Draft, string>> = {
  V4: 'ajv',
  V6: 'ajv',
  V7: 'ajv',
  V201909: 'ajv/dist/2019.js',
  V202012: 'ajv/dist/2020.js',
};

/** Ajv's oldest draft is 7. To an earlier one these are unknown words, which say nothing. */
const LATER_KEYWORDS: Readonly<Partial<Record<Draft, readonly string[]>>> = {
  V4: ['if', 'then', 'else', 'const', 'contains', 'propertyNames'],
  V6: ['if', 'then', 'else'],
};

const load = createRequire(import.meta.url);

/**
 * A new Ajv for users' schemas: it takes unknown keywords, fetches nothing, and compares values exactly. It knows no
 * format until one is added. Pass schemas and values through `forValidation` to keep digits that a double lacks.
 */
export function createAjv(draft: Draft, overrides: Options = {}): Ajv {
  const { default: Validator } = load(MODULES[draft]) as { default: new (options: Options) => Ajv };
  const ajv = new Validator({
    strict: false,
    meta: false,
    validateSchema: false,
    logger: false,
    ownProperties: true,
    ...overrides,
    code: { optimize: false, ...overrides.code },
  });
  for (const definition of EXACT_KEYWORDS) ajv.removeKeyword(String(definition.keyword)).addKeyword(definition);
  for (const keyword of LATER_KEYWORDS[draft] ?? []) ajv.removeKeyword(keyword);
  return ajv;
}
