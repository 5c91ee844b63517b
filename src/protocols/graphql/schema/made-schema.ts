import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLError,
  type GraphQLFieldConfig,
  type GraphQLFieldConfigArgumentMap,
  GraphQLFloat,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLScalarType,
  GraphQLSchema,
  GraphQLString,
  Kind,
  print,
} from 'graphql';
import { MockError } from '../../../base/errors/mock-error.js';
import type { Relation } from '../../../data/model/model.js';
import { singular } from '../../../data/model/names.js';
import type { Column, ColumnType } from '../../../data/model/table.js';
import { columnNamed, type Entities, type Entity, type TypedSchema } from './entities.js';
import { identifiers, typeNameOf } from './names.js';

type FieldConfig = GraphQLFieldConfig<unknown, unknown>;

interface Types {
  readonly row: GraphQLObjectType;
  readonly where: GraphQLInputObjectType;
  readonly orderBy: GraphQLInputObjectType;
  readonly input: GraphQLInputObjectType;
}

const notWhole = (text: string): GraphQLError => new GraphQLError(`Int cannot represent non-integer value: ${text}`);

/** GraphQL's own ends at 32 bits. With a second type for larger ones, a column's type would change with its rows. */
const INT = new GraphQLScalarType({
  name: 'Int',
  description: 'A whole number of up to 64 bits.',
  parseValue(value): unknown {
    if (!Number.isInteger(value)) throw notWhole(JSON.stringify(value));
    return value;
  },
  parseLiteral(node): number {
    if (node.kind !== Kind.INT) throw notWhole(print(node));
    return Number(node.value);
  },
});

const JSON_VALUE = new GraphQLScalarType({ name: 'JSON', description: 'Any JSON value.' });
const DIRECTION = new GraphQLEnumType({ name: 'Direction', values: { ASC: {}, DESC: {} } });

const SCALARS: Readonly<Record<ColumnType, GraphQLScalarType>> = {
  integer: INT,
  decimal: GraphQLFloat,
  boolean: GraphQLBoolean,
  date: GraphQLString,
  time: GraphQLString,
  timestamp: GraphQLString,
  text: GraphQLString,
  json: JSON_VALUE,
};

const listOf = <Type extends GraphQLObjectType | GraphQLInputObjectType | GraphQLScalarType>(
  type: Type,
): GraphQLList<GraphQLNonNull<Type>> => new GraphQLList(new GraphQLNonNull(type));

function filterOf(type: GraphQLScalarType): GraphQLInputObjectType {
  const ranges = type === GraphQLBoolean || type === JSON_VALUE ? [] : ['gt', 'gte', 'lt', 'lte'];
  const fields = {
    ...Object.fromEntries(['eq', 'ne', ...ranges].map((name) => [name, { type }])),
    in: { type: listOf(type) },
    ...(type !== GraphQLBoolean && type !== GraphQLFloat && { contains: { type: GraphQLString } }),
    isNull: { type: GraphQLBoolean },
  };
  return new GraphQLInputObjectType({ name: `${type.name}Filter`, fields });
}

const FILTERS = new Map(Object.values(SCALARS).map((type) => [type, filterOf(type)]));
const RESERVED = ['Query', 'Mutation', 'Subscription', 'ID', DIRECTION.name].concat(
  [...FILTERS].flat().map(({ name }) => name),
);
const SUFFIXES = ['', 'Where', 'OrderBy', 'Input'];

