import { ESCAPES } from '../../stubs/templating/escaping.js';
import {
  CONTAINER,
  EDM_TYPES,
  type EntitySet,
  NAMESPACE,
  type Navigation,
  type Property,
  propertyOf,
  type Service,
} from './service.js';

const CORE = 'https://oasis-tcs.github.io/odata-vocabularies/vocabularies/Org.OData.Core.V1.xml';

type Lines = readonly string[];

function element(name: string, attributes: Readonly<Record<string, string | undefined>>, children: Lines = []): Lines {
  const written = Object.entries(attributes).map(([key, value]) => (value ? ` ${key}="${ESCAPES.xml(value)}"` : ''));
  const start = `<${name}${written.join('')}`;
  return children.length > 0 ? [`${start}>`, ...children.map((line) => `  ${line}`), `</${name}>`] : [`${start}/>`];
}

/** `$metadata`, as CSDL XML. */
export function metadataXml(service: Service, hasEtags: boolean): string {
  const sets = [...service.values()];
  const entitySets = sets.flatMap((set) => entitySet(set, hasEtags));
  const schema = element('Schema', { Namespace: NAMESPACE, xmlns: 'http://docs.oasis-open.org/odata/ns/edm' }, [
    ...sets.flatMap(entityType),
    ...(sets.length > 0 ? element('EntityContainer', { Name: CONTAINER }, entitySets) : []),
  ]);
  const vocabulary = element('edmx:Include', { Namespace: 'Org.OData.Core.V1' });
  const root = element('edmx:Edmx', { Version: '4.0', 'xmlns:edmx': 'http://docs.oasis-open.org/odata/ns/edmx' }, [
    ...(hasEtags ? element('edmx:Reference', { Uri: CORE }, vocabulary) : []),
    ...element('edmx:DataServices', {}, schema),
  ]);
  return ['<?xml version="1.0" encoding="utf-8"?>', ...root, ''].join('\n');
}

function entityType(set: EntitySet): Lines {
  const key = set.key.flatMap(({ name }) => element('PropertyRef', { Name: name }));
  return element('EntityType', { Name: set.typeName }, [
    ...element('Key', {}, key),
    ...[...set.properties.values()].flatMap((one) => property(set, one)),
    ...[...set.navigations.values()].flatMap((one) => navigationProperty(set, one)),
  ]);
}

function property({ key, table }: EntitySet, one: Property): Lines {
  const { name, type, column } = one;
  return element('Property', {
    Name: name,
    Type: EDM_TYPES[type],
    Nullable: key.includes(one) || table.rules.get(column)?.required ? 'false' : undefined,
    // Left out, these would allow no digit after the point.
    Scale: type === 'decimal' ? 'variable' : undefined,
    Precision: type === 'timestamp' || type === 'time' ? '9' : undefined,
  });
}

function navigationProperty(set: EntitySet, { name, relation, target }: Navigation): Lines {
  const { kind, reference, columns, targetColumns } = relation;
  const type = `${NAMESPACE}.${target.typeName}`;
  const partner = [...target.navigations.values()].find(
    (other) => other.relation.reference === reference && other.relation.kind !== kind,
  );
  const pairs = columns.map((column, at) => [propertyOf(set, column), propertyOf(target, targetColumns[at] ?? column)]);
  // CSDL allows a constraint only between properties of one type.
  const isConstrained = kind === 'parent' && pairs.every(([own, other]) => own && own.type === other?.type);
  const constraints = (isConstrained ? pairs : []).flatMap(([own, other]) =>
    element('ReferentialConstraint', { Property: own?.name, ReferencedProperty: other?.name }),
  );
  const action =
    kind === 'children' && { cascade: 'Cascade', setNull: 'SetNull', restrict: '' }[reference.onDelete ?? 'restrict'];
  return element(
    'NavigationProperty',
    { Name: name, Type: kind === 'parent' ? type : `Collection(${type})`, Partner: partner?.name },
    action ? element('OnDelete', { Action: action }) : constraints,
  );
}

function entitySet({ name, typeName, navigations }: EntitySet, hasEtags: boolean): Lines {
  const concurrency = element(
    'Annotation',
    { Term: 'Org.OData.Core.V1.OptimisticConcurrency' },
    element('Collection', {}),
  );
  return element('EntitySet', { Name: name, EntityType: `${NAMESPACE}.${typeName}` }, [
    ...[...navigations.values()].flatMap((one) =>
      element('NavigationPropertyBinding', { Path: one.name, Target: one.target.name }),
    ),
    ...(hasEtags ? concurrency : []),
  ]);
}

/** What the root answers. `root` is its URL, with a slash at the end. */
export function serviceDocument(service: Service, root: string): string {
  const value = [...service.keys()].map((name) => ({ name, kind: 'EntitySet', url: encodeURIComponent(name) }));
  return JSON.stringify({ '@odata.context': `${root}$metadata`, value });
}
