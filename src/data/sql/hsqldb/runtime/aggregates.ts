import type { Decimal } from '../../../../base/formats/decimal/decimal.js';
import { add } from '../../../../base/formats/decimal/decimal.js';
import type { Cell } from '../../../model/table.js';
import { exactNumber } from '../values/conversion.js';
import { cellOfDecimal } from '../values/decimal-cell.js';
import { divide } from '../values/decimal-rules.js';
import type { Filled } from '../values/types.js';

/** Takes a group's values that are not null, then gives the result. It is not made for a group without any. */
export interface Accumulator {
  add(cell: Filled): void;
  result(): Cell;
}

function exactTotal(finish: (total: Decimal, count: Decimal) => Decimal): Accumulator {
  let total: Decimal = { units: 0n, scale: 0 };
  let count = 0;
  return {
    add(cell): void {
      total = add(total, exactNumber(cell));
      count++;
    },
    result: (): Cell => cellOfDecimal(finish(total, { units: BigInt(count), scale: 0 })),
  };
}

function gathering(finish: (cells: Filled[]) => Cell): Accumulator {
  const cells: Filled[] = [];
  return { add: (cell): void => void cells.push(cell), result: (): Cell => finish(cells) };
}

/** Adds in order, as HSQLDB does. SQLite's `sum` corrects rounding, and so ends in other digits. */
const plainSum = (cells: readonly Filled[]): number => cells.reduce((total: number, cell) => total + Number(cell), 0);

function variance(cells: readonly Filled[], lostDegrees: number): number | null {
  let mean = 0;
  let squares = 0;
  for (const [index, cell] of cells.entries()) {
    const difference = Number(cell) - mean;
    squares += (difference * difference * index) / (index + 1);
    mean += difference / (index + 1);
  }
  return cells.length > lostDegrees ? squares / (cells.length - lostDegrees) : null;
}

/** The cells arrive sorted. */
function median(cells: readonly Filled[]): Cell {
  const [low = 0n, high = low] = cells.slice((cells.length - 1) >> 1, (cells.length >> 1) + 1);
  if (typeof low === 'number') return (low + Number(high)) / 2;
  const total = add(exactNumber(low), exactNumber(high));
  const middle = divide(total, { units: 2n, scale: 0 }, total.scale);
  return typeof low === 'bigint' ? middle.units : cellOfDecimal(middle);
}

/** Each is made from the aggregate's second argument, if it has one. */
export const ACCUMULATORS = {
  exact_sum: (): Accumulator => exactTotal((total) => total),
  exact_average: (): Accumulator => exactTotal((total, count) => divide(total, count, total.scale)),
  double_sum: (): Accumulator => gathering(plainSum),
  median: (): Accumulator => gathering(median),
  variance: (lostDegrees?: Cell): Accumulator => gathering((cells) => variance(cells, Number(lostDegrees))),
  join_distinct: (separator?: Cell): Accumulator => gathering((cells) => [...new Set(cells)].join(String(separator))),
} as const;
