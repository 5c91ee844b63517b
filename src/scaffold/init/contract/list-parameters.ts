import type { JsonValue } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import type { Operation } from '../../../protocols/openapi/operation.js';
import type { Loose } from '../../../protocols/openapi/reading/loose-json.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { itemSchema, possibleTypes } from '../../../protocols/openapi/validation/typed-text.js';
import { COMPARISONS, type Comparison, ROLES, type Role, SEARCH } from '../../list-names.js';
import { fitsInPlaceholder } from './sql-values.js';
import { stemOf } from './views.js';

/** A query parameter as it stands in a URL: `limit`, `page[size]`. */
export interface QueryField {
  readonly name: string;
  readonly schema: Loose;
  readonly required: boolean;
  readonly style: string;
  /** A list is sent as `a=1&a=2`, and not in one value. */
  readonly isRepeated: boolean;
}

export interface Filter {
  readonly parameter: QueryField;
  /** Undefined for a search of all text. */
  readonly field: string | undefined;
  readonly comparison: Comparison;
}

export interface ListParameters {
  readonly filters: readonly Filter[];
  readonly roles: Partial<Record<Role, QueryField>>;
  /** Those whose names tell nothing. */
  readonly ignored: readonly QueryField[];
}

export function queryFields(schemas: Schemas, operation: Operation): QueryField[] {
  const inQuery = operation.signature().parameters.filter((parameter) => parameter.in === 'query');
  return inQuery.flatMap(({ name, schema, required, style, explode, mediaType }): QueryField[] => {
    const inner = schemas.merge(schema);
    const isSpread = inner.properties.size > 0 && mediaType === undefined && (explode || style === 'deepObject');
    if (!isSpread) return [{ name, schema, required, style, isRepeated: explode }];
    return [...inner.properties].map(([key, one]) => ({
      name: style === 'deepObject' ? `${name}[${key}]` : key,
      schema: one,
      required: required && inner.required.has(key),
      style: 'form',
      isRepeated: true,
    }));
  });
}

/** The values that a parameter lists, as text. */
function listedValues(schemas: Schemas, schema: Loose): string[] {
  return (schemas.merge(itemSchema(schemas, schema) ?? schema).values ?? []).map(String);
}

/** `name`, for `-name` and `name:desc`. */
const SORT_MARKS = /^[-+ ]|[:, _](?:asc|desc|ASC|DESC)$/g;

/** What each query parameter of a list means, by its name and type. A field's own name wins over any other meaning. */
export function readListParameters(
  schemas: Schemas,
  operation: Operation,
  fields: ReadonlyMap<string, JsonValue>,
): ListParameters {
  const names = [...fields.keys()].filter((name) => !possibleTypes(schemas, fields.get(name)).has('object'));
  const fieldLike = (bare: string): string | undefined =>
    [bare, `${bare}at`, `${bare}on`].map((one) => names.find((name) => bareName(name) === one)).find(Boolean) ??
    names.find((name) => stemOf(name) === stemOf(bare));
  const canPlay = (role: Role, { schema }: QueryField): boolean => {
    const values = listedValues(schemas, schema);
    if (role === 'order') return values.every((value) => /^(?:asc|desc)/i.test(value));
    if (role === 'sort') return values.every((value) => fields.has(value.replace(SORT_MARKS, '')));
    return !['date', 'date-time'].includes(String(schemas.merge(schema).parts.find((part) => part.format)?.format));
  };
  const filters: Filter[] = [];
  const roles: ListParameters['roles'] = {};
  const ignored: QueryField[] = [];
  for (const parameter of queryFields(schemas, operation)) {
    const bare = bareName(parameter.name.replace(/^filters?(?=[[._])/, ''));
    const own = fieldLike(bare);
    const [role] = ROLES.find(([one, pattern]) => pattern.test(bare) && !roles[one] && canPlay(one, parameter)) ?? [];
    const [compared] = COMPARISONS.flatMap(([comparison, pattern]) => {
      const name = pattern.exec(bare)?.slice(1).find(Boolean);
      const field = name && fieldLike(name);
      return field && !possibleTypes(schemas, fields.get(field)).has('array') ? { parameter, field, comparison } : [];
    });
    if (!fitsInPlaceholder(parameter.name) || possibleTypes(schemas, parameter.schema).has('object'))
      ignored.push(parameter);
    else if (own !== undefined && (!role || bareName(own) === bare))
      filters.push({ parameter, field: own, comparison: '=' });
    else if (role) roles[role] = parameter;
    else if (compared) filters.push(compared);
    else if (SEARCH.test(bare)) filters.push({ parameter, field: undefined, comparison: 'contains' });
    else ignored.push(parameter);
  }
  return { filters, roles, ignored };
}
