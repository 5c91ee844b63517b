import { spellingOf } from '../../../../base/formats/dates/spellings.js';
import type { Column, Table } from '../../../model/table.js';

/** A `float` is a measure such as a sine, which is not held to decimal arithmetic. */
export type Kind =
  'unknown' | 'null' | 'text' | 'integer' | 'decimal' | 'float' | 'boolean' | 'date' | 'timestamp' | 'json';

export interface Type {
  readonly kind: Kind;
  /** The column whose cells these are. */
  readonly stored?: { readonly table: Table; readonly column: Column };
  /** Writes may have put a fraction among these integers, or a time of day among these dates. */
  readonly mayWiden?: boolean;
  /** Some of its values are decimals, so the whole ones among them divide as decimals too. */
  readonly hasFractions?: boolean;
  /** This text is a time of day. */
  readonly isTime?: boolean;
  /** Other text stands among these dates or this JSON. */
  readonly isMixed?: boolean;
  /** Timestamps stand among these values of no one type, as in a `CASE` that picks the column to sort by. */
  readonly hasTimestamps?: boolean;
  /** A boolean that an operator or function made. It shows as 1 or 0 unless the mapping asks. */
  readonly isComputed?: boolean;
  /** For a value that may be of several types: the first, by which text that meets it is read. */
  readonly leading?: Type;
  /** How the file writes these dates. */
  readonly spelling?: string;
}

export const UNKNOWN: Type = { kind: 'unknown' };
export const NULL: Type = { kind: 'null' };
export const TEXT: Type = { kind: 'text' };
export const INTEGER: Type = { kind: 'integer' };
export const TIME: Type = { kind: 'text', isTime: true };
export const DECIMAL: Type = { kind: 'decimal', hasFractions: true };
/** What arithmetic makes of a value of unknown type: an integer or a decimal. */
export const NUMBER: Type = { kind: 'decimal' };
export const FLOAT: Type = { kind: 'float', hasFractions: true };
export const TRUTH: Type = { kind: 'boolean', isComputed: true };
export const JSON_TYPE: Type = { kind: 'json' };

export const isMoment = ({ kind }: Type): boolean => kind === 'date' || kind === 'timestamp';
export const isNumber = ({ kind }: Type): boolean => kind === 'integer' || kind === 'decimal' || kind === 'float';
export const isWhole = ({ kind }: Type): boolean => kind === 'integer' || kind === 'boolean' || kind === 'null';

/** The type of a number that is worked out from these, which are not all integers. */
export const numberFrom = (...types: Type[]): Type =>
  types.some(({ hasFractions }) => hasFractions) ? DECIMAL : NUMBER;

export function storedType(table: Table, column: Column): Type {
  const kind = column.type === 'time' ? 'text' : column.type;
  const mayWiden = kind === 'integer' || kind === 'date';
  return { kind, stored: { table, column }, mayWiden, hasFractions: kind === 'decimal', spelling: spellingOf(column) };
}

/** The type of a value that may be either. */
export function merge(a: Type, b: Type): Type {
  if (a.kind === 'null' || b.kind === 'null') return a.kind === 'null' ? b : a;
  const kind = mergeKinds(a, b);
  const isMixed = a.isMixed || b.isMixed || (kind === 'timestamp' && !(isMoment(a) && isMoment(b)));
  return {
    kind,
    stored: a.kind === b.kind ? (a.stored ?? b.stored) : undefined,
    mayWiden: a.mayWiden || b.mayWiden,
    hasFractions: a.hasFractions || b.hasFractions,
    isMixed,
    hasTimestamps: kind === 'unknown' && [a, b].some((type) => type.kind === 'timestamp' || type.hasTimestamps),
    isComputed: a.isComputed || b.isComputed,
    leading: a.leading ?? (kind === 'unknown' || a.kind === 'boolean' ? a : undefined),
    spelling: a.spelling ?? b.spelling,
  };
}

function mergeKinds(a: Type, b: Type): Kind {
  const kinds = [a.kind, b.kind];
  const isNumeric = (type: Type): boolean => isNumber(type) || type.kind === 'boolean';
  if (a.kind === b.kind) return a.kind;
  if (isNumeric(a) && isNumeric(b)) return isWhole(a) && isWhole(b) ? 'integer' : 'decimal';
  if (isNumber(a) || isNumber(b)) return kinds.includes('json') ? 'json' : 'unknown';
  const mayBeMoment = (type: Type): boolean => isMoment(type) || type.kind === 'text' || type.kind === 'unknown';
  return (isMoment(a) || isMoment(b)) && mayBeMoment(a) && mayBeMoment(b) ? 'timestamp' : 'unknown';
}
