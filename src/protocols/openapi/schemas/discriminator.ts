import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { listIn, objectIn, textIn } from '../reading/loose-json.js';
import { type References, referenceName } from '../reading/references.js';
import type { Merged } from './merge.js';

/** Swagger 2.0 gives only the property's name. */
export const discriminatorName = ({ discriminator }: JsonObject): string | undefined =>
  textIn(discriminator) ?? textIn(objectIn(discriminator).propertyName);

function mappingOf({ discriminator }: JsonObject): [value: string, target: string][] {
  return Object.entries(objectIn(objectIn(discriminator).mapping)).map(([value, target]) => [value, String(target)]);
}

/** The branch that each value of a schema's discriminator stands for. */
export function branchesByValue(schema: JsonObject, branches: readonly JsonValue[]): Map<string, JsonValue> {
  const byName = new Map<string, JsonValue>();
  for (const branch of branches) {
    const { $ref, allOf } = objectIn(branch);
    const ref = textIn($ref ?? objectIn(listIn(allOf)[0]).$ref);
    if (ref !== undefined) byName.set(referenceName(ref), branch);
  }
  const byValue = new Map(byName);
  for (const [value, target] of mappingOf(schema)) {
    const branch = byName.get(referenceName(target));
    if (branch !== undefined) byValue.set(value, branch);
  }
  return byValue;
}

/** For each discriminator among a schema's parts, the value that names this schema. */
export function discriminatorValues({ parts, names }: Merged, references: References): Map<string, string> {
  const values = new Map<string, string>();
  for (const part of parts) {
    const property = discriminatorName(part);
    if (property === undefined) continue;
    const branchNames = [...branchesByValue({}, listIn(part.oneOf ?? part.anyOf)).keys()];
    const all = [...names.values()];
    const name = all.find((one) => branchNames.includes(one)) ?? all[0];
    const mapping = mappingOf(part);
    const [mapped] =
      mapping.find(([, target]) => referenceName(target) === name) ??
      mapping.find(([, target]) => parts.includes(objectIn(references.mapped(target)))) ??
      [];
    const value = mapped ?? name;
    if (value !== undefined) values.set(property, value);
  }
  return values;
}
