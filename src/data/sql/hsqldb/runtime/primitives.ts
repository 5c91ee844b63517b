import { MockError } from '../../../../base/errors/mock-error.js';
import { shift, type Unit, unitsBetween } from '../../../../base/formats/dates/sql-shift.js';
import { add, decimalText, multiply, negate, type Rounding } from '../../../../base/formats/decimal/decimal.js';
import type { Cell } from '../../../model/table.js';
import { memo } from '../../memo.js';
import { comparedNumber, comparedText, foldCase, globPattern } from '../values/comparing.js';
import { conversion, conversionFault, exactNumber } from '../values/conversion.js';
import { cellOfDecimal } from '../values/decimal-cell.js';
import { divide, divisionByZero, toScale } from '../values/decimal-rules.js';
import { type Filled, TEXT, typeName, typeOfCode } from '../values/types.js';

const typeOf = memo(typeOfCode);

/** The key is the two type codes. */
const castBetween = memo((codes) => {
  const [from = TEXT, to = TEXT] = codes.split('>').map(typeOfCode);
  const convert = conversion(from, to);
  return (cell: Filled, status: bigint): Filled => {
    const converted = convert?.(cell);
    if (converted === undefined) throw new MockError(conversionFault(cell, from, to), Number(status));
    return converted;
  };
});

function round(cell: Filled, places: bigint, rounding: Rounding, scale: bigint): Cell {
  const value = exactNumber(cell);
  const rounded = places > value.scale ? value : toScale(value, Number(places), rounding);
  if (typeof cell === 'number') return Number(decimalText(rounded));
  return typeof cell === 'bigint' ? rounded.units : cellOfDecimal(toScale(rounded, Number(scale), 'DOWN'));
}

function fitText(text: string, code: string, column: string): string {
  const type = typeOf(code);
  const { size = text.length } = type;
  if (text.length > size && text.slice(size).trim() !== '') {
    throw new MockError(`a value of ${text.length} characters does not fit "${column}" ${typeName(type)}.`, 400);
  }
  return type.variant === 'padded' ? text.slice(0, size).padEnd(size) : text.slice(0, size);
}

export function rowCount(count: bigint, clause: string): bigint {
  if (count < 0n) throw new MockError(`${clause} cannot be negative.`, 400);
  return count === 0n && clause === 'LIMIT' ? -1n : count;
}

/** What translations are built from. Integers arrive as `bigint`, and any null argument gives null. */
export const PRIMITIVES = {
  cast: (cell: Filled, codes: string, status: bigint): Cell => castBetween(codes)(cell, status),
  compared_text: (text: string, code: string): Cell => comparedText(text, typeOf(code)),
  compared_number: comparedNumber,
  fit_text: fitText,
  fold_case: foldCase,
  glob_pattern: globPattern,
  row_count: rowCount,
  round_to: round,
  shift: (moment: string, amount: Filled, unit: Unit): Cell => shift(moment, Number(amount), unit),
  units_between: (from: string, to: string, unit: Unit): Cell => BigInt(unitsBetween(from, to, unit)),
  divisor: (cell: bigint | number): Cell => (Number(cell) === 0 ? divisionByZero() : cell),
  negate: (cell: string): Cell => cellOfDecimal(negate(exactNumber(cell))),
  add: (left: Filled, right: Filled, scale: bigint): Cell =>
    cellOfDecimal(toScale(add(exactNumber(left), exactNumber(right)), Number(scale))),
  subtract: (left: Filled, right: Filled, scale: bigint): Cell =>
    cellOfDecimal(toScale(add(exactNumber(left), negate(exactNumber(right))), Number(scale))),
  multiply: (left: Filled, right: Filled, scale: bigint): Cell =>
    cellOfDecimal(toScale(multiply(exactNumber(left), exactNumber(right)), Number(scale))),
  divide: (left: Filled, right: Filled, scale: bigint): Cell =>
    cellOfDecimal(divide(exactNumber(left), exactNumber(right), Number(scale))),
  remainder(left: Filled, right: Filled): Cell {
    const whole = (cell: Filled): bigint => toScale(exactNumber(cell), 0).units;
    return cellOfDecimal({ units: whole(left) % (whole(right) || divisionByZero()), scale: 0 });
  },
  fail(message: string): never {
    throw new MockError(message);
  },
} as const;
