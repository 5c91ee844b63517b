import type { JsonObject, JsonValue } from '../../../base/formats/json/json.js';
import { type Loose, listIn, objectIn, textIn } from '../reading/loose-json.js';
import { type References, referenceName } from '../reading/references.js';
import { type Merged, merge } from './merge.js';

export interface Discriminator {
  readonly property: string;
  /** The branch that each value names. */
  readonly byValue: ReadonlyMap<string, JsonValue>;
  /** Every value that some branch takes. Undefined if a branch has none, so that no value can be ruled out. */
  readonly values: readonly string[] | undefined;
}

/** Swagger 2.0 gives only the property's name. */
export const discriminatorName = ({ discriminator }: JsonObject): string | undefined =>
  textIn(discriminator) ?? textIn(objectIn(discriminator).propertyName);

function mappingOf({ discriminator }: JsonObject): [value: string, target: string][] {
  return Object.entries(objectIn(objectIn(discriminator).mapping)).map(([value, target]) => [value, String(target)]);
}

/** The `$ref` of a branch, which authors wrap in `allOf` to put other keywords beside it. */
function referenceOf(branch: Loose): string | undefined {
  const { $ref, allOf } = objectIn(branch);
  return textIn($ref ?? objectIn(listIn(allOf)[0]).$ref);
}

/** The values that name the schema at `ref`: those that `holder` maps to it, and then its own name. */
function valuesFor(ref: string, holder: JsonObject, references: References): string[] {
  const schema = references.schemaAt(ref);
  const names = [...new Set([references.componentName(ref) ?? [], referenceName(ref)].flat())];
  const mapped = mappingOf(holder).filter(([, target]) => {
    const found = references.schemaAt(target);
    // A mapping that leads nowhere is common, and mostly has the right name at its end.
    return found ? found === schema : names.includes(referenceName(target));
  });
  return [...mapped.map(([value]) => value), ...names];
}

/** A branch's `$ref`, and those of the choices that it is made of. */
function referencesUnder(branch: JsonValue, references: References): string[] {
  const refs = new Set([referenceOf(branch) ?? []].flat());
  const add = ({ oneOf, anyOf }: JsonObject): void => {
    for (const inner of listIn(oneOf ?? anyOf)) for (const ref of [referenceOf(inner) ?? []].flat()) refs.add(ref);
  };
  add(objectIn(branch));
  for (const ref of refs) add(references.schemaAt(ref) ?? {});
  return [...refs];
}

/** The discriminator of a `oneOf` or `anyOf`: the one beside it, or that of a parent which all its branches have. */
export function discriminatorOf(
  schema: JsonObject,
  branches: readonly JsonValue[],
  references: References,
): Discriminator | undefined {
  const merged = branches.map((branch) => merge(branch, references));
  const isShared = (part: JsonObject): boolean =>
    merged.every(({ parts }) => parts.some(({ discriminator }) => discriminator === part.discriminator));
  // With one branch there is no choice, and a parent that stands as a branch may be any of its children.
  const isParent = (part: JsonObject): boolean =>
    branches.length > 1 && !branches.some((branch) => references.schemaAt(referenceOf(branch) ?? '') === part);
  const inherited = merged[0]?.parts.find(
    (part) => discriminatorName(part) !== undefined && isShared(part) && isParent(part),
  );
  const holder = discriminatorName(schema) === undefined ? inherited : schema;
  const property = holder && discriminatorName(holder);
  if (!holder || property === undefined) return undefined;

  const named = branches.map((branch) =>
    referencesUnder(branch, references).flatMap((ref) => valuesFor(ref, holder, references)),
  );
  const mappedValues = mappingOf(holder).map(([value]) => value);
  const byValue = new Map<string, JsonValue>();
  for (const value of named.flat()) {
    const [first, ...others] = branches.filter((_, at) => named[at]?.includes(value));
    const isMappedTo = (branch: JsonValue): boolean =>
      referencesUnder(branch, references).some((ref) => valuesFor(ref, holder, references)[0] === value);
    // Two files of one name, such as `index.yaml`, are not told apart by it.
    const branch = others.length === 0 ? first : mappedValues.includes(value) ? branches.find(isMappedTo) : undefined;
    if (branch !== undefined) byValue.set(value, branch);
  }
  // Many contracts have no mapping, and list each branch's value in its `enum`.
  const taken = branches.map((branch, at) => [
    ...(named[at] ?? []).filter((value) => byValue.get(value) === branch),
    ...(merge(merged[at]?.properties.get(property), references).values ?? []).map(String),
  ]);
  return {
    property,
    byValue,
    values: taken.every(({ length }) => length > 0) ? [...new Set(taken.flat())] : undefined,
  };
}

/** For each discriminator among a schema's parts, the value that names this schema. */
export function discriminatorValues({ parts, choices }: Merged, references: References): Map<string, string> {
  const values = new Map<string, string>();
  const refs = parts.flatMap(({ $ref }) => textIn($ref) ?? []);
  for (const holder of parts) {
    const property = discriminatorName(holder);
    if (property === undefined) continue;
    const isPart = (ref: string): boolean => parts.includes(references.schemaAt(ref) ?? {});
    const chosen = choices
      .flatMap(({ branches }) => branches.flatMap((one) => referenceOf(one) ?? []))
      .findLast(isPart);
    const [own] = chosen === undefined ? refs : [chosen];
    const [value] = own === undefined ? [] : valuesFor(own, holder, references);
    // A schema that the mapping lacks goes by the nearest parent that it has.
    const isSettled = chosen !== undefined || mappingOf(holder).some(([mapped]) => mapped === value);
    const [inherited] = isSettled ? [] : (mappingOf(holder).find(([, target]) => isPart(target)) ?? []);
    const name = inherited ?? value;
    if (name !== undefined) values.set(property, name);
  }
  return values;
}
