import {
  type GraphQLInputField,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLSchema,
  getVariableValues,
  Kind,
  type OperationDefinitionNode,
  type ValueNode,
} from 'graphql';
import {
  isJsonObject,
  type JsonObject,
  type JsonValue,
  jsonNumber,
  ownValue,
  plainJson,
  setOwn,
} from '../../../base/formats/json/json.js';
import { badInput, RequestError } from '../errors.js';

// The `graphql` package checks the values, but it reads each number as a double. These functions keep all digits.

/** An argument, or a field of an input object. */
export type Input = Pick<GraphQLInputField, 'name' | 'type' | 'defaultValue'>;

interface NamedValue {
  readonly name: { readonly value: string };
  readonly value: ValueNode;
}

export function variablesOf(schema: GraphQLSchema, operation: OperationDefinitionNode, given: JsonObject): JsonObject {
  const { variableDefinitions: definitions = [] } = operation;
  const variables: JsonObject = {};
  if (definitions.length === 0) return variables;
  const { errors } = getVariableValues(schema, definitions, plainJson(given) as JsonObject, { maxErrors: 20 });
  if (errors)
    throw new RequestError(errors.map((one) => ({ ...one.toJSON(), extensions: { code: 'BAD_USER_INPUT' } })));
  for (const { variable, defaultValue } of definitions) {
    const name = variable.name.value;
    const value = Object.hasOwn(given, name) ? given[name] : defaultValue && literalValue(defaultValue, {});
    if (value !== undefined) setOwn(variables, name, value);
  }
  return variables;
}

/** Undefined for a variable that has no value. An enum's value is its name. */
export function literalValue(node: ValueNode, variables: JsonObject): JsonValue | undefined {
  switch (node.kind) {
    case Kind.VARIABLE:
      return ownValue(variables, node.name.value);
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      return jsonNumber(node.value);
    case Kind.LIST:
      return node.values.map((item) => literalValue(item, variables) ?? null);
    case Kind.OBJECT:
      return literalObject(node.fields, variables);
    default:
      return node.value;
  }
}

function literalObject(fields: readonly NamedValue[], variables: JsonObject): JsonObject {
  const object: JsonObject = {};
  for (const { name, value: node } of fields) {
    const value = literalValue(node, variables);
    if (value !== undefined) setOwn(object, name.value, value);
  }
  return object;
}

/** In written order, and then the defaults of those that are left out. */
export function argumentsOf(inputs: readonly Input[], given: readonly NamedValue[], variables: JsonObject): JsonObject {
  return coerceFields(literalObject(given, variables), inputs);
}

function coerceFields(object: JsonObject, inputs: readonly Input[]): JsonObject {
  const coerced = { ...object };
  for (const { name, type, defaultValue } of inputs) {
    if (Object.hasOwn(object, name)) coerced[name] = coerce(object[name] ?? null, type, name);
    else if (defaultValue !== undefined) coerced[name] = defaultValue as JsonValue;
  }
  return coerced;
}

function coerce(value: JsonValue, type: GraphQLInputType, name: string): JsonValue {
  if (type instanceof GraphQLNonNull) {
    // A variable with a default may stand here, and still be sent as null.
    if (value === null) throw badInput(`"${name}" must not be null.`);
    return coerce(value, type.ofType, name);
  }
  if (value === null) return null;
  if (type instanceof GraphQLList)
    return (Array.isArray(value) ? value : [value]).map((item) => coerce(item, type.ofType, name));
  if (type instanceof GraphQLInputObjectType && isJsonObject(value))
    return coerceFields(value, Object.values(type.getFields()));
  return type.name === 'ID' ? String(value) : value;
}
