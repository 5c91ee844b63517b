import { dereference, validate } from '@cfworker/json-schema';

/** Validates against a contract's schemas with @cfworker/json-schema, and with none of our code. */
export function secondOpinion(contract) {
  const isModern = /^3\.1/.test(contract.openapi ?? '');
  const follow = (value) => {
    if (typeof value?.$ref !== 'string') return value;
    const steps = decodeURIComponent(value.$ref).split('/').slice(1);
    return follow(steps.reduce((at, step) => at?.[step.replaceAll('~1', '/').replaceAll('~0', '~')], contract));
  };
  const lookup = Object.create(null);
  const numbers = new Map();
  const queue = [];
  const nameOf = (target) => {
    if (!numbers.has(target)) queue.push(target);
    numbers.set(target, numbers.get(target) ?? numbers.size);
    return `https://contract.invalid/${numbers.get(target)}`;
  };
  const each = (map) => Object.fromEntries(Object.entries(map).map(([name, one]) => [name, convert(one)]));
  function convert(schema) {
    if (Array.isArray(schema)) return schema.map(convert);
    if (typeof schema !== 'object' || schema === null) return schema;
    const { id, $id, $schema, example, examples, discriminator, xml, externalDocs, default: _, ...rest } = schema;
    const result = Object.fromEntries(Object.entries(rest).filter(([key]) => !key.startsWith('x-')));
    if (typeof schema.$ref === 'string') result.$ref = nameOf(follow(schema) ?? {});
    for (const key of ['properties', 'patternProperties']) if (schema[key]) result[key] = each(schema[key]);
    for (const key of ['items', 'prefixItems', 'additionalProperties', 'not', 'allOf', 'oneOf', 'anyOf']) {
      if (schema[key]) result[key] = convert(schema[key]);
    }
    if (!Array.isArray(schema.required)) delete result.required;
    else result.required = schema.required.filter((name) => !follow(schema.properties?.[name])?.writeOnly);
    if (schema.nullable && schema.type) result.type = [schema.type, 'null'];
    return schema.writeOnly ? { not: {} } : result;
  }
  return {
    follow,
    /** What is wrong with a value; empty if nothing is. */
    errors(schema, value) {
      const name = nameOf(schema);
      for (let target = queue.pop(); target !== undefined; target = queue.pop()) {
        dereference(convert(target), lookup, new URL(nameOf(target)));
      }
      const { errors } = validate(value, lookup[name], isModern ? '2020-12' : '4', lookup);
      return errors.map(({ instanceLocation, error }) => `${instanceLocation}: ${error}`);
    },
  };
}
