import { isJsonObject } from '../../../base/formats/json/json.js';
import { checkExamples } from '../answers/check-examples.js';
import type { Contract } from '../contract.js';
import { nameOf, unlessFlawed } from '../operation.js';
import { type Loose, listIn, objectIn } from '../reading/loose-json.js';
import { routedPath } from '../router.js';
import { plainKeywords } from '../schemas/plain-keywords.js';

const HOLD_SCHEMAS = [
  'items',
  'additionalProperties',
  'not',
  'if',
  'then',
  'else',
  'prefixItems',
  'allOf',
  'oneOf',
  'anyOf',
];

/** Reads every operation and schema now, which a server puts off until each is used, so that the contract warns of all its flaws. */
export function findFlaws(contract: Contract): void {
  const { operations, schemas, warn } = contract;
  const seen = new Set<Loose>();
  const taken = new Map<string, string>();
  for (const operation of operations) {
    const name = nameOf(operation);
    const shape = `${operation.method} ${routedPath(operation.path).replace(/\{[^}]*\}/g, '{}')}`;
    if (taken.has(shape)) warn(`${name}: its requests go to ${taken.get(shape)}, which has the same path.`);
    else taken.set(shape, name);
    const signature = unlessFlawed(operation.signature);
    if (!signature) continue;
    const { parameters, body, responses } = signature;
    if (responses.length === 0) warn(`${name}: it has no responses, so it answers 200 with no body.`);
    for (const response of responses) unlessFlawed(() => checkExamples(contract, operation, response));
    const holders = [
      ...parameters,
      ...(body?.content ?? []),
      ...responses.flatMap((one) => [...one.headers, ...one.content]),
    ];
    const queue = holders.map(({ schema }) => schema);
    for (const schema of queue) {
      if (!isJsonObject(schema) || seen.has(schema)) continue;
      seen.add(schema);
      plainKeywords(schema, warn);
      const { $ref } = schema;
      if (typeof $ref === 'string') queue.push(unlessFlawed(() => schemas.references.target($ref)));
      queue.push(
        ...Object.values(objectIn(schema.properties)),
        ...HOLD_SCHEMAS.flatMap((key) => [schema[key], ...listIn(schema[key])]),
      );
    }
  }
}
