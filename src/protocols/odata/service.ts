import { suggestion } from '../../base/errors/nearest.js';
import type { Relation, TableModel } from '../../data/model/model.js';
import { singular } from '../../data/model/names.js';
import type { Column, ColumnType } from '../../data/model/table.js';
import { identifiers } from './names.js';
import { refusal } from './syntax/reader.js';
import type { Name } from './syntax/tree.js';

export const NAMESPACE = 'Mock';
export const CONTAINER = 'Service';

/** Every entity needs a key, so a table that has none gets the row's number for one. */
export const ROW_KEY: Column = { name: '_row', type: 'integer' };

export type PropertyType = ColumnType | 'guid';

export const EDM_TYPES: Readonly<Record<PropertyType, string>> = {
  integer: 'Edm.Int64',
  decimal: 'Edm.Decimal',
  boolean: 'Edm.Boolean',
  date: 'Edm.Date',
  time: 'Edm.TimeOfDay',
  timestamp: 'Edm.DateTimeOffset',
  text: 'Edm.String',
  guid: 'Edm.Guid',
  json: 'Edm.Untyped',
};

export interface Property {
  readonly name: string;
  readonly type: PropertyType;
  readonly column: Column;
  /** Among a row's cells. */
  readonly position: number;
}

export interface Navigation {
  readonly name: string;
  readonly relation: Relation;
  readonly target: EntitySet;
}

export interface EntitySet {
  readonly name: string;
  readonly typeName: string;
  readonly table: TableModel;
  readonly key: readonly Property[];
  readonly properties: ReadonlyMap<string, Property>;
  readonly navigations: ReadonlyMap<string, Navigation>;
}

/** The tables as OData names them: its entity sets by name. */
export type Service = ReadonlyMap<string, EntitySet>;

/** A relation to a table that is not among `tables` is left out. */
export function describeService(tables: readonly TableModel[], masked: ReadonlySet<Column>): Service {
  const setNames = identifiers(tables.map(({ name }) => name));
  const typeNames = identifiers([CONTAINER, ...setNames.map(singular)]).slice(1);
  const sets = tables.map((table, at) => {
    const columns = table.columns.filter((column) => !masked.has(column));
    const hasKey = table.key.length > 0 && table.key.every((column) => columns.includes(column));
    const names = identifiers([...columns, ...table.relations, ROW_KEY].map(({ name }) => name));
    const properties = columns.map((column): Property => {
      const type = column.holdsGuids ? 'guid' : column.type;
      return { name: names.shift() as string, type, column, position: table.columns.indexOf(column) };
    });
    const position = table.columns.length;
    if (!hasKey) properties.push({ name: names.pop() as string, type: 'integer', column: ROW_KEY, position });
    const set = {
      name: setNames[at] as string,
      typeName: typeNames[at] as string,
      table,
      key: (hasKey ? table.key : [ROW_KEY]).flatMap((column) =>
        properties.filter((property) => property.column === column),
      ),
      properties: new Map(properties.map((property) => [property.name, property])),
      navigations: new Map<string, Navigation>(),
    };
    return { set, relationNames: names };
  });
  for (const { set, relationNames } of sets) {
    for (const [at, relation] of set.table.relations.entries()) {
      const [name, target] = [relationNames[at] as string, sets[tables.indexOf(relation.target)]?.set];
      if (target) set.navigations.set(name, { name, relation, target });
    }
  }
  return new Map(sets.map(({ set }) => [set.name, set]));
}

/** Undefined for a masked column. */
export function propertyOf(set: EntitySet, column: Column): Property | undefined {
  return [...set.properties.values()].find((property) => property.column === column);
}

export function noProperty({ name, properties, navigations }: EntitySet, text: string): string {
  return `no property "${text}" in ${name}.${suggestion(text, [...properties.keys(), ...navigations.keys()])}`;
}

export function navigationNamed(set: EntitySet, { text, place }: Name): Navigation {
  const navigation = set.navigations.get(text);
  if (navigation) return navigation;
  const choices = suggestion(text, set.navigations.keys());
  throw refusal(place, `no navigation property "${text}" in ${set.name}.${choices}`);
}
