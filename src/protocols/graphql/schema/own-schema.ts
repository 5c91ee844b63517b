import {
  buildASTSchema,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  isCompositeType,
  isIntrospectionType,
  Kind,
  parse,
  specifiedDirectives,
  validateSchema,
  visit,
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
    const schema = buildASTSchema(standingAlone(parse(text)));
    const [error] = validateSchema(schema);
    if (error) throw error;
    return schema;
  } catch (error) {
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    const [first] = messageOf(error).split('\n');
    throw new MockError(`schema: ${file}${line ? ` line ${line}` : ''}: ${first}`);
  }
}

/** A schema for a gateway or a cloud service uses directives, and extends types, that only its server defines. */
function standingAlone(document: DocumentNode): DocumentNode {
  const defined = (kind: Kind): string[] =>
    document.definitions.flatMap((one) => (one.kind === kind && 'name' in one && one.name?.value) || []);
  const directives = new Set([...specifiedDirectives.map(({ name }) => name), ...defined(Kind.DIRECTIVE_DEFINITION)]);
  const types = new Set(defined(Kind.OBJECT_TYPE_DEFINITION));
  return visit(document, {
    Directive: ({ name }) => (directives.has(name.value) ? undefined : null),
    ObjectTypeExtension(node): unknown {
      if (types.has(node.name.value)) return undefined;
      types.add(node.name.value);
      return { ...node, kind: Kind.OBJECT_TYPE_DEFINITION };
    },
  });
}
