import {
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  getNullableType,
  introspectionTypes,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from 'graphql';
import type { Binding, Field, Print, Shape } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';

/** The `graphql` package's own resolvers answer, and they look at nothing of a request but its schema. */
function bind({ name, type, resolve }: FieldDefinition): Binding<unknown> {
  return (field) => {
    const print = printerOf(field, type);
    const info = { schema: field.execution.schema } as GraphQLResolveInfo;
    return (source) =>
      print(resolve ? resolve(source, field.args, undefined, info) : (source as Record<string, unknown>)[name]);
  };
}

function printerOf(field: Field, given: GraphQLOutputType): Print<unknown> {
  const type = getNullableType(given);
  let print: Print<never> = JSON.stringify;
  if (type instanceof GraphQLObjectType) print = field.object(SHAPES.get(type) as Shape<unknown>);
  if (type instanceof GraphQLList)
    print = field.list(printerOf(field, type.ofType), type.ofType instanceof GraphQLNonNull);
  return (value) => (value === undefined || value === null ? 'null' : print(value as never));
}

const bindAll = (fields: readonly FieldDefinition[]): Map<string, Binding<unknown>> =>
  new Map(fields.map((field) => [field.name, bind(field)]));

const SHAPES: ReadonlyMap<GraphQLObjectType, Shape<unknown>> = new Map(
  introspectionTypes
    .filter((type) => type instanceof GraphQLObjectType)
    .map((type) => [type, { type, fields: bindAll(Object.values(type.getFields())) }]),
);

export const INTROSPECTION = bindAll([SchemaMetaFieldDef, TypeMetaFieldDef]);
