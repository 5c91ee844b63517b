import { MockError } from '../../../../base/errors/mock-error.js';
import { suggestion } from '../../../../base/errors/nearest.js';
import type { Context } from './context.js';
import type { Value } from './value.js';

/** A column of a table or of a query's result. */
export interface Field {
  readonly label: string;
  readonly value: Value;
  /** The row API goes by this name, which differs where SQLite could not tell two labels apart. */
  readonly storedName?: string;
  /** The table or view of a plain column reference. */
  readonly table?: string;
  /** The SQL of the primary key's columns, which settle this one's value in a group. */
  readonly key?: readonly string[];
  /** It is joined on by USING or NATURAL, which takes it out of `table.*`. */
  readonly shared?: boolean;
  /** Its label was given with AS. */
  readonly aliased?: boolean;
}

export interface OrderTerm {
  readonly value: Value;
  readonly descending?: boolean;
  readonly nullsLast?: boolean;
}

/** What a FROM clause, or a part of one, gives. */
export interface Source {
  readonly sql: string;
  /** As `*` lists them. */
  readonly fields: readonly Field[];
  readonly ranges: readonly { readonly name: string; readonly fields: readonly Field[]; readonly rowid?: Field }[];
  /** SQLite's row number, of a table. `*` does not list it, and the row API reads it as `"_rowid_"`. */
  readonly rowid?: Field;
  /** The order in which HSQLDB would read the rows. */
  readonly order: readonly OrderTerm[];
  /** The columns of each index through which HSQLDB could read them instead. */
  readonly indexes?: readonly (readonly Value[])[];
}

/** What the expressions of one SELECT were found to do. */
export interface Usage {
  aggregates: boolean;
  numbersRows: boolean;
  /** They use a column of an enclosing query. */
  looksOutward: boolean;
  /** Columns used outside any aggregate. */
  readonly fields: Field[];
}

export interface Scope {
  readonly context: Context;
  readonly source: Source;
  readonly outer?: Scope;
  /** The queries of WITH clauses. Each use is a new source. */
  readonly named: ReadonlyMap<string, () => Source>;
  /** Absent where aggregates cannot stand. */
  readonly usage?: Usage;
  /** Labels of the select list, for ORDER BY and GROUP BY. */
  readonly labels?: readonly Field[];
}

export const NO_SOURCE: Source = { sql: '', fields: [], ranges: [], order: [] };

export const rootScope = (context: Context): Scope => ({ context, source: NO_SOURCE, named: new Map() });
export const newUsage = (): Usage => ({ aggregates: false, numbersRows: false, looksOutward: false, fields: [] });

export function innerScope(outer: Scope, source: Source): Scope {
  return { context: outer.context, named: outer.named, outer, source };
}

export function mapFields(source: Source, change: (field: Field) => Field): Source {
  const ranges = source.ranges.map(({ name, fields }) => ({ name, fields: fields.map(change) }));
  return { ...source, fields: source.fields.map(change), ranges };
}

/** The fields that a name with this qualifier may mean. */
export function fieldsUnder({ fields, ranges }: Source, qualifier: string | undefined): readonly Field[] {
  return qualifier === undefined ? fields : ranges.flatMap((range) => (range.name === qualifier ? range.fields : []));
}

export function findField(path: readonly string[], scope: Scope): Field | undefined {
  const [name, qualifier] = [path.at(-1), path.at(-2)];
  const own =
    fieldsUnder(scope.source, qualifier).find(({ label, storedName }) => label === name || storedName === name) ??
    scope.source.ranges.find((range) => range.name === (qualifier ?? range.name) && range.rowid?.label === name)?.rowid;
  if (own) scope.usage?.fields.push(own);
  const local = own ?? (qualifier === undefined ? scope.labels?.find(({ label }) => label === name) : undefined);
  if (local || !scope.outer) return local;
  const outward = findField(path, scope.outer);
  if (outward && scope.usage) scope.usage.looksOutward = true;
  return outward;
}

/** Says how to spell a name when only its case is wrong, which is the usual slip. */
export function nameAdvice(name: string, choices: readonly string[]): string {
  const other = choices.find((choice) => choice.toUpperCase() === name.toUpperCase());
  const rule = other && ' A name in double quotes is exact, and one without is upper case.';
  return `${suggestion(name, other ? [other] : choices)}${rule ?? ''}`;
}

export function unknownRange(name: string, ranges: Source['ranges']): MockError {
  return new MockError(
    `no table or alias "${name}" in FROM.${nameAdvice(
      name,
      ranges.map((range) => range.name),
    )}`,
  );
}

export function unknownColumn(path: readonly string[], scope: Scope): MockError {
  const [name = '', qualifier] = [path.at(-1), path.at(-2)];
  const sources: Source[] = [];
  for (let level: Scope | undefined = scope; level; level = level.outer) sources.push(level.source);
  const ranges = sources.flatMap((source) => source.ranges);
  if (qualifier !== undefined && !ranges.some((range) => range.name === qualifier))
    return unknownRange(qualifier, ranges);
  const fields = sources.flatMap((source) => fieldsUnder(source, qualifier));
  const tables = [...new Set(fields.flatMap(({ table }) => table ?? []))].join(', ');
  const labels = [...fields, ...(scope.labels ?? [])].map(({ label }) => label);
  return new MockError(`no column "${name}"${tables && ` in ${tables}`}.${nameAdvice(name, labels)}`);
}
