import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../../../base/formats/json/json.js';
import { type Loose, objectIn } from './loose-json.js';

export interface ExampleFile {
  readonly bytes: Buffer;
  /** What a JSON or YAML file holds; of any other, its text. */
  readonly value: JsonValue;
}

/** What each `$ref` of a contract leads to. A contract is never expanded, so circles cost nothing. */
export class References {
  private componentNames: Map<JsonObject | undefined, string> | undefined;

  /** `targets` is by the text of a `$ref`, which is spelt from the main file. An error says why it leads nowhere. */
  constructor(
    readonly root: JsonObject,
    private readonly targets: ReadonlyMap<string, JsonValue | MockError>,
    private readonly exampleFiles: ReadonlyMap<JsonObject, ExampleFile>,
  ) {}

  /** OpenAPI 3.1 reads the keywords beside a `$ref`. Earlier versions ignore them. */
  get readsSiblings(): boolean {
    return /^3\.[1-9]/.test(String(this.root.openapi));
  }

  target(ref: string): JsonValue {
    const target = this.targets.get(ref) ?? new MockError(`$ref "${ref}" leads nowhere.`);
    if (target instanceof MockError) throw target;
    return target;
  }

  /** A parameter, response or the like, wherever it is written out. */
  follow(value: Loose): JsonObject {
    const passed = new Set<string>();
    let object = objectIn(value);
    while (typeof object.$ref === 'string') {
      if (passed.has(object.$ref)) throw new MockError(`$ref "${object.$ref}" leads back to itself.`);
      passed.add(object.$ref);
      object = objectIn(this.target(object.$ref));
    }
    return object;
  }

  /** An example is data, but one that is only a `$ref` is usually meant as one. */
  example(value: Loose): Loose {
    if (!isLoneReference(value)) return value;
    const target = this.targets.get(value.$ref);
    return target === undefined || target instanceof MockError ? value : target;
  }

  /** The file of an Example Object's `externalValue`, if it could be read. */
  exampleFile(example: JsonObject): ExampleFile | undefined {
    return this.exampleFiles.get(example);
  }

  /** The schema that a reference or a component's name stands for, however it is spelt. */
  schemaAt(text: string): JsonObject | undefined {
    const passed = new Set<Loose>();
    let schema: Loose | MockError = this.targets.get(text) ?? ownValue(this.components, text);
    while (!(schema instanceof MockError) && isJsonObject(schema) && !passed.has(schema)) {
      passed.add(schema);
      if (typeof schema.$ref !== 'string' || (this.readsSiblings && !isLoneReference(schema))) return schema;
      schema = this.targets.get(schema.$ref);
    }
    return undefined;
  }

  /** The name under which the contract lists the schema at a reference. */
  componentName(ref: string): string | undefined {
    this.componentNames ??= new Map(Object.keys(this.components).map((name) => [this.schemaAt(name), name]));
    const schema = this.schemaAt(ref);
    return schema && !ref.startsWith('#/') ? this.componentNames.get(schema) : undefined;
  }

  private get components(): JsonObject {
    return objectIn(objectIn(this.root.components).schemas ?? this.root.definitions);
  }
}

export function isLoneReference(value: Loose): value is { $ref: string } {
  return isJsonObject(value) && typeof value.$ref === 'string' && Object.keys(value).length === 1;
}

/** `Pet`, for `#/components/schemas/Pet` and for `schemas/Pet.yaml`. */
export function referenceName(ref: string): string {
  const last = ref.replace(/#$/, '').split('/').at(-1) ?? '';
  return last.replace(/\.(?:json|ya?ml)$/i, '');
}
