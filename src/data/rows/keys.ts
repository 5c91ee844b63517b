import { instantKey } from '../../base/formats/dates/instant.js';
import { anyOf, cell, constant, type Expression, equalsAll } from '../expressions/expression.js';
import type { Column } from '../model/table.js';
import type { Datum } from '../sql/dialect.js';
import type { Row } from './read.js';

/** The values of the columns by which rows are looked up. None is null. */
export type Key = readonly Datum[];

/** Preparing a statement with many more values would hold up other requests. */
const MOST_VALUES = 512;

export const columnsOf = (columns: readonly Column[]): Expression[] => columns.map((column) => cell(column));

/** Undefined if one of the cells is null, since such a row refers to none. */
export function keyIn(row: Row, columns: readonly Column[]): Key | undefined {
  const key = columns.map((column) => row.datum(column));
  return key.some(({ type }) => type === 'null') ? undefined : key;
}

/** The same text for keys that `columns` take for equal, such as `1` and `1.00`. */
export function keyText(columns: readonly Column[], key: Key): string {
  const texts = key.map(({ type, text }, at) => {
    if (type === 'decimal') return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
    if (type === 'date' || type === 'timestamp') return String(instantKey(text) ?? text);
    return columns[at]?.declaration?.includes('NOCASE') ? text.toLowerCase() : text;
  });
  return texts.length === 1 ? (texts[0] as string) : JSON.stringify(texts);
}

/**
 * Conditions that between them find the rows with any of the keys. Each repeats its last key up to a power of two, so
 * that few statements are prepared.
 */
export function keyCondition(left: readonly Expression[], keys: readonly Key[]): Expression[] {
  const most = left.length === 1 ? MOST_VALUES : MOST_VALUES / 8;
  const conditions: Expression[] = [];
  for (let start = 0; start < keys.length; start += most) {
    const some = keys.slice(start, start + most);
    while ((some.length & (some.length - 1)) !== 0) some.push(some.at(-1) as Key);
    if (left.length > 1 || some.length === 1) conditions.push(anyOf(some.map((key) => equalsAll(left, key))));
    else
      conditions.push({
        kind: 'call',
        operator: 'in',
        operands: [...left, ...some.map(([one]) => constant(one as Datum))],
      });
  }
  return conditions;
}
