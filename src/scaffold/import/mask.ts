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
    throw new MockError(`--mask: there is no column "${wanted}".${suggestion(wanted, columns.map(fullName))}`);
  });
  return [...new Set(found)];
}

/** Gives a column's function from real values to made-up ones. `rowCount` may be an estimate. */
export type Masker = (column: ColumnSamples, rowCount: number) => (real: Value) => Value;

/** Among all columns of one masker, equal values stay equal. Different ones stay different within a column. */
export async function openMasker(): Promise<Masker> {
  const source = await openSource();
  const given = new Map<string, Value>();
  return (column, rowCount) => {
    const make = standIns(source, column, { uniqueAmong: column.type === 'boolean' ? undefined : rowCount });
    return (real) => {
      const key = stringifyJson(real);
      const made = given.get(key) ?? make(real);
      given.set(key, made);
      return made;
    };
  };
}
