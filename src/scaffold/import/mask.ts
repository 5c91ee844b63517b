import { randomInt } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { stringifyJson } from '../../base/formats/json/json.js';
import { type ColumnSamples, openSource, type Value } from '../made-up/source.js';
import { standIns } from '../made-up/stand-ins.js';

export interface MaskedColumn {
  readonly table: string;
  readonly name: string;
}

/** The columns that `--mask` names, in any letter case. Throws for one that no table has. */
export function maskedColumns<Column extends MaskedColumn>(
  names: readonly string[],
  columns: readonly Column[],
): Column[] {
  const fullName = ({ table, name }: Column): string => `${table}.${name}`;
  const found = names.map((wanted) => {
    const column = columns.find((one) => fullName(one).toLowerCase() === wanted.toLowerCase());
    if (column) return column;
    const inTable = columns.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
    const advice = inTable ? ` Name its table too: "${fullName(inTable)}".` : suggestion(wanted, columns.map(fullName));
    throw new MockError(`--mask: there is no column "${wanted}".${advice}`);
  });
  return [...new Set(found)];
}

/**
 * Gives a column's function from real values to made-up ones. `rowCount` may be an estimate. With `mayMerge`, two
 * values may get one stand-in, which keeps amounts and dates in their range.
 */
export type Masker = (column: ColumnSamples, rowCount: number, mayMerge?: boolean) => (real: Value) => Value;

/** Among all columns of one masker, equal values stay equal, and different ones different. */
export async function openMasker(): Promise<Masker> {
  const source = await openSource();
  // With a known seed, anyone could try dates and numbers until one gives the stand-in.
  const seed = randomInt(2 ** 31);
  const [distinct, merged] = [new Map<string, Value>(), new Map<string, Value>()];
  /** Of all columns, since one may hold values that another had first. */
  const taken = new Set<string>();
  return (column, rowCount, mayMerge = false) => {
    const isDistinct = !mayMerge && column.type !== 'boolean';
    const make = standIns(source, column, { seed, uniqueAmong: isDistinct ? rowCount : undefined });
    const given = isDistinct ? distinct : merged;
    const makeNew = (real: Value): Value => {
      const made = make(real);
      const key = stringifyJson(made);
      if (taken.has(key)) return makeNew(real);
      taken.add(key);
      return made;
    };
    return (real): Value => {
      const key = stringifyJson(real);
      const made = given.get(key) ?? (isDistinct ? makeNew(real) : make(real));
      given.set(key, made);
      return made;
    };
  };
}
