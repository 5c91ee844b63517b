import {
  buildASTSchema,
  type DefinitionNode,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  isCompositeType,
  isIntrospectionType,
  Kind,
  parse,
  validateSchema,
} from 'graphql';
import { errorAt, MockError, messageOf } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { type ApiContext, servedTable } from '../../../data/rows/protocol.js';
import type { Entities, Entity, TypedSchema } from './entities.js';
import { Named } from './names.js';

/** The team's schema, and the table of each type that `settings` or its own name gives one. */
export function readSchema(
  file: string,
  settings: Readonly<Record<string, string>>,
  entities: Entities,
  context: ApiContext,
): TypedSchema {
  const schema = buildSchema(file, context.schema ?? '');
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const names = Object.values(schema.getTypeMap())
    .filter((type) => isCompositeType(type) && !isIntrospectionType(type) && !roots.includes(type))
    .map(({ name }) => name);
  const byName = new Named(Array.from(entities.values(), (entity) => [entity.name, entity] as const));
  const types = new Map<string, Entity>();
  for (const name of names) {
    const entity = byName.find(name);
    if (entity) types.set(name, entity);
  }
  for (const [name, table] of Object.entries(settings)) {
    try {
      if (!names.includes(name)) throw new MockError(`${file} has no such type.${suggestion(name, names)}`);
      const entity = entities.get(servedTable(table, context));
      if (!entity) throw new MockError(`${table} is not among "tables".`);
      types.set(name, entity);
    } catch (error) {
      throw errorAt(`types.${name}`, error);
    }
  }
  return { schema, types };
}

function buildSchema(file: string, text: string): GraphQLSchema {
  try {
    // Published schemas use directives that only their servers define, and GitHub's repeats a field.
    const schema = buildASTSchema(standingAlone(parse(text)), { assumeValidSDL: true });
    const [error] = validateSchema(schema);
    if (error) throw error;
    return schema;
  } catch (error) {
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    throw new MockError(`schema: ${file}${line ? ` line ${line}` : ''}: ${messageOf(error)}`);
  }
}

/** A part of a federated schema extends types, such as `Query`, that only its gateway defines. */
function standingAlone(document: DocumentNode): DocumentNode {
  const defined = new Set(
    document.definitions.flatMap((one) => (one.kind === Kind.OBJECT_TYPE_DEFINITION ? one.name.value : [])),
  );
  const definitions = document.definitions.map((one): DefinitionNode => {
    if (one.kind !== Kind.OBJECT_TYPE_EXTENSION || defined.has(one.name.value)) return one;
    defined.add(one.name.value);
    return { ...one, kind: Kind.OBJECT_TYPE_DEFINITION };
  });
  return { ...document, definitions };
}
