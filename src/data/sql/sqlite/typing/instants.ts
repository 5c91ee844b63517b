import { quoteName, quoteText } from '../../../model/table.js';
import { usedInOrder } from './misuse.js';
import { type ResultField, type Typed, typed, type Value } from './typed.js';
import { isMoment, type Type } from './types.js';
import type { Typing } from './typing.js';

/*
 * Timestamps are stored as written, and compared by their keys (see `instantKey`). Indexes hold these very
 * expressions, so `tuning/choose-indexes.ts` must know each form that is made here.
 */

/** How to read a value that is compared with a date: in that column's spelling, and `2024` only as a range's bound. */
export interface DateReading {
  readonly spelling: string | undefined;
  readonly isBound: boolean;
}

export function keySql(sql: string, type: Type, isPlain: boolean, reading?: DateReading): string {
  if (reading && (!isMoment(type) || type.isMixed)) {
    return `csvmock_read_instant(${sql}, ${quoteText(reading.spelling ?? '')}, ${Number(reading.isBound)})`;
  }
  if (type.kind === 'date' && !type.mayWiden) return sql;
  // A date is its own key, which spares nearly every row the call.
  if (type.kind === 'date' && isPlain) return `iif(length(${sql}) = 10, ${sql}, csvmock_instant(${sql}))`;
  return `csvmock_instant(${sql})`;
}

export function keyed(value: Typed, reading?: DateReading): Typed {
  return typed(value, value.type, () => keySql(value.sql(), value.type, value.isPlain ?? false, reading));
}

export const hasSpellings = ({ type }: Value): boolean => type.kind === 'timestamp' || type.hasTimestamps === true;

export const needsKeyToSort = (value: Value): boolean =>
  hasSpellings(value) || (value.type.kind === 'date' && value.type.mayWiden === true);

export function sortKey(value: Typed, typing: Typing): Typed {
  usedInOrder(value, typing);
  return needsKeyToSort(value) ? keyed(value) : value;
}

export const groupKey = (value: Typed): Typed => (hasSpellings(value) ? keyed(value) : value);

/** The terms that group a subquery's rows as equal ones. */
export function groupTerms(fields: readonly ResultField[]): string {
  const term = (field: ResultField): string =>
    hasSpellings(field) ? keySql(quoteName(field.name), field.type, true) : quoteName(field.name);
  return fields.map(term).join(', ');
}
