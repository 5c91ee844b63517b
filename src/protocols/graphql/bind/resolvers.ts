import {
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isLeafType,
  isListType,
  isObjectType,
} from 'graphql';
import { errorAt, MockError } from '../../../base/errors/mock-error.js';
import { suggestion } from '../../../base/errors/nearest.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { parseJson } from '../../../base/formats/json/parse-json.js';
import { bareName, fieldPath } from '../../../data/model/names.js';
import { WriteError } from '../../../data/rows/faults.js';
import type { SqlEngine } from '../../../data/sql/engine.js';
import { writeSubquery } from '../../../data/transformer/answer.js';
import { dataOf } from '../../../data/transformer/body-paths.js';
import { inspectPlan } from '../../../data/transformer/inspect.js';
import type { NodeKeys } from '../../../data/transformer/keys.js';
import type { Parameter } from '../../../data/transformer/parameter.js';
import { compilePlan, type Plan, type ResultType } from '../../../data/transformer/plan.js';
import { shapeOf } from '../../../data/transformer/row-shape.js';
import { unboundError } from '../errors.js';
import type { Binding, Field, Print } from '../request/execution.js';
import type { FieldDefinition } from '../request/selections.js';
import type { Input } from '../request/values.js';
import type { TypedSchema } from '../schema/entities.js';
import { identifier } from '../schema/names.js';
import { applyAll, bindPaging, type Paging } from './arguments.js';
import type { Binder, ParentValues } from './binder.js';
import { connectionShape, nodeTypeOf, sliceOf } from './connections.js';
import { bindJson } from './json-fields.js';

/** Where an argument's value is: `['input', 'status']`. */
type Path = readonly string[];

const PARENT = 'parent.';

function resultTypeOf(given: GraphQLOutputType): ResultType {
  const type = getNullableType(given);
  if (isListType(type)) return isLeafType(getNamedType(type)) ? 'array' : 'list';
  if (nodeTypeOf(type)) return 'list';
  return isLeafType(type) ? 'value' : 'object';
}

/** By `Type.field`. The field's type gives the default `resultType`. */
export function compileResolvers(
  written: Readonly<Record<string, NodeKeys>>,
  schema: GraphQLSchema,
  maxDepth: number,
): Map<string, Plan> {
  const compile = (place: string, keys: NodeKeys): Plan => {
    const [typeName = '', name = ''] = place.split(/\.(.*)/s);
    const type = schema.getType(typeName);
    if (!isObjectType(type)) {
      const types = Object.values(schema.getTypeMap()).filter((one) => isObjectType(one) && !one.name.startsWith('__'));
      throw new MockError(`there is no object type "${typeName}".${suggestion(typeName, types.map(String))}`);
    }
    const field = type.getFields()[name];
    if (!field)
      throw new MockError(`${type} has no field "${name}".${suggestion(name, Object.keys(type.getFields()))}`);
    // Without its nulls, a row would not tell a field that has no value from one that it does not give.
    return compilePlan(
      { ...keys, resultType: keys.resultType ?? resultTypeOf(field.type), includeNulls: true },
      maxDepth,
    );
  };
  return new Map(
    Object.entries(written).map(([place, keys]) => {
      try {
        return [place, compile(place, keys)];
      } catch (error) {
        throw errorAt(`resolvers.${place}`, error);
      }
    }),
  );
}

export function resolverFaults(resolvers: ReadonlyMap<string, Plan>, engine: SqlEngine): string[] {
  return [...resolvers].flatMap(([place, plan]) =>
    inspectPlan(plan, engine).errors.map((error) => `resolvers.${place}.${error}`),
  );
}

/** The fields of a type with no table that a resolver's query does not give. */
export function resolverGaps(resolvers: ReadonlyMap<string, Plan>, typed: TypedSchema, engine: SqlEngine): string[] {
  return [...resolvers].flatMap(([place, plan]) => {
    const [typeName = '', name = ''] = place.split('.');
    const field = (typed.schema.getType(typeName) as GraphQLObjectType).getFields()[name] as FieldDefinition;
    const type = nodeTypeOf(field.type) ?? getNamedType(field.type);
    const { node } = plan.root;
    if (!isObjectType(type) || typed.types.has(type.name) || node.kind !== 'rows') return [];
    const statement = node.query && inspectPlan(plan, engine).statements.get(node.query);
    if (node.query && !statement) return [];
    const labels = [...shapeOf(node, statement).labels.keys(), ...node.subqueries.map((one) => one.field)];
    const given = labels.map((label) => bareName(identifier(fieldPath(label)[0] ?? '')));
    return Object.keys(type.getFields())
      .filter((own) => !given.includes(bareName(own)) && !resolvers.has(`${type.name}.${own}`))
      .map(
        (own) => `resolvers.${place}: ${unboundError(`${type.name}.${own}`, 'the query has no such column').message}`,
      );
  });
}

