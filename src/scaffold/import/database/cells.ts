import { type JsonValue, jsonNumber } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import type { NewColumn } from '../../description.js';

/** As a driver gives it. */
export type RawCell = null | string | number | bigint | Buffer;

type Filled = NonNullable<RawCell>;
type CellLoss = 'jsonNull' | 'badJson' | 'badText' | 'base64';

interface CellReader {
  readonly type: NewColumn['type'];
  read(cell: Filled, lose: (loss: CellLoss) => void): JsonValue;
}

const BOOLEANS = new Map(Object.entries({ t: true, true: true, 1: true, f: false, false: false, 0: false }));

/** `NaN` and `Infinity` have no JSON number, and stay text. */
function number(cell: Filled): JsonValue {
  const text = String(cell);
  return /^-?\d/.test(text) ? jsonNumber(text) : text;
}

function text(cell: Filled, lose: (loss: CellLoss) => void): string {
  if (Buffer.isBuffer(cell)) {
    lose('base64');
    return cell.toString('base64');
  }
  const value = String(cell);
  if (value.includes('\uFFFD')) lose('badText');
  return value;
}

function json(cell: Filled, lose: (loss: CellLoss) => void): JsonValue {
  try {
    const value = parseJson(String(cell));
    if (value === null) lose('jsonNull');
    return value;
  } catch {
    lose('badJson');
    return String(cell);
  }
}

/** What ISO cannot say, such as `infinity` or a year BC, stays as it is. */
const isoTime = (cell: Filled, zone: string): string =>
  String(cell).replace(/^(\d{4}-\d\d-\d\d) ([\d:.]+)(?:\+00)?$/, `$1T$2${zone}`);

/** By the kind of a column. */
export const CELL_READERS = {
  integer: { type: 'integer', read: number },
  decimal: { type: 'decimal', read: number },
  boolean: { type: 'boolean', read: (cell): JsonValue => BOOLEANS.get(String(cell).toLowerCase()) ?? String(cell) },
  date: { type: 'date', read: text },
  /** SQLite's, which is whatever text was stored. */
  timestamp: { type: 'timestamp', read: text },
  localTime: { type: 'timestamp', read: (cell): string => isoTime(cell, '') },
  utcTime: { type: 'timestamp', read: (cell): string => isoTime(cell, 'Z') },
  text: { type: 'text', read: text },
  json: { type: 'json', read: json },
  binary: { type: 'text', read: text },
  /** base64 has `/` and `+`, which a path cannot hold. */
  binaryKey: { type: 'text', read: (cell): string => (Buffer.isBuffer(cell) ? cell.toString('hex') : String(cell)) },
  /** SQLite lets each cell have its own type. */
  mixed: {
    type: 'json',
    read: (cell, lose): JsonValue =>
      typeof cell === 'string' || Buffer.isBuffer(cell) ? text(cell, lose) : number(cell),
  },
} as const satisfies Record<string, CellReader>;

export type CellKind = keyof typeof CELL_READERS;
