import { STATUS_CODES } from 'node:http';
import type { JsonObject } from '../../../base/formats/json/json.js';
import { isJsonType } from '../media-types.js';
import { VARIABLE } from '../router.js';
import { anyOf } from '../shapes/json-schemas.js';
import { TEXT } from './csv-inputs.js';
import { type Input, keyOf, type StubRequest } from './stub-request.js';
import { ANY_TYPE, type StubResponse } from './stub-responses.js';

export interface Described {
  readonly request: StubRequest;
  readonly responses: readonly StubResponse[];
}

function groups<T>(items: readonly T[], keyOfItem: (item: T) => string): [string, T[]][] {
  const found = new Map<string, T[]>();
  for (const item of items) found.set(keyOfItem(item), [...(found.get(keyOfItem(item)) ?? []), item]);
  return [...found];
}

/** Text is all that stubs which disagree have in common. */
const common = (schemas: readonly JsonObject[]): JsonObject => (anyOf(schemas).type ? anyOf(schemas) : TEXT);

/** `own` are the stubs written for the path. `others` take some of its requests too. */
export function describeOperation(
  method: string,
  path: string,
  own: readonly Described[],
  others: readonly Described[],
): JsonObject {
  const requests = own.map(({ request }) => request);
  const variables = [...path.matchAll(VARIABLE)].map(([, name = ''], at) => ({
    name,
    in: 'path',
    required: true,
    schema: common(requests.map((request) => request.variables[at] ?? TEXT)),
  }));
  const inputs = groups(
    requests.flatMap((request) => request.inputs),
    keyOf,
  ).map(([, all]): JsonObject => {
    const [{ name, in: where }] = all as [Input];
    const required = all.length === own.length + others.length && all.every(({ isRequired }) => isRequired);
    const schema = common(all.map((input) => input.schema));
    const takesEmpty = where === 'query' && schema.type !== 'string' && !required;
    return {
      name,
      in: where,
      ...(required ? { required } : {}),
      ...(takesEmpty ? { allowEmptyValue: true } : {}),
      schema,
    };
  });
  const bodies = groups(
    requests.flatMap(({ body }) => [...body]),
    ([type]) => type,
  ).map(([type, all]) => {
    const isShared = requests.every(({ body }) => body.size > 0);
    return [type, { schema: isShared ? anyOf(all.map(([, schema]) => schema)) : {} }];
  });
  if (bodies.length > 0 && requests.some(({ body }) => body.size === 0)) bodies.push([ANY_TYPE, { schema: {} }]);
  const parameters = [...new Map(variables.map((one) => [one.name, one])).values(), ...inputs];
  const responses = [...own, ...others].flatMap((one) => one.responses);
  // A row or a proxy can give any status, also one that is listed.
  const open = responses.filter(({ status }) => status === 'default');
  return {
    ...(parameters.length > 0 ? { parameters } : {}),
    ...(bodies.length > 0 && method !== 'GET' && method !== 'HEAD'
      ? { requestBody: { content: Object.fromEntries(bodies) } }
      : {}),
    responses: Object.fromEntries(
      groups(responses, ({ status }) => status).map(([status, all]) => [
        status,
        describeResponse(status, [...all, ...open]),
      ]),
    ),
  };
}

function describeResponse(status: string, all: readonly StubResponse[]): JsonObject {
  const names = groups(
    all.flatMap(({ headers }) => headers),
    (name) => name.toLowerCase(),
  ).map(([, [name = '']]) => name);
  const withBody = all.filter(({ type }) => type !== undefined);
  // An answer with no type, or none that is known, could be taken for any of the others.
  const isOpen = all.some(({ type }) => type === undefined || type === ANY_TYPE);
  const content = groups(withBody, ({ type }) => type ?? '').map(([type, same]) => {
    const example = same.find((one) => one.example !== undefined)?.example;
    const schemas = same.map(({ schema }) => schema).filter((schema) => schema !== undefined);
    const isKnown = schemas.length === same.length && !(isOpen && isJsonType(type));
    return [type, { ...(isKnown ? { schema: anyOf(schemas) } : {}), ...(example === undefined ? {} : { example }) }];
  });
  return {
    description: STATUS_CODES[status] ?? 'Any other answer',
    ...(names.length > 0 ? { headers: Object.fromEntries(names.map((name) => [name, { schema: TEXT }])) } : {}),
    ...(content.length > 0 ? { content: Object.fromEntries(content) } : {}),
  };
}
