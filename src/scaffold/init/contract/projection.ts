import { fieldPath } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Direction } from '../../../protocols/openapi/schemas/schemas.js';
import { bareName, fitsInMapping } from '../names.js';
import { sqlName } from '../sql-names.js';
import { sqlConstant } from './sql-values.js';
import { columnTypeOf, isLabel, typesOf } from './table-text.js';
import { columnOf, type Store } from './tables.js';
import { propertiesOf, requiredOf, valueAt } from './views.js';

/** A column as a body has it. */
export interface Shown {
  readonly column: Column;
  readonly path: readonly string[];
  readonly schema: Loose;
  readonly isRequired: boolean;
}

/** What turns a table's rows into those of a schema. */
export interface Projection {
  readonly shown: readonly Shown[];
  /** The terms after SELECT or RETURNING. */
  readonly terms: readonly string[];
  readonly mask: readonly string[];
  /** Required fields that no column gives, and that are the same in every row. */
  readonly constants: readonly string[];
}

/** The columns that a row's schema has a place for. */
export function columnsIn({ schemas, table }: Store, row: Loose, direction: Direction): Shown[] {
  const top = [...propertiesOf(schemas, row, direction).keys()];
  // A property's own column comes first, so that `ID` does not also take the place of `id`.
  const own = new Map(top.toReversed().map((name) => [columnOf(table, name), name]));
  return table.columns.flatMap((column) => {
    const whole = top.includes(column.name) ? column.name : own.get(column);
    const keys = whole === undefined ? fieldPath(column.name) : [whole];
    if (!fitsInMapping(column.name) || (whole === undefined && keys.length === 1)) return [];
    let shown: Shown = { column, path: [], schema: row, isRequired: true };
    for (const key of keys) {
      const properties = propertiesOf(schemas, shown.schema, direction);
      const name = properties.has(key) ? key : [...properties.keys()].find((one) => bareName(one) === bareName(key));
      if (name === undefined) return [];
      const isRequired = requiredOf(schemas, shown.schema).has(name);
      shown = { column, path: [...shown.path, name], schema: properties.get(name), isRequired };
    }
    return isLabel(shown.path) ? [shown] : [];
  });
}

/** A table whose types were guessed may hold a postcode as a number, and a list as text. */
function castOf({ schemas, isNew }: Store, { column, schema }: Shown): string | undefined {
  const wanted = columnTypeOf(schemas, schema);
  const types = typesOf(schemas, schema);
  if (wanted === 'text') return ['integer', 'decimal'].includes(column.type) ? 'TEXT' : undefined;
  if (wanted === 'boolean')
    return column.type === 'integer' || (isNew && column.type === 'text') ? 'BOOLEAN' : undefined;
  if (column.type !== 'text') return undefined;
  if (wanted !== 'json') return isNew && (wanted === 'integer' || wanted === 'decimal') ? 'NUMERIC' : undefined;
  return isNew || (types.length > 0 && types.every((type) => type === 'array' || type === 'object'))
    ? 'JSON'
    : undefined;
}

export const isNullable = ({ schemas }: Store, schema: Loose): boolean => !schemas.faults(schema, null, 'response');

export function project(store: Store, row: Loose): Projection {
  const { schemas, seeds, table, resource } = store;
  // Two answers may give one name to different things, such as an owner and an owner's id.
  const agrees = (one: Shown): boolean =>
    row === resource.row ||
    seeds.every((seed) => {
      const value = valueAt(seed, one.path) ?? null;
      const asShown = castOf(store, one) === 'TEXT' ? String(value) : value;
      return value === null || !schemas.faults(one.schema, asShown, 'response');
    });
  const shown = columnsIn(store, row, 'response').filter(agrees);
  const labelOf = ({ path }: Pick<Shown, 'path'>): string => sqlName(path.join('__'));
  const listed = shown.map((one) => {
    const [name, cast] = [sqlName(one.column.name), castOf(store, one)];
    return cast
      ? `CAST(${name} AS ${cast}) AS ${labelOf(one)}`
      : name === labelOf(one)
        ? name
        : `${name} AS ${labelOf(one)}`;
  });
  const isWhole = shown.every(({ column }, at) => listed[at] === sqlName(column.name));
  // `includeNulls` would write every null. Of two columns with one label, the one that is not null is written.
  const nulls = shown
    .filter(({ isRequired, schema }) => isRequired && isNullable(store, schema))
    .map((one) => `CAST(iif(${sqlName(one.column.name)} IS NULL, 'null', NULL) AS JSON) AS ${labelOf(one)}`);
  const lacking = (schema: Loose, outer: readonly string[]): { path: string[]; schema: Loose }[] => {
    const properties = propertiesOf(schemas, schema, 'response');
    const required = [...requiredOf(schemas, schema)].filter(
      (name) => !schemas.isAbsent(schemas.merge(schema).properties.get(name), 'response'),
    );
    return [...new Set([...properties.keys(), ...required])].flatMap((name) => {
      const path = [...outer, name];
      const given = shown.find((one) => path.every((key, at) => one.path[at] === key));
      if (given) return given.path.length > path.length ? lacking(properties.get(name), path) : [];
      return required.includes(name) && isLabel(path)
        ? [{ path, schema: properties.get(name) ?? { type: 'string' } }]
        : [];
    });
  };
  const constants = lacking(row, []);
  const hidden = table.columns.filter((column) => !shown.some((one) => one.column === column)).map(({ name }) => name);
  const usesStar = isWhole && constants.length === 0;
  const fixed = constants.map((one) => `${sqlConstant(makeValue(schemas, one.schema).value)} AS ${labelOf(one)}`);
  return {
    shown,
    terms: [...(usesStar ? ['*'] : listed), ...nulls, ...fixed],
    mask: usesStar ? hidden : [],
    constants: constants.map(({ path }) => path.join('.')),
  };
}
