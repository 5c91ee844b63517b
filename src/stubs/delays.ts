import type { DelayDistribution } from './mapping.js';

/** A longer timer would fire at once. */
export const LONGEST_DELAY_MS = 2 ** 31 - 1;

function standardNormal(): number {
  return Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
}

export function sampleDelay(delay: DelayDistribution | undefined): number {
  switch (delay?.type) {
    case 'fixed':
      return delay.milliseconds;
    case 'uniform':
      return delay.lower + Math.floor(Math.random() * (delay.upper - delay.lower + 1));
    case 'lognormal':
      return Math.round(
        Math.min(delay.median * Math.exp(delay.sigma * standardNormal()), delay.maxValue ?? LONGEST_DELAY_MS),
      );
    default:
      return 0;
  }
}
