import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import type { DescribedOperation, Describing } from '../../../data/rows/description.js';
import type { Stub } from '../../../stubs/stub.js';
import { VARIABLE } from '../router.js';
import type { CellSchema } from '../shapes/json-schemas.js';
import { TEXT } from './csv-inputs.js';
import type { Described } from './describe-operation.js';
import { type Input, keyOf, stubRequest } from './stub-request.js';

/**
 * The operations of a stub with `table` or `api`, if its protocol can describe them. It adds the schemas that they
 * refer to. Where another stub shows a table otherwise, this one's names get a number.
 */
export function tableOperations(
  stub: Stub,
  cellSchema: CellSchema,
  schemas: Map<string, JsonObject>,
): readonly DescribedOperation[] | undefined {
  for (let number = 1; ; number++) {
    const own = new Map<string, JsonObject>();
    const names = new Map<string, string>();
    const describing: Describing = {
      cell: ({ type }, table) => cellSchema(type, table.name),
      named(table, make): JsonObject {
        let name = names.get(table);
        if (name === undefined) {
          for (name = table.replace(/[^\w.-]+/g, '_') + (number > 1 ? number : ''); own.has(name); ) name += '_';
          names.set(table, name);
          own.set(name, {}).set(name, make());
        }
        return { $ref: `#/components/schemas/${name}` };
      },
    };
    const operations = stub.csv?.describe?.(describing);
    if ([...own].some(([name, schema]) => stringifyJson(schemas.get(name) ?? schema) !== stringifyJson(schema)))
      continue;
    for (const [name, schema] of own) schemas.set(name, schema);
    return operations;
  }
}

export function describedAt(stub: Stub, template: string, operation: DescribedOperation | undefined): Described {
  const { variables = {}, query = {}, body, responses = [] } = operation ?? {};
  // What its matchers and its own SQL read.
  const read = new Map(stub.csv?.inputs().flatMap((name) => (name.startsWith('request.') ? [[name, TEXT]] : [])));
  const inputs = [
    ...stubRequest(stub, { named: read, filters: new Map(), jsonBody: undefined, readsXml: false }).inputs,
    ...Object.entries(query).map(([name, schema]): Input => ({ name, in: 'query', schema, isRequired: false })),
  ];
  return {
    request: {
      variables: [...template.matchAll(VARIABLE)].map(([, name = '']) => variables[name] ?? TEXT),
      inputs: [...new Map(inputs.toReversed().map((input) => [keyOf(input), input])).values()].reverse(),
      body: new Map(body ? [['application/json', body]] : []),
    },
    responses: responses.map(({ status, type, schema, headers }) => ({
      status: String(status),
      type,
      schema,
      headers,
    })),
  };
}
