import {
  add,
  type Decimal,
  multiply,
  negate,
  rescale,
  wholeDecimal,
} from '../../../../base/formats/decimal/decimal.js';
import {
  decimalOfDouble,
  doubleOfDecimal,
  nearestDouble,
  POWERS_OF_TEN,
  scaleOf,
  toFifteenDigits,
} from '../../../../base/formats/decimal/doubles.js';

/** An argument of a SQL function. */
export type Argument = null | number | bigint | string | Buffer;

/** An INTEGER or a REAL. */
export type Numeric = bigint | number;

const LEADING_NUMBER = /^[ \t\n\v\f\r]*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)/;

export const spellsNumber = (text: string): boolean => LEADING_NUMBER.exec(text)?.[0] === text.trimEnd();

export const fitsInteger = (value: bigint): boolean => BigInt.asIntN(64, value) === value;

/** As SQLite reads a value in arithmetic: text counts as the number that it starts with, or else 0. */
export function numeric(cell: NonNullable<Argument>): Numeric {
  if (typeof cell === 'number' || typeof cell === 'bigint') return cell;
  const digits = LEADING_NUMBER.exec(String(cell))?.[1] ?? '0';
  return /^[-+]?\d{1,19}$/.test(digits) && fitsInteger(BigInt(digits)) ? BigInt(digits) : Number(digits);
}

export const exact = (value: Numeric): Decimal =>
  typeof value === 'bigint' ? wholeDecimal(value) : decimalOfDouble(value);

const power = (exponent: number): number => POWERS_OF_TEN[exponent] ?? Number.NaN;

/** `program` is in postfix: `x` takes the next operand, and `+`, `-` and `*` the two results before them. */
function run<T>(program: string, operands: readonly T[], operate: (operator: string, a: T, b: T) => T): T {
  const stack: T[] = [];
  let next = 0;
  for (const step of program) {
    const last = (step === 'x' ? operands[next++] : stack.pop()) as T;
    stack.push(step === 'x' ? last : operate(step, stack.pop() as T, last));
  }
  return stack[0] as T;
}

const onDecimals = (operator: string, a: Decimal, b: Decimal): Decimal =>
  operator === '*' ? multiply(a, b) : add(a, operator === '-' ? negate(b) : b);

/** A double, and the size of the largest number whose rounding error it carries. */
type Rough = readonly [value: number, size: number];

function onRough(operator: string, [a, sizeOfA]: Rough, [b, sizeOfB]: Rough): Rough {
  if (operator === '*') return [a * b, Math.max(sizeOfA * Math.abs(b), sizeOfB * Math.abs(a))];
  const value = operator === '+' ? a + b : a - b;
  return [value, Math.max(sizeOfA, sizeOfB, Math.abs(value))];
}

/** For operands that nobody wrote, such as a third: binary arithmetic, cut to the digits that it can vouch for. */
function calculateRoughly(program: string, operands: readonly Numeric[]): number {
  const rough = operands.map((operand): Rough => [Number(operand), Math.abs(Number(operand))]);
  const [value, size] = run(program, rough, onRough);
  const factor = power(14 - Math.floor(Math.log10(size)));
  return factor > 0 ? Math.round(value * factor) / factor + 0 : toFifteenDigits(value);
}

const [units, scales] = [new Float64Array(1000), new Int32Array(1000)];

/** The usual case, in whole doubles and with nothing allocated. NaN if a step has over 15 digits. */
function calculateSmall(program: string, operands: readonly Numeric[]): number {
  let top = -1;
  for (let at = 0, next = 0; at < program.length; at++) {
    const step = program[at];
    let value: number;
    let scale: number;
    if (step === 'x') {
      const operand = Number(operands[next++]);
      scale = scaleOf(operand);
      value = Math.round(operand * power(scale));
    } else {
      const [scaleOfA, scaleOfB] = [scales[top - 1] ?? 0, scales[top] ?? 0];
      const [a, b] = [units[top - 1] ?? 0, units[top] ?? 0];
      top -= 2;
      scale = step === '*' ? scaleOfA + scaleOfB : Math.max(scaleOfA, scaleOfB);
      if (step === '*') value = a * b;
      else value = a * power(scale - scaleOfA) + (step === '-' ? -b : b) * power(scale - scaleOfB);
    }
    if (!(Math.abs(value) < 1e15)) return Number.NaN;
    units[++top] = value;
    scales[top] = scale;
  }
  return (units[0] ?? 0) / power(scales[0] ?? 0) + 0;
}

