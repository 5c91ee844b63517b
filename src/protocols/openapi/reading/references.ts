import { MockError } from '../../../base/errors/mock-error.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { atPointer, type Loose, objectIn } from './loose-json.js';

/** What each `$ref` of a contract leads to. A contract is never expanded, so circles cost nothing. */
export class References {
  /** `targets` is by the text of a `$ref`, which is spelt from the main file. An error says why it leads nowhere. */
  constructor(
    readonly root: JsonObject,
    private readonly targets: ReadonlyMap<string, JsonValue | MockError>,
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

  /** The schema that a discriminator's `mapping` names, by reference or by name. */
  mapped(text: string): Loose {
    const target = this.targets.get(text);
    if (target !== undefined && !(target instanceof MockError)) return target;
    return atPointer(this.root, text.startsWith('#/') ? text : `/components/schemas/${text}`);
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
