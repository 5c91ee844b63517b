import type { JsonObject } from '../../../base/formats/json/json.js';
import { bareName, fieldName, fieldPath, freeName } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import type { Direction } from '../../../protocols/openapi/schemas/schemas.js';
import { columnTypeOf, isLabel, typesOf } from './columns.js';
import { fitsInPlaceholder, sqlConstant } from './sql-values.js';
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
  /** The columns that the schema has under their own names and types. */
  readonly visible: readonly Column[];
  /** A stub's `mask`, `nullFields` and `subqueries`. */
  readonly keys: JsonObject;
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
    if (whole === undefined && keys.length === 1) return [];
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
  const { schemas, seeds, table, resource, key } = store;
  // Two answers may give one name to different things, such as an owner and an owner's id.
  const agrees = (one: Shown): boolean =>
    row === resource.row ||
    seeds.every((seed) => {
      const value = valueAt(seed, one.path) ?? null;
      const asShown = castOf(store, one) === 'TEXT' ? String(value) : value;
      return value === null || !schemas.faults(one.schema, asShown, 'response');
    });
  const isAsItIs = (one: Shown): boolean => one.path.join('__') === one.column.name && !castOf(store, one);
  const shown = columnsIn(store, row, 'response').filter(
    (one) => agrees(one) && (isAsItIs(one) || fitsInPlaceholder(one.column.name)),
  );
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
  const visible = shown.filter(isAsItIs).map(({ column }) => column);
  const mask = table.columns.filter((column) => !visible.includes(column)).map(({ name }) => name);
  // Without a key of one column, a stub would show each row's number.
  if (key.length !== 1) mask.push(freeName('id', table.columns));
  const nullFields = shown
    .filter((one) => one.isRequired && isNullable(store, one.schema))
    .map(({ path }) => fieldName({ name: path.join('__') }));
  const converted = (one: Shown): string => {
    const [cell, cast] = [
      `\${${one.column.name}}`,
      castOf(store, one) ?? (one.column.type === 'json' ? 'JSON' : one.column.type === 'boolean' && 'BOOLEAN'),
    ];
    return cast ? `CAST(${cell} AS ${cast})` : cell;
  };
  const subqueries = [
    ...shown.filter((one) => !isAsItIs(one)).map((one) => [one.path, converted(one)] as const),
    ...constants.map((one) => [one.path, sqlConstant(makeValue(schemas, one.schema).value)] as const),
  ].map(([path, sql]) => [path.join('__'), { query: `SELECT ${sql}`, resultType: 'value' }]);
  const keys = {
    ...(mask.length > 0 && { mask }),
    ...(nullFields.length > 0 && { nullFields }),
    ...(subqueries.length > 0 && { subqueries: Object.fromEntries(subqueries) }),
  };
  return { shown, visible, keys, constants: constants.map(({ path }) => path.join('.')) };
}
