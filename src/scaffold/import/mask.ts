import { randomInt } from 'node:crypto';
import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { compareNumbers } from '../../base/formats/decimal/decimal.js';
import { ExactNumber, stringifyJson } from '../../base/formats/json/json.js';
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

/** Gives a column's function from real values to made-up ones. `rowCount` may be an estimate. */
export type Masker = (column: ColumnSamples, rowCount: number) => (real: Value) => Value;

/** `12.50` is 12.5, in any column. */
const plain = (value: Value): Value =>
  value instanceof ExactNumber && compareNumbers(Number(value.text), value) === 0 ? Number(value.text) : value;

/** Among all columns of one type, equal values stay equal, and different ones different. */
export async function openMasker(): Promise<Masker> {
  const source = await openSource();
  // With a known seed, anyone could try dates and numbers until one gives the stand-in.
  const seed = randomInt(2 ** 31);
  const given = new Map<string, Value>();
  /** Of all columns, since one may hold values that another had first. */
  const taken = new Set<string>();
  return (column, rowCount) => {
    const make = standIns(source, { ...column, samples: column.samples.map(plain) }, { seed, uniqueAmong: rowCount });
    const keyOf = (value: Value): string => `${column.type} ${stringifyJson(value)}`;
    const makeNew = (real: Value): Value => {
      const made = make(real);
      if (typeof real !== 'object' && real !== '' && taken.has(keyOf(made))) return makeNew(real);
      taken.add(keyOf(made));
      given.set(keyOf(real), made);
      return made;
    };
    // With two values, telling them apart would give both away.
    return (real): Value =>
      typeof real === 'boolean' ? randomInt(2) === 1 : (given.get(keyOf(plain(real))) ?? makeNew(plain(real)));
  };
}
