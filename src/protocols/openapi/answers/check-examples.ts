import type { Contract } from '../contract.js';
import { isJsonType } from '../media-types.js';
import { type Examples, nameOf, type Operation, type Response } from '../operation.js';
import type { Loose } from '../reading/loose-json.js';
import { faultText } from '../schemas/faults.js';
import { typed } from '../validation/typed-text.js';
import { exampleValue } from './body-text.js';

const labelled = ({ first, firstName, named }: Examples): [label: string, example: Loose][] => [
  ...(firstName !== undefined ? [] : [['the example', first] as [string, Loose]]),
  ...[...named].map(([name, example]): [string, Loose] => [`the example "${name}"`, example]),
];

/** Warns of each example of a response that breaks its own schema. It is still sent as written. */
export function checkExamples({ schemas, warn }: Contract, operation: Operation, response: Response): void {
  const check = (subject: string, schema: Loose, value: Loose): void => {
    const [fault] = (value === undefined ? undefined : schemas.faults(schema, value, 'response')) ?? [];
    if (fault) warn(`${nameOf(operation)}: ${subject} breaks its schema: ${faultText(fault)}.`);
  };
  for (const { type, schema, examples } of response.content) {
    for (const [label, example] of labelled(examples)) {
      // Text in another media type, such as XML, is the body itself and not a value of the schema.
      if (example === undefined || (typeof example === 'string' && !isJsonType(type))) continue;
      check(`${label} of ${response.status}`, schema, exampleValue(schemas, schema, type, example));
    }
  }
  for (const { name, schema, examples } of response.headers) {
    for (const [label, example] of labelled(examples)) {
      if (example === undefined) continue;
      const value = typed(schemas, schema, typeof example === 'object' ? example : String(example));
      check(`${label} of the header "${name}" of ${response.status}`, schema, value);
    }
  }
}
