import type { Unit } from '../../../../base/formats/dates/sql-shift.js';
import type { Cell } from '../../../model/table.js';
import type { ValueType } from '../../dialect.js';

export type Kind = ValueType | 'interval';

/** A cell that is not null. */
export type Filled = NonNullable<Cell>;

export interface SqlType {
  readonly kind: Kind;
  /** Bits of an integer, digits of a decimal, characters of text. Absent where there is no limit. */
  readonly size?: number;
  /** Fraction digits of a decimal, a time or a timestamp. */
  readonly scale: number;
  /** `CHAR(n)` is `padded`. */
  readonly variant?: 'padded' | 'ignoreCase';
  /** Text that was declared as UUID. */
  readonly isUuid?: true;
  /** What an interval counts. */
  readonly unit?: Unit;
}

export const NULL_TYPE: SqlType = { kind: 'null', scale: 0 };
export const TEXT: SqlType = { kind: 'text', scale: 0 };
export const CASELESS_TEXT: SqlType = { ...TEXT, variant: 'ignoreCase' };
export const INTEGER: SqlType = { kind: 'integer', size: 32, scale: 0 };
export const BIGINT: SqlType = { kind: 'integer', size: 64, scale: 0 };
export const DOUBLE: SqlType = { kind: 'double', scale: 0 };
export const BOOLEAN: SqlType = { kind: 'boolean', scale: 0 };
export const DATE: SqlType = { kind: 'date', scale: 0 };
export const TIME: SqlType = { kind: 'time', scale: 0 };
export const TIMESTAMP: SqlType = { kind: 'timestamp', scale: 6 };

export const decimalType = (scale: number): SqlType => ({ kind: 'decimal', scale });
export const intervalType = (unit: Unit): SqlType => ({ kind: 'interval', scale: 0, unit });

export const isNumber = ({ kind }: SqlType): boolean => kind === 'integer' || kind === 'decimal' || kind === 'double';
export const isDated = ({ kind }: SqlType): boolean => kind === 'date' || kind === 'timestamp';
export const isMoment = (type: SqlType): boolean => isDated(type) || type.kind === 'time';

const INTEGER_NAMES: Readonly<Record<number, string>> = { 8: 'TINYINT', 16: 'SMALLINT', 64: 'BIGINT' };

export function typeName(type: SqlType): string {
  if (type.kind === 'integer') return INTEGER_NAMES[type.size ?? 64] ?? 'INTEGER';
  if (type.kind === 'decimal' && type.size !== undefined) return `DECIMAL(${type.size},${type.scale})`;
  if (type.kind === 'interval') return `INTERVAL ${type.unit}`;
  if (type.kind !== 'text') return type.kind.toUpperCase();
  return `${type.variant === 'padded' ? 'CHAR' : 'VARCHAR'}${type.size === undefined ? '' : `(${type.size})`}`;
}

/** A type as short text, to be an argument of a function inside SQLite. */
export function typeCode({ kind, size, scale, variant, unit }: SqlType): string {
  return [kind, scale, size, variant, unit].join(':').replace(/:+$/, '');
}

export function typeOfCode(code: string): SqlType {
  const [kind, scale, size, variant, unit] = code.split(':');
  return {
    kind: kind as Kind,
    scale: Number(scale),
    size: size ? Number(size) : undefined,
    variant: (variant || undefined) as SqlType['variant'],
    unit: unit as Unit | undefined,
  };
}