/** Sums, differences and products as on paper, rounded once to 15 digits. Integers alone give an integer. */
export function calculate(program: string, ...cells: Argument[]): Numeric | null {
  let isWhole = true;
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at] ?? null;
    if (cell === null) return null;
    cells[at] = numeric(cell);
    isWhole &&= typeof cells[at] === 'bigint';
  }
  const operands = cells as Numeric[];
  const small = calculateSmall(program, operands);
  if (!Number.isNaN(small)) return isWhole ? BigInt(small) : small;
  if (operands.some((operand) => typeof operand === 'number' && scaleOf(operand) < 0)) {
    return calculateRoughly(program, operands);
  }
  const result = run(program, operands.map(exact), onDecimals);
  return isWhole && fitsInteger(result.units) ? result.units : doubleOfDecimal(result);
}

/** As SQLite's `/`, but a quotient that ends within 15 digits is exact: `0.3 / 0.1` is 3. */
export function divide(dividend: Argument, divisor: Argument): Numeric | null {
  if (dividend === null || divisor === null) return null;
  const [left, right] = [numeric(dividend), numeric(divisor)];
  const [a, b] = [Number(left), Number(right)];
  if (b === 0) return null;
  if (typeof left === 'bigint' && typeof right === 'bigint') return fitsInteger(left / right) ? left / right : a / b;
  const [scaleOfA, scaleOfB] = [scaleOf(a), scaleOf(b)];
  if (scaleOfA < 0 || scaleOfB < 0) return a / b;
  const factor = power(Math.max(scaleOfA, scaleOfB));
  const [top, bottom] = [Math.round(a * factor), Math.round(b * factor)];
  const fits = Math.abs(top) < 1e15 && Math.abs(bottom) < 1e15;
  const ended = fits ? top / bottom : toFifteenDigits(a / b);
  return scaleOf(ended) >= 0 ? ended : a / b;
}

/** As SQLite's `mod`, with the sign of the dividend. In binary, 1.2 is no multiple of 0.05. */
export function remainder(dividend: Argument, divisor: Argument): number | null {
  if (dividend === null || divisor === null) return null;
  const [left, right] = [numeric(dividend), numeric(divisor)];
  const [a, b] = [Number(left), Number(right)];
  if (b === 0 || !Number.isFinite(a) || !Number.isFinite(b)) return a % b;
  const scale = Math.max(exact(left).scale, exact(right).scale);
  return nearestDouble({ units: rescale(exact(left), scale).units % rescale(exact(right), scale).units, scale });
}

/** SQLite rounds the double, which for 2.675 lies just under the half, and takes negative digits for 0. */
export function round(cell: Argument, digits: Argument): number | null {
  if (cell === null || digits === null) return null;
  const value = Number(numeric(cell));
  const places = Math.min(Math.max(Math.trunc(Number(numeric(digits))), -400), 30);
  if (places < 0 && Number.isFinite(value)) {
    // Moving the point makes the tens or hundreds the last digit to keep.
    const { units, scale } = exact(numeric(cell));
    return Number(`${rescale({ units, scale: scale - places }, 0).units}e${-places}`);
  }
  const scale = scaleOf(value);
  if (!Number.isFinite(value) || Number.isInteger(value) || (scale >= 0 && scale <= places)) return value;
  if (scale < 0) return nearestDouble(rescale(decimalOfDouble(value), places));
  const kept = Math.round(Math.round(Math.abs(value) * power(scale)) / power(scale - places));
  return (Math.sign(value) * kept) / power(places) + 0;
}
