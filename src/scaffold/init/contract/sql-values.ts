import { ExactNumber, type JsonValue, stringifyJson } from '../../../base/formats/json/json.js';
import type { Column } from '../../../data/model/table.js';

/** As SQL text, cut wherever a mapping would see a placeholder. */
export function sqlText(text: string): string {
  const literal = `'${text.replaceAll("'", "''").replace(/(?<=[$@])(?=[{[])/g, "' || '")}'`;
  return /[$@][{[]/.test(text) ? `(${literal})` : literal;
}

/** As a cell of this column. */
export function sqlCell({ type }: Column, value: JsonValue): string {
  if (value === null) return 'NULL';
  const isBare = typeof value === 'number' || typeof value === 'boolean' || value instanceof ExactNumber;
  if (type !== 'json' && isBare) return String(value);
  return sqlText(type !== 'json' && typeof value === 'string' ? value : stringifyJson(value));
}

/** As a field of an answer. */
export const sqlConstant = (value: JsonValue): string =>
  typeof value === 'string' ? sqlText(value) : `CAST(${sqlText(stringifyJson(value))} AS JSON)`;

export const inQuery = (name: string, fallback?: string | number): string =>
  `\${request.query.${name}${fallback === undefined ? '' : `:-${fallback}`}}`;

/** False for a name that a mapping would take for a placeholder. */
export const fitsInMapping = (name: string): boolean => !/[$@][{[]/.test(name);

/** False for a name that cannot stand inside `${…}`. */
export const fitsInPlaceholder = (name: string): boolean => fitsInMapping(name) && !/\}|:-/.test(name);
