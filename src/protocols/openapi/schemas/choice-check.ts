import type { Check, Fault } from './faults.js';

export interface ChoiceChecks {
  readonly branches: readonly Check[];
  /** A `oneOf`. */
  readonly isExclusive: boolean;
  readonly discriminator: { readonly name: string; readonly byValue: ReadonlyMap<string, Check> } | undefined;
}

/** A branch that refuses the value as a whole is further off than one that has a quarrel with a part of it. */
const distance = (faults: readonly Fault[]): number =>
  faults.length + (faults.some(({ pointer }) => pointer === '') ? 1000 : 0);

/** Ajv would list the faults of every branch. This gives those of the branch that was most likely meant. */
export function choiceCheck({ branches, isExclusive, discriminator }: ChoiceChecks): Check {
  return (value, holder, key) => {
    if (discriminator && typeof value === 'object' && value !== null) {
      const named = discriminator.byValue.get(String((value as Record<string, unknown>)[discriminator.name]));
      if (named) return named(value, holder, key);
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
