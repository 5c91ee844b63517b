import type { Datum, ParameterShape } from './dialect.js';

export const NULL_DATUM: Datum = { type: 'null', text: '' };

const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;
const DECIMAL = /^-?(?:0|[1-9]\d*)\.\d+$/;

export const textDatum = (text: string): Datum => ({ type: 'text', text });

function isInteger(text: string): boolean {
  return INTEGER.test(text) && (text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text));
}

/** Text that has no type of its own, as in a URL: a number or boolean if it spells one exactly. */
export function spelledDatum(text: string): Datum {
  if (isInteger(text)) return { type: 'integer', text };
  if (DECIMAL.test(text)) return { type: 'decimal', text };
  return { type: text === 'true' || text === 'false' ? 'boolean' : 'text', text };
}

/** A number by its spelling, which may have an exponent. */
export function numberDatum(text: string): Datum {
  return { type: isInteger(text) ? 'integer' : DECIMAL.test(text) ? 'decimal' : 'double', text };
}

export function shapeOf({ type, text }: Datum): ParameterShape {
  const point = type === 'decimal' ? text.indexOf('.') : -1;
  return { type, scale: point < 0 ? 0 : text.length - point - 1 };
}
