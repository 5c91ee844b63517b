import { MockError } from '../../../../base/errors/mock-error.js';
import { parseTimestamp } from '../../../../base/formats/dates/sql-moment.js';
import { shift } from '../../../../base/formats/dates/sql-shift.js';
import type { Cell } from '../../../model/table.js';
import { conversionFault } from '../values/conversion.js';
import { FROM_TEXT, fitsBits } from '../values/from-text.js';
import { type Filled, type SqlType, TEXT } from '../values/types.js';

export interface ReadColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly required: boolean;
}

export type CellReader = (text: string | null) => Cell;

const WHOLE_NUMBER = /^[+-]?\d{1,30}$/;

/** The usual integer cell, read without a regular expression or a `bigint`. Gives -1 for any other. */
function smallInteger(text: string): number {
  let value = text.length === 0 || text.length > 9 ? -1 : 0;
  for (let index = 0; index < text.length && value >= 0; index++) {
    const digit = text.charCodeAt(index) - 48;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : -1;
  }
  return value;
}

/** Every digit of the fraction is kept, and an offset moves the time to UTC. */
function readTimestamp(text: string): string | undefined {
  const plain = parseTimestamp(text);
  if (plain) return plain;
  const [, written = '', sign, hours, minutes] = /^(.{14,29})([+-])(\d\d?):(\d\d)$/.exec(text) ?? [];
  const local = parseTimestamp(written);
  return local && shift(local, (Number(hours) * 60 + Number(minutes)) * (sign === '+' ? -1 : 1), 'MINUTE');
}

function trimmedReader(type: SqlType): (text: string) => Filled | undefined {
  if (type.kind === 'boolean') return (text) => (text.toLowerCase() === 'true' ? 1 : 0);
  if (type.kind === 'timestamp') return readTimestamp;
  if (type.kind !== 'integer') return (text) => FROM_TEXT[type.kind](text, type);
  return (text) => {
    if (!WHOLE_NUMBER.test(text) || !fitsBits(BigInt(text), Math.max(type.size ?? 64, 32))) return undefined;
    return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  };
}

export function cellReader({ name, type, required }: ReadColumn): CellReader {
  const empty = (): null => {
    if (required) throw new MockError(`column "${name}" is empty, but it is NOT NULL or part of the primary key.`);
    return null;
  };
  if (type.kind === 'text') return (text) => text ?? empty();
  const read = trimmedReader(type);
  const general: CellReader = (text) => {
    const trimmed = text?.trim();
    if (!trimmed) return empty();
    const cell = read(trimmed);
    if (cell === undefined) throw new MockError(`column "${name}": ${conversionFault(trimmed, TEXT, type)}`);
    return cell;
  };
  if (type.kind !== 'integer') return general;
  return (text) => {
    const value = text === null ? -1 : smallInteger(text);
    return value >= 0 ? value : general(text);
  };
}
