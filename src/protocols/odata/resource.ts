import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { allOf, type Expression, equalsAll } from '../../data/expressions/expression.js';
import { columnsOf, keyIn } from '../../data/rows/keys.js';
import type { Embedding, Row } from '../../data/rows/read.js';
import type { RowApi } from '../../data/rows/row-api.js';
import { FALSE, isAmong, propertyValue, TRUE } from './bind/values.js';
import { type EntitySet, type Navigation, noProperty, type Property, type Service } from './service.js';
import { refusal } from './syntax/reader.js';
import type { KeyPart, Name, Segment } from './syntax/tree.js';

/** A collection or an entity, with the way to it. */
export interface Resource {
  readonly set: EntitySet;
  readonly isCollection: boolean;
  /** The condition that its key makes. */
  readonly key: Expression | undefined;
  /** The entity that it is reached from. */
  readonly from: { readonly resource: Resource; readonly navigation: Navigation } | undefined;
}

/** What a path addresses. */
export interface Target {
  readonly resource: Resource;
  readonly property: Property | undefined;
  readonly suffix: '$count' | '$value' | undefined;
}

export function resolvePath(service: Service, [first, ...rest]: readonly [Segment, ...Segment[]]): Target {
  const { text } = first.name;
  const set = service.get(text);
  if (!set) throw new MockError(`no entity set "${text}".${suggestion(text, service.keys())}`, 404);
  let resource: Resource = { set, isCollection: !first.key, key: keyCondition(set, first), from: undefined };
  let property: Property | undefined;
  for (const segment of rest) {
    const { name, key } = segment;
    if (name.text === '$count' && resource.isCollection && !key) return { resource, property, suffix: name.text };
    if (name.text === '$value' && property && !key) return { resource, property, suffix: name.text };
    if (name.text.startsWith('$') || property) throw refusal(name.place, `"${name.text}" cannot stand here.`);
    if (resource.isCollection)
      throw refusal(name.place, `"${name.text}" needs one entity before it, as in ${text}(1).`);
    property = resource.set.properties.get(name.text);
    const navigation = resource.set.navigations.get(name.text);
    if (!property && !navigation) throw new MockError(noProperty(resource.set, name.text), 404);
    if (key && navigation?.relation.kind !== 'children') throw refusal(name.place, `"${name.text}" takes no key.`);
    if (!navigation) continue;
    const { target, relation } = navigation;
    const isCollection = relation.kind === 'children' && !key;
    resource = { set: target, isCollection, key: keyCondition(target, segment), from: { resource, navigation } };
  }
  return { resource, property, suffix: undefined };
}

function keyCondition(set: EntitySet, { name, key: parts }: Segment): Expression | undefined {
  if (!parts) return undefined;
  if (parts.length !== set.key.length) throw wrongKey(set, name);
  const isFor = (part: KeyPart, property: Property): boolean =>
    part.name ? part.name.text === property.name : parts.length === 1;
  const conditions = set.key.map((property) => {
    const value = parts.find((part) => isFor(part, property))?.value;
    if (!value || value.type === 'null') throw wrongKey(set, name);
    return isAmong(propertyValue(property), [value]);
  });
  return allOf(conditions);
}

function wrongKey({ name, key }: EntitySet, { text, place }: Name): MockError {
  return refusal(place, `the key of ${name} is written ${text}(${key.map((one) => `${one.name}=…`).join(',')}).`);
}

/** Which rows of its table it is. Throws a 404 if an entity on the way is not there. */
export function conditionOf(rows: RowApi, { key, from }: Resource): Expression | undefined {
  if (!from) return key;
  const { columns, targetColumns } = from.navigation.relation;
  const link = keyIn(entityAt(rows, from.resource), columns);
  return link ? allOf([equalsAll(columnsOf(targetColumns), link), key]) : FALSE;
}

export function findEntity(rows: RowApi, resource: Resource, embed?: readonly Embedding[]): Row | undefined {
  return rows.find(resource.set.table, conditionOf(rows, resource) ?? TRUE, embed);
}

export function entityAt(rows: RowApi, resource: Resource): Row {
  const row = findEntity(rows, resource);
  if (!row) throw notFound(resource);
  return row;
}

export function notFound({ set, key, from }: Resource): MockError {
  const owner = from && `that entity of ${from.resource.set.name}`;
  if (!key) return new MockError(`${owner} has no ${from?.navigation.name}.`, 404);
  return new MockError(`no entity of ${set.name} has that key${owner ? ` and belongs to ${owner}` : ''}.`, 404);
}
