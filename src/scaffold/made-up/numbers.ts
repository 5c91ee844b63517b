import { ExactNumber } from '../../base/formats/json/json.js';
import { scrambled } from './codes.js';
import type { Random } from './random.js';
import type { Maker, Value } from './source.js';

const MOST_DECIMALS = 10;

const isLong = ({ text }: ExactNumber): boolean => text.replace(/^[-0.]+|\.0*$|(?<=\.\d*)0+$/g, '').length > 15;

function decimalsOf(number: number): number {
  const [, fraction = '', exponent = '0'] = /(?:\.(\d+))?(?:e([+-]\d+))?$/.exec(String(number)) ?? [];
  return Math.max(fraction.length - Number(exponent), 0);
}

/** Numbers near a given one: within the samples' range, with as many decimals, and as round as they all are. */
export function numberMaker(random: Random, samples: readonly Value[]): Maker {
  const numbers = samples
    .filter((one) => typeof one === 'number' || (one instanceof ExactNumber && !isLong(one)))
    .map(Number);
  const least = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const most = numbers.reduce((a, b) => Math.max(a, b), -Infinity);
  const decimals = numbers.reduce((count, one) => Math.max(count, decimalsOf(one)), 0);
  const isRound = (unit: number): boolean =>
    numbers.every((one) => one % unit === 0) && most - least >= unit * 10 && numbers.length > 2;
  const unit = [1000, 100, 10].find(isRound) ?? 1;
  const scale = 10 ** Math.min(decimals, MOST_DECIMALS);
  return {
    kind: least < most ? `numbers from ${least} to ${most}` : 'numbers near the sample',
    make(like = 100): Value {
      if (like instanceof ExactNumber && isLong(like)) {
        const text = String(like);
        return /e/i.test(text) ? like : new ExactNumber(scrambled(random, text, text.length - 4));
      }
      const near = Number(like);
      // Zero often means "none", as in a discount.
      if (near === 0 || Math.abs(near) * scale > Number.MAX_SAFE_INTEGER / 2 || Math.abs(near) * scale < 1) return near;
      const isInRange = least < most && near >= least && near <= most;
      const reach = Math.min(Math.abs(near), isInRange ? most - least : Infinity) / 4;
      const middle = Math.round((near * scale) / unit);
      const steps = Math.max(Math.round((reach * scale) / unit), 1);
      let [low, high] = [middle - steps, middle + steps];
      if (near > 0) low = Math.max(low, 1);
      else high = Math.min(high, -1);
      if (isInRange) {
        low = Math.max(low, Math.round((least * scale) / unit));
        high = Math.min(high, Math.round((most * scale) / unit));
      }
      return (random.between(low, high) * unit) / scale;
    },
  };
}
