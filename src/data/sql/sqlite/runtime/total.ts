import type { Decimal } from '../../../../base/formats/decimal/decimal.js';
import { add, negate, wholeDecimal } from '../../../../base/formats/decimal/decimal.js';
import { doubleOfDecimal, longQuotient, POWERS_OF_TEN, scaleOf } from '../../../../base/formats/decimal/doubles.js';
import { type Argument, exact, fitsInteger, type Numeric, numeric } from './numbers.js';

const ZERO = wholeDecimal(0n);

/** An exact running sum, from which a window can take values away again. */
export class Total {
  private count = 0;
  private reals = 0;
  /** The sum is `units / 10^scale + rest`. Most values cost only an addition of whole doubles. */
  private units = 0;
  private scale = 0;
  private rest = ZERO;
  private infinite = 0;

  /** `sign` is 1 for a row that joins, and -1 for one that leaves. */
  include(cell: Argument, sign: 1 | -1): void {
    if (cell === null) return;
    const value = numeric(cell);
    this.count += sign;
    if (typeof value === 'number' || (typeof cell === 'string' && !/^\s*[-+]?\d+\s*$/.test(cell))) this.reals += sign;
    const size = Number(value);
    if (!Number.isFinite(size)) this.infinite += sign * Math.sign(size);
    else if (!this.addSmall(sign * size)) this.rest = add(this.rest, sign > 0 ? exact(value) : negate(exact(value)));
  }

  sum(): Numeric | null {
    if (this.count === 0) return null;
    if (this.infinite !== 0) return this.infinite * Number.POSITIVE_INFINITY;
    if (this.reals > 0) {
      return this.rest === ZERO ? this.units / (POWERS_OF_TEN[this.scale] ?? 1) : doubleOfDecimal(this.exactSum());
    }
    const { units, scale } = this.exactSum();
    const whole = units / 10n ** BigInt(scale);
    return fitsInteger(whole) ? whole : Number(whole);
  }

  average(): number | null {
    if (this.count === 0 || this.infinite !== 0) return this.sum() as number | null;
    // Integers are divided as by SQLite, so that their mean is the same whoever works it out.
    return this.reals === 0 ? Number(this.sum()) / this.count : mean(this.exactSum(), this.count);
  }

  private exactSum(): Decimal {
    return add({ units: BigInt(this.units), scale: this.scale }, this.rest);
  }

  private addSmall(value: number): boolean {
    const power = POWERS_OF_TEN[this.scale] ?? 1;
    const scaled = Math.round(value * power);
    if (scaled / power === value && Math.abs(scaled) < 1e15) {
      if (Math.abs(this.units + scaled) >= 1e15) this.startAt(this.scale);
      this.units += scaled;
      return true;
    }
    const scale = scaleOf(value);
    if (scale <= this.scale) return false;
    const widened = this.units * (POWERS_OF_TEN[scale - this.scale] ?? 1);
    if (Math.abs(widened) < 1e15) [this.units, this.scale] = [widened, scale];
    else this.startAt(scale);
    return this.addSmall(value);
  }

  private startAt(scale: number): void {
    [this.rest, this.units, this.scale] = [this.exactSum(), 0, scale];
  }
}

const mean = (sum: Decimal, count: number): number => doubleOfDecimal(longQuotient(sum, wholeDecimal(BigInt(count))));