/** The arguments, and then the fields of those that are input objects. */
function pathsOf(inputs: readonly Input[], above: Path = []): Path[] {
  const inner = inputs.flatMap(({ name, type: given }) => {
    const type = getNullableType(given);
    return isInputObjectType(type) && above.length < 2
      ? pathsOf(Object.values(type.getFields()), [...above, name])
      : [];
  });
  return [...inputs.map(({ name }) => [...above, name]), ...inner];
}

function valueAt(args: JsonObject, path: Path): JsonValue | undefined {
  return path.reduce<JsonValue | undefined>(
    (value, key) => (isJsonObject(value) ? ownValue(value, key) : undefined),
    args,
  );
}

const startsWith = (path: Path, start: Path): boolean => start.every((key, at) => path[at] === key);

/** A field from SQL. `${status}` and `${input.status}` are arguments; any other name, and `${parent.id}`, is a column. */
export function bindResolver<Source>(
  binder: Binder,
  plan: Plan,
  definition: FieldDefinition,
  place: string,
  parent: ParentValues<Source>,
): Binding<Source> {
  const paths = pathsOf(definition.args);
  const references = Array.from(plan.references, (name) => ({
    name,
    path: paths.find((path) => path.join('.') === name) ?? paths.find((path) => path.at(-1) === name),
  }));
  const used = references.flatMap(({ path }) => (path ? [path] : []));
  const { type } = definition;
  const isPaged = nodeTypeOf(type) !== undefined || isListType(getNullableType(type));
  const paging = new Map(
    definition.args.flatMap((input) => {
      const apply = isPaged && !plan.references.has(input.name) && bindPaging(input);
      return apply ? [[input.name, apply] as const] : [];
    }),
  );
  // The outermost inputs of which the SQL takes nothing.
  const isUsed = (path: Path): boolean => used.some((one) => startsWith(one, path) || startsWith(path, one));
  const refusals = paths
    .filter((path) => !isUsed(path) && !paging.has(path[0] ?? '') && (path.length === 1 || isUsed(path.slice(0, -1))))
    .map((path) => ({ path, fail: binder.unbound(`${place}(${path.join('.')})`, 'its SQL has no such placeholder') }));
  const result = bindResult(binder, type);
  const isTruth = String(getNullableType(type)) === 'Boolean';
  const subquery = { field: place, nodes: [plan.root], isArray: false };
  return (field) => {
    for (const { path, fail } of refusals) if ((valueAt(field.args, path) ?? null) !== null) fail();
    const print = result(field, applyAll<Paging>(paging, field.args, {}));
    const { rows, run } = field.execution.call;
    return (source) => {
      const custom = new Map<string, Parameter>();
      for (const { name, path } of references) {
        const column = name.startsWith(PARENT) ? name.slice(PARENT.length) : name;
        const parameter = path ? dataOf(valueAt(field.args, path)) : parent(source, column);
        if (parameter) custom.set(name, parameter);
      }
      const mark = run.session.writeMark;
      let json: string | undefined;
      try {
        rows.enforcing(() => {
          json = writeSubquery(subquery, { outer: undefined, custom }, run);
        });
      } catch (error) {
        throw error instanceof WriteError ? error : errorAt(`resolvers.${place}`, error);
      }
      // A write without RETURNING tells whether it changed a row.
      if (json === undefined && isTruth && binder.schema.getMutationType()?.getFields()[definition.name] === definition)
        return String(run.session.writeMark > mark);
      return print(parseJson(json ?? 'null', Number.POSITIVE_INFINITY));
    };
  };
}

/** Pages a list or a connection by the arguments that its SQL has left. A cursor is a place in the list. */
function bindResult(binder: Binder, type: GraphQLOutputType): (field: Field, paging: Paging) => Print<JsonValue> {
  const cursorAt = (at: number): string => Buffer.from(String(at)).toString('base64url');
  const pageOf = (items: readonly JsonValue[], paging: Paging): ReturnType<typeof sliceOf<JsonValue>> =>
    sliceOf({ items, hasNext: false, hasPrevious: false, total: items.length, cursorAt }, paging);
  const nodeType = nodeTypeOf(type);
  if (nodeType) {
    const node = bindJson(binder, nodeType as GraphQLOutputType, 'resolver');
    const shape = connectionShape(binder, type, 'a resolver', node);
    return (field, paging) => {
      const print = field.object(shape);
      return (value) => print(pageOf([value ?? []].flat(), paging));
    };
  }
  const json = bindJson(binder, type, 'resolver');
  return (field, paging) => {
    const among = json(field);
    return (value) => among([value])(Array.isArray(value) ? [...pageOf(value, paging).items] : value);
  };
}