/** A schema for the tables, which then binds to them as a team's own does. */
export function makeSchema(entities: Entities): TypedSchema {
  const shown = [...entities.values()].filter(({ columns }) => columns.entries.length > 0);
  if (shown.length === 0) throw new MockError('api: there is no table to make a schema from.');
  const rowNames = identifiers(
    shown.map(({ table }) => typeNameOf(table.name)),
    RESERVED,
  );
  const typeNames = identifiers(
    SUFFIXES.flatMap((suffix) => rowNames.map((name) => name + suffix)),
    RESERVED,
  );
  const all = new Map<Entity | undefined, Types>();
  const related = ({ target }: Relation): Types | undefined => all.get(entities.get(target));
  for (const [at, entity] of shown.entries()) {
    const names = typeNames.filter((_, place) => place % shown.length === at);
    all.set(entity, typesOf(entity, names, related));
  }
  const queries: [string, FieldConfig][] = [];
  const mutations: [string, FieldConfig][] = [];
  for (const entity of shown) queries.push([entity.name, listField(all.get(entity) as Types)]);
  for (const entity of shown) {
    const { row, where, input } = all.get(entity) as Types;
    const body = { input: { type: new GraphQLNonNull(input) } };
    queries.push([`${entity.name}Count`, { type: new GraphQLNonNull(INT), args: { where: { type: where } } }]);
    mutations.push([`create${row.name}`, { type: row, args: body }]);
    if (entity.key.length === 0) continue;
    const key = keyArguments(entity);
    const one = singular(entity.name);
    queries.push([one === entity.name ? `${one}ById` : one, { type: row, args: key }]);
    mutations.push([`update${row.name}`, { type: row, args: { ...key, ...body } }]);
    mutations.push([`delete${row.name}`, { type: row, args: key }]);
  }
  const [query, mutation] = [rootOf('Query', queries), rootOf('Mutation', mutations)];
  return {
    schema: new GraphQLSchema({ query, mutation, assumeValid: true }),
    types: new Map(shown.map((entity, at) => [typeNames[at] as string, entity])),
  };
}

function rootOf(name: string, fields: readonly [string, FieldConfig][]): GraphQLObjectType {
  const names = identifiers(fields.map(([field]) => field));
  return new GraphQLObjectType({ name, fields: Object.fromEntries(fields.map(([, field], at) => [names[at], field])) });
}

function keyArguments(entity: Entity): GraphQLFieldConfigArgumentMap {
  const parts = entity.columns.entries.filter(([, column]) => entity.key.includes(column));
  const isId = parts.length === 1 && columnNamed(entity, 'id') === entity.key[0];
  return Object.fromEntries(
    parts.map(([name, { type }]) => [isId ? 'id' : name, { type: new GraphQLNonNull(SCALARS[type]) }]),
  );
}

function listField({ row, where, orderBy }: Types): FieldConfig {
  const args = {
    where: { type: where },
    orderBy: { type: listOf(orderBy) },
    limit: { type: INT },
    offset: { type: INT },
  };
  return { type: new GraphQLNonNull(listOf(row)), args };
}

function typesOf(entity: Entity, names: readonly string[], related: (relation: Relation) => Types | undefined): Types {
  const [rowName = '', whereName = '', orderName = '', inputName = ''] = names;
  const fieldsOf = <Config>(
    ofColumn: (column: Column, name: string) => Config,
    ofRelation: (types: Types, isParent: boolean) => Config | false,
  ): Record<string, Config> =>
    Object.fromEntries([
      ...entity.columns.entries.map(([name, column]) => [name, ofColumn(column, name)]),
      ...entity.relations.entries.flatMap(([name, relation]) => {
        const types = related(relation);
        const config = types && ofRelation(types, relation.kind === 'parent');
        return config ? [[name, config]] : [];
      }),
    ]);
  const inputsOf = fieldsOf<{ type: GraphQLInputType }>;
  const row = new GraphQLObjectType({
    name: rowName,
    description: `A row of ${entity.table.name}.`,
    fields: (): Record<string, FieldConfig> =>
      fieldsOf<FieldConfig>(
        (column, name) => ({
          type: SCALARS[column.type],
          description: name === column.name ? undefined : `The column "${column.name}".`,
        }),
        (types, isParent) => (isParent ? { type: types.row } : listField(types)),
      ),
  });
  const where: GraphQLInputObjectType = new GraphQLInputObjectType({
    name: whereName,
    fields: () => ({
      ...inputsOf(
        ({ type }) => ({ type: FILTERS.get(SCALARS[type]) as GraphQLInputType }),
        (types) => ({ type: types.where }),
      ),
      and: { type: listOf(where) },
      or: { type: listOf(where) },
      not: { type: where },
    }),
  });
  const orderBy = new GraphQLInputObjectType({
    name: orderName,
    fields: (): GraphQLInputFieldConfigMap =>
      inputsOf(
        () => ({ type: DIRECTION }),
        (types, isParent) => isParent && { type: types.orderBy },
      ),
  });
  const input = new GraphQLInputObjectType({
    name: inputName,
    fields: (): GraphQLInputFieldConfigMap =>
      inputsOf(
        ({ type }) => ({ type: SCALARS[type] }),
        (types, isParent) => !isParent && { type: listOf(types.input) },
      ),
  });
  return { row, where, orderBy, input };
}
