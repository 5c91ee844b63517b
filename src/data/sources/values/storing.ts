import type { Cell, ColumnType } from '../../model/table.js';
import { type Epoch, timestampOfDayNumber } from '../inference/day-numbers.js';
import type { Reading } from '../inference/reading.js';
import { kindOf, textOf, type Value } from './value.js';

/** Undefined if the value does not fit the column. */
export type Store = (value: NonNullable<Value>) => Cell | undefined;

export const asText: Store = textOf;

export const asJson: Store = (value) => {
  const kind = kindOf(value);
  return kind === 'text' || kind === 'date' || kind === 'timestamp' ? JSON.stringify(textOf(value)) : textOf(value);
};

/** For a column in which numbers stay numbers and strings stay strings. */
export const asItIs: Store = (value) =>
  typeof value === 'object' || typeof value === 'boolean' ? textOf(value) : value;

function asMoment(value: NonNullable<Value>, epoch: Epoch | undefined): string | undefined {
  if (typeof value === 'object') return value.kind === 'date' || value.kind === 'timestamp' ? value.text : undefined;
  const timestamp = typeof value === 'number' && epoch ? timestampOfDayNumber(value, epoch) : undefined;
  return Number.isInteger(value) ? timestamp?.slice(0, 10) : timestamp;
}

/** Stores values as `type`. `reading` is for those that are text, and `epoch` for numbers that are days. */
export function asType(type: ColumnType, reading: Reading | undefined, epoch: Epoch | undefined): Store {
  if (type === 'text') return asText;
  const own = ownStore(type, epoch);
  return (value) => (typeof value === 'string' ? reading?.read(value.trim()) : own(value));
}

function ownStore(type: ColumnType, epoch: Epoch | undefined): Store {
  switch (type) {
    case 'integer':
      return (value) =>
        typeof value === 'bigint' || Number.isSafeInteger(value) ? (value as number | bigint) : undefined;
    case 'decimal':
      return (value) => {
        if (typeof value === 'number') return value;
        const number = typeof value === 'bigint' || kindOf(value) === 'long' ? Number(textOf(value)) : Number.NaN;
        return Number.isFinite(number) ? number : undefined;
      };
    case 'boolean':
      return (value) => (typeof value === 'boolean' || value === 0 || value === 1 ? Number(value) : undefined);
    case 'date':
      return (value) => /^(.{10})(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?$/.exec(asMoment(value, epoch) ?? '')?.[1];
    case 'timestamp':
      return (value) => asMoment(value, epoch);
    default:
      return asJson;
  }
}
