import type { GraphQLSchema } from 'graphql';
import type { Relation, TableModel } from '../../../data/model/model.js';
import { bareName, fieldPath, isNamedAfter } from '../../../data/model/names.js';
import type { Column } from '../../../data/model/table.js';
import { areAlike, identifiers, Named } from './names.js';

/** A `where` has these beside its columns. */
export const LOGIC = ['and', 'or', 'not'];

/** A table as GraphQL sees it: without masked columns, and without relations to tables that are not served. */
export interface Entity {
  readonly name: string;
  readonly table: TableModel;
  /** Empty if it has none, or a part of it is masked. */
  readonly key: readonly Column[];
  readonly columns: Named<Column>;
  readonly masked: Named<Column>;
  readonly relations: Named<Relation>;
}

export type Entities = ReadonlyMap<TableModel, Entity>;

export interface TypedSchema {
  readonly schema: GraphQLSchema;
  /** By the name of a type that stands for a table. */
  readonly types: ReadonlyMap<string, Entity>;
}

export function entitiesOf(tables: readonly TableModel[], masked: ReadonlySet<Column>): Entities {
  const tableNames = identifiers(tables.map(({ name }) => name));
  const served = new Set(tables);
  const entityOf = (table: TableModel, at: number): Entity => {
    const names = identifiers(
      [...table.columns, ...table.relations].map(({ name }) => name),
      LOGIC,
    );
    const named = <Thing>(things: readonly Thing[], first: number, keeps: (thing: Thing) => boolean): Named<Thing> =>
      new Named(things.flatMap((thing, at) => (keeps(thing) ? [[names[first + at] as string, thing] as const] : [])));
    return {
      name: tableNames[at] as string,
      table,
      key: table.key.some((column) => masked.has(column)) ? [] : table.key,
      columns: named(table.columns, 0, (column) => !masked.has(column)),
      masked: named(table.columns, 0, (column) => masked.has(column)),
      relations: named(table.relations, table.columns.length, ({ target }) => served.has(target)),
    };
  };
  return new Map(tables.map((table, at) => [table, entityOf(table, at)]));
}

/** `id`, and `orderId` in `orders`, is the key, whatever that is called, unless a column has that name. */
export function columnNamed({ table, columns, masked, key }: Entity, name: string): Column | undefined {
  const column = masked.has(name) ? undefined : columns.find(name);
  if (column || key.length !== 1 || masked.find(name)) return column;
  return areAlike(name, 'id') || isNamedAfter(name.replace(/s$/, ''), table.name, 'id') ? key[0] : undefined;
}

/** The column that refers to a parent, for that relation's name: `customerId` for `customer`. */
export function linkNamed({ relations, columns }: Entity, name: string): Column | undefined {
  const relation = relations.find(name);
  const [link, further] = relation?.kind === 'parent' ? relation.columns : [];
  return further ? undefined : columns.entries.find(([, column]) => column === link)?.[1];
}

/** The columns `address__city` and `address__zip`, for `address`. */
export function columnsInside({ columns }: Entity, path: string): Column[] {
  const steps = fieldPath(path).map(bareName);
  return columns.entries.flatMap(([, column]) => {
    const own = fieldPath(column.name).map(bareName);
    return own.length > steps.length && steps.every((step, at) => own[at] === step) ? column : [];
  });
}
