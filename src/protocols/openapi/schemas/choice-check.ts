import { pointerStep } from '../reading/loose-json.js';
import type { Discriminator } from './discriminator.js';
import { type Check, type Fault, notAmong } from './faults.js';

export interface ChoiceChecks {
  readonly branches: readonly Check[];
  /** A `oneOf`. */
  readonly isExclusive: boolean;
  readonly discriminator:
    | (Omit<Discriminator, 'byValue'> & { readonly byValue: ReadonlyMap<string, Check> })
    | undefined;
}

/** A branch that refuses the value as a whole is further off than one that refuses only a part of it. */
const distance = (faults: readonly Fault[]): number =>
  faults.length + (faults.some(({ pointer }) => pointer === '') ? 1000 : 0);

/** Ajv would list the faults of every branch. This gives those of the branch that was most likely meant. */
export function choiceCheck({ branches, isExclusive, discriminator }: ChoiceChecks): Check {
  return (value, holder, key) => {
    if (discriminator && typeof value === 'object' && value !== null) {
      const { property, byValue, values } = discriminator;
      const given = (value as Record<string, unknown>)[property];
      const named = given === undefined ? undefined : byValue.get(String(given));
      if (named) return named(value, holder, key);
      if (given !== undefined && values && !values.includes(String(given))) {
        return [{ pointer: pointerStep(property), message: notAmong(values, given) }];
      }
    }
    const fitting: number[] = [];
    let nearest: readonly Fault[] | undefined;
    for (const [at, check] of branches.entries()) {
      const faults = check(value, holder, key);
      if (!faults && !isExclusive) return undefined;
      if (!faults) fitting.push(at + 1);
      else if (!nearest || distance(faults) < distance(nearest)) nearest = faults;
    }
    if (fitting.length === 1) return undefined;
    if (fitting.length > 1) {
      return [{ pointer: '', message: `must fit one schema of "oneOf", but fits numbers ${fitting.join(' and ')}` }];
    }
    const aside = ' (by the nearest of several schemas)';
    const isChoice = branches.length > 1;
    return nearest?.map((one) =>
      isChoice && !one.message.endsWith(aside) ? { ...one, message: one.message + aside } : one,
    );
  };
}
