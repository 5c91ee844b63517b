import { type JsonObject, type JsonValue, setOwn } from '../../../base/formats/json/json.js';
import { bareName } from '../../../data/model/names.js';
import { type Loose, numberIn } from '../../../protocols/openapi/reading/loose-json.js';
import { keyword } from '../../../protocols/openapi/schemas/merge.js';
import type { Schemas } from '../../../protocols/openapi/schemas/schemas.js';
import { TOTAL, VALUES } from '../../list-names.js';
import { typesOf } from './columns.js';
import { fillerOf } from './envelopes.js';
import type { ListParameters } from './list-parameters.js';
import type { Endpoint } from './resource.js';
import { isRowSchema, propertiesOf, requiredOf, type View } from './views.js';

/** For a contract that has pages and does not say how long they are. It is also a style's own. */
const PAGE_SIZE = 100;
const NO_LIMIT = 1_000_000;
const DEEPEST_VALUE = 2;

/** The template for a field that tells of the pages. Undefined for any other field. */
function templateOf(
  schemas: Schemas,
  name: string,
  schema: Loose,
  isRequired: boolean,
  { roles }: ListParameters,
): string | undefined {
  const [type = ''] = typesOf(schemas, schema).map((one) => one.replace('number', 'integer'));
  const [value] = Object.entries(VALUES[type] ?? {}).find(([, pattern]) => pattern.test(bareName(name))) ?? [];
  const canGoOn = value === 'nextCursor' ? roles.cursor : (roles.cursor ?? roles.page ?? roles.offset);
  if (value === undefined || (type === 'string' && !canGoOn)) return undefined;
  const mayLack = value.startsWith('next') || (roles.cursor !== undefined && (value === 'page' || value === 'offset'));
  if (!mayLack || !schemas.faults(schema, null, 'response')) return `\${${value}}`;
  if (!isRequired) return `\${${value}?}`;
  const atEnd = type === 'string' ? '' : 0;
  return schemas.faults(schema, atEnd, 'response') ? undefined : `\${${value}:-${atEnd}}`;
}

/** The body of a list: the rows, the fields that tell of the pages, and those that are only required. */
function listTemplate(schemas: Schemas, body: Loose, list: View, parameters: ListParameters): JsonValue {
  const envelope = (schema: Loose, outer: readonly string[]): { template: JsonObject; tells: boolean } => {
    const required = requiredOf(schemas, schema);
    const found = { template: {}, tells: false };
    for (const [name, one] of propertiesOf(schemas, schema, 'response')) {
      const path = [...outer, name];
      const leadsToList = path.every((key, at) => list.path[at] === key);
      const isList = leadsToList && path.length === list.path.length;
      const looksInside = !isList && (leadsToList || (path.length < DEEPEST_VALUE && isRowSchema(schemas, one)));
      const inner = looksInside ? envelope(one, path) : undefined;
      const value = isList
        ? '${rows}'
        : inner?.tells
          ? inner.template
          : templateOf(schemas, name, one, required.has(name), parameters);
      found.tells ||= value !== undefined;
      if (value !== undefined || required.has(name))
        setOwn(found.template, name, value ?? fillerOf(schemas, one, name));
    }
    return found;
  };
  return list.path.length === 0 ? '${rows}' : envelope(body, []).template;
}

/** The keys of a list's style: its body and headers, the names of its parameters, and the size of its pages. */
export function listStyle(schemas: Schemas, { success }: Endpoint, view: View, parameters: ListParameters): JsonObject {
  const { media, response } = success;
  const { limit, page, offset, cursor } = parameters.roles;
  const stated = (schema: Loose, name: string): number | undefined => numberIn(keyword(schemas.merge(schema), name));
  const array = view.path.reduce<Loose>((outer, key) => schemas.merge(outer).properties.get(key), media?.schema);
  const most = Math.min(stated(array, 'maxItems') ?? NO_LIMIT, stated(limit?.schema, 'maximum') ?? NO_LIMIT);
  const pageSize = stated(limit?.schema, 'default') || Math.min(most, page || cursor ? PAGE_SIZE : NO_LIMIT);
  const firstPage = stated(page?.schema, 'default') ?? stated(page?.schema, 'minimum');
  const search = parameters.filters.find(({ field }) => field === undefined)?.parameter;
  // A style's links go by the parameter that it names.
  const names = Object.entries({ ...parameters.roles, ...(search && { q: search }) })
    .filter(([role, { name }]) => name !== role || role === 'cursor' || (role === 'offset' && !page))
    .map(([role, { name }]) => [role, name]);
  const headers = (response?.headers ?? []).flatMap(({ name }) => {
    if (TOTAL.test(bareName(name))) return [[name, '${total}']];
    return /^link$/i.test(name) && (page || offset || cursor) ? [[name, '${links}']] : [];
  });
  return {
    list: listTemplate(schemas, media?.schema, view, parameters),
    ...(headers.length > 0 && { headers: Object.fromEntries(headers) }),
    ...(names.length > 0 && { parameters: Object.fromEntries(names) }),
    ...(pageSize !== PAGE_SIZE && { pageSize }),
    ...(firstPage === 0 && { firstPage }),
  };
}
