import { type JsonValue, jsonNumber } from '../json/json.js';

const NULL = /^(?:~|null|Null|NULL|)$/;
const BOOLEAN = /^(?:true|True|TRUE|false|False|FALSE)$/;
const OCTAL_OR_HEX = /^0(?:o[0-7]+|x[\da-fA-F]+)$/;
const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/;
const NOT_FINITE = /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/;

/** What text without quotes means in YAML 1.2's core schema, digit for digit. Undefined for what JSON cannot hold. */
export function plainValue(text: string): JsonValue | undefined {
  if (NULL.test(text)) return null;
  if (BOOLEAN.test(text)) return text.toLowerCase() === 'true';
  if (OCTAL_OR_HEX.test(text)) return jsonNumber(BigInt(text).toString());
  const decimal = DECIMAL.exec(text);
  if (!decimal) return NOT_FINITE.test(text) ? undefined : text;
  const [, sign, whole = '', fraction, exponent = ''] = decimal;
  const digits = whole.replace(/^0+/, '') || '0';
  return jsonNumber(`${sign === '-' ? '-' : ''}${digits}${fraction ? `.${fraction}` : ''}${exponent}`);
}

/** A number by YAML's rules that is more likely a postcode or a telephone number. */
export function losesDigits(text: string): boolean {
  return /^(?:0\d+|\+\d{7,})$/.test(text);
}
