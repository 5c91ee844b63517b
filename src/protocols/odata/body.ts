import { MockError } from '../../base/errors/mock-error.js';
import {
  isJsonObject,
  isNumber,
  type JsonObject,
  type JsonValue,
  setOwn,
  stringifyJson,
} from '../../base/formats/json/json.js';
import { GUID } from '../../data/model/table.js';
import type { Row } from '../../data/rows/read.js';
import { NO_FIELDS, percentDecode } from '../../stubs/url-encoding.js';
import { inUtc } from './bind/values.js';
import type { Context } from './request.js';
import { findEntity, resolvePath } from './resource.js';
import { EDM_TYPES, type EntitySet, type Navigation, noProperty, type Property, ROW_KEY } from './service.js';
import { parsePath } from './syntax/parse-path.js';

const BIND = /@(?:odata\.)?bind$/;

/**
 * An entity as the row API takes it: by the names of columns, and with its parents' keys in place of the parents.
 * A parent that is given in full is created here. `path` is empty, or ends in a slash.
 */
export function rowOf(set: EntitySet, entity: JsonValue, isNew: boolean, context: Context, path = ''): JsonObject {
  if (!isJsonObject(entity)) throw new MockError(`${path.slice(0, -1) || 'the body'} must be a JSON object.`, 400);
  const [row, links]: [JsonObject, JsonObject] = [{}, {}];
  for (const [member, value] of Object.entries(entity)) {
    const place = path + member;
    const name = member.replace(BIND, '');
    if (/@(?:odata\.)?delta$/.test(name)) throw new MockError(`${place} is not supported.`, 501);
    // Annotations, such as the ETag, come back with an entity that was read.
    if (name.includes('@')) continue;
    const property = name === member ? set.properties.get(name) : undefined;
    const navigation = set.navigations.get(name);
    if (property) {
      checkValue(property, value, place);
      // OData says to pass over a key in an update.
      const isFixed = property.column === ROW_KEY || (!isNew && path === '' && set.key.includes(property));
      const lacksZone = property.type === 'timestamp' && !context.keepsZones && typeof value === 'string';
      if (!isFixed) setOwn(row, property.column.name, (lacksZone && inUtc(value)) || value);
    } else if (!navigation) throw new MockError(`${path && `${place}: `}${noProperty(set, name)}`, 400);
    else if (navigation.relation.kind === 'parent') {
      const { columns, targetColumns } = navigation.relation;
      const parent = parentOf(navigation, name === member ? value : { '@odata.id': value }, isNew, context, place);
      for (const [at, column] of columns.entries())
        setOwn(links, column.name, parent?.value(targetColumns[at] ?? column) ?? null);
    } else if (name !== member || (Array.isArray(value) && value.some((one) => referenceIn(one) !== undefined)))
      throw new MockError(`${place}: binding children is not supported. Bind each child to its parent.`, 501);
    else if (!Array.isArray(value)) throw new MockError(`${place} must be a list of entities.`, 400);
    else {
      const children = value.map((child, at) => rowOf(navigation.target, child, isNew, context, `${place}/${at}/`));
      setOwn(row, navigation.relation.name, children);
    }
  }
  return { ...row, ...links };
}

/** The row API checks the rest. It would let these two through, and `$metadata` would then be untrue. */
function checkValue({ type, column }: Property, value: JsonValue, place: string): void {
  const isFraction = type === 'integer' && (isNumber(value) || typeof value === 'string') && Number(value) % 1;
  if (!isFraction && (type !== 'guid' || value === null || GUID.test(String(value)))) return;
  const fix = `To allow that, declare "${column.name}": "${isFraction ? 'decimal' : 'text'}" in the table's "columns".`;
  throw new MockError(
    `${place} must be an ${EDM_TYPES[type]}, but is ${stringifyJson(value).slice(0, 60)}. ${fix}`,
    400,
  );
}

/** The URL in an object that has nothing but annotations. */
function referenceIn(value: JsonValue): JsonValue | undefined {
  if (!isJsonObject(value) || Object.keys(value).some((name) => !name.startsWith('@'))) return undefined;
  return '@odata.id' in value ? value['@odata.id'] : value['@id'];
}

function parentOf(
  { name, target }: Navigation,
  value: JsonValue,
  isNew: boolean,
  context: Context,
  place: string,
): Row | undefined {
  const url = referenceIn(value);
  if (value === null || url === null) return undefined;
  if (url === undefined) {
    if (!isNew) throw new MockError(`${place}: changing a parent is not supported. Use "${name}@odata.bind".`, 501);
    return context.rows.create(target.table, rowOf(target, value, true, context, `${place}/`), { isExact: true });
  }
  const { service, rows, limits } = context;
  const path = typeof url === 'string' ? percentDecode(context.relative(url)) : '';
  const [first, ...rest] = parsePath(path, { query: NO_FIELDS, maxDepth: limits.maxDepth });
  const found = first && service.has(first.name.text) ? resolvePath(service, [first, ...rest]) : undefined;
  const isEntity = found?.resource.set === target && !found.resource.isCollection && !found.property;
  const parent = isEntity ? findEntity(rows, found.resource) : undefined;
  if (!parent) throw new MockError(`${place}: ${stringifyJson(url)} is no entity of ${target.name}.`, 400);
  return parent;
}
