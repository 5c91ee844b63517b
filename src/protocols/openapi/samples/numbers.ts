import { numberIn } from '../reading/loose-json.js';
import type { Merged } from '../schemas/merge.js';

interface Bound {
  readonly value: number;
  readonly isOpen: boolean;
}

/** The tightest bound among a schema's parts. `sign` is 1 for the lower one. */
function boundOf({ parts }: Merged, inclusive: string, exclusive: string, sign: 1 | -1): Bound {
  const bounds = parts.flatMap((part) => [
    { value: numberIn(part[inclusive]), isOpen: part[exclusive] === true },
    { value: numberIn(part[exclusive]), isOpen: true },
  ]);
  const given = bounds.filter((bound): bound is Bound => bound.value !== undefined);
  given.sort((one, other) => sign * (other.value - one.value) || Number(other.isOpen) - Number(one.isOpen));
  return given[0] ?? { value: -sign * Number.POSITIVE_INFINITY, isOpen: true };
}

/** Numbers within a schema's bounds, near 1. Different variants differ, as far as the bounds leave room. */
export function madeNumbers(merged: Merged, isInteger: boolean, variant: number): number[] {
  const low = boundOf(merged, 'minimum', 'exclusiveMinimum', 1);
  const high = boundOf(merged, 'maximum', 'exclusiveMaximum', -1);
  const steps = merged.parts.flatMap((part) => numberIn(part.multipleOf) ?? []).filter((step) => step > 0);
  const isWithin = (value: number): boolean =>
    (low.isOpen ? value > low.value : value >= low.value) && (high.isOpen ? value < high.value : value <= high.value);
  const tidy = (value: number): number => (Number.isInteger(value) ? value + 0 : Number(value.toPrecision(15)));
  const product = tidy(steps.reduce((all, step) => all * step, 1));
  const units = steps.length > 0 ? [...steps, product, 1, tidy(product * 10)] : isInteger ? [1] : [1.5, 0.25, 0.01];
  const made = units.flatMap((unit) => {
    let [first, last] = [Math.floor(low.value / unit), Math.ceil(high.value / unit)];
    if (Number.isFinite(first) && !isWithin(tidy(first * unit))) first++;
    if (Number.isFinite(last) && !isWithin(tidy(last * unit))) last--;
    const start = Math.max(first, Math.min(1, last));
    const count = start + variant <= last ? start + variant : Math.max(first, last - (variant % (last - first + 1)));
    return first <= last ? [tidy(count * unit)] : [];
  });
  const all = [...made, tidy((low.value + high.value) / 2)];
  return all.filter((value) => isWithin(value) && (!isInteger || Number.isInteger(value)));
}
