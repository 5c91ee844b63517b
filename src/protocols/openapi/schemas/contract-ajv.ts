import { createRequire } from 'node:module';
import type { Ajv, Code, Format, KeywordCxt } from 'ajv';
import { createAjv } from '../../../base/formats/json-schema/create-ajv.js';
import type { Check } from './faults.js';
import { compilePattern } from './patterns.js';

/** A keyword of our own, whose value is the number of a check to call. */
export const DELEGATE = 'delegate';

const load = createRequire(import.meta.url);

/** ajv-formats' `url` refuses localhost and backtracks, its `byte` passes if any one line does, and `int64` has no bounds. */
const OWN_FORMATS: Readonly<Record<string, Format>> = {
  url: (text: string): boolean => URL.canParse(text),
  byte: (text: string): boolean =>
    /^[A-Za-z0-9+/\r\n]*={0,2}\s*$/.test(text) && text.replace(/\s/g, '').length % 4 === 0,
  int64: {
    type: 'number',
    validate: (value: number): boolean => Number.isInteger(value) && Math.abs(value) <= 2 ** 63,
  },
};

/** ajv-formats also takes a space for the T, and an offset with no colon, which many clients cannot read. */
const RFC_3339 = /^.{10}T.+(?:Z|:\d\d)$/i;

/** Loads Ajv, so a contract starts without it. */
export function contractAjv(delegates: readonly Check[]): Ajv {
  const { _ } = load('ajv/dist/2020.js') as typeof import('ajv');
  const { fullFormats } = load('ajv-formats/dist/formats.js') as { fullFormats: Record<string, Format> };
  const dateTime = fullFormats['date-time'] as { validate(text: string): boolean };
  const isDateTime = (text: string): boolean => RFC_3339.test(text) && dateTime.validate(text);
  const regExp = (source: string): RegExp => compilePattern(source) ?? /(?:)/;
  const ajv = createAjv('V202012', {
    allErrors: true,
    verbose: true,
    formats: { ...fullFormats, ...OWN_FORMATS, 'date-time': isDateTime },
    code: { regExp: Object.assign(regExp, { code: 'compilePattern' }) },
  });
  return ajv.addKeyword({
    keyword: DELEGATE,
    error: { message: '', params: ({ params }): Code => _`{faults: ${params.faults as Code}}` },
    code(context: KeywordCxt): void {
      const { gen, data, it } = context;
      const check = gen.scopeValue('keyword', { ref: delegates[context.schema as number] });
      const faults = gen.const('faults', _`${check}(${data}, ${it.parentData}, ${it.parentDataProperty})`);
      context.setParams({ faults });
      context.fail(faults);
    },
  });
}
