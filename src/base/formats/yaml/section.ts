import { MockError } from '../../errors/mock-error.js';
import { suggestion } from '../../errors/nearest.js';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../json/json.js';
import type { ParsedYaml } from './parse-yaml.js';
import { readYamlFile } from './read-yaml-file.js';

interface Layer {
  readonly shownAs: string;
  readonly yaml: ParsedYaml;
  readonly object: JsonObject;
}

/**
 * One object of a YAML file of settings, or of several files laid over each other key by key. Every value is text as
 * written, and a null takes away what lies under it. A fault names the file, line and path, and never the value.
 */
export class Section {
  private constructor(
    /** The uppermost comes first. */
    private readonly layers: readonly Layer[],
    private readonly path: readonly string[],
  ) {}

  static async read(file: string, shownAs: string): Promise<Section> {
    const yaml = await readYamlFile(file, shownAs, { asText: true });
    const object = yaml.value ?? {};
    if (!isJsonObject(object)) throw new MockError(`${shownAs}: it must hold keys with values, as in "key: value".`);
    return new Section([{ shownAs, yaml, object }], []);
  }

  under(other: Section): Section {
    return new Section([...other.layers, ...this.layers], this.path);
  }

  /** What the uppermost file that has this section says, without the others. */
  uppermost(): Section {
    return new Section(this.layers.slice(0, 1), this.path);
  }

  keys(): string[] {
    return [...new Set(this.layers.toReversed().flatMap(({ object }) => Object.keys(object)))];
  }

  has(key: string): boolean {
    return this.value(key) !== undefined;
  }

  text(key: string): string | undefined {
    const value = this.value(key);
    if (value === undefined || typeof value === 'string') return value;
    throw this.fault(key, 'must be one value, but is a list or an object. If it is text, put it in quotes.');
  }

  requiredText(key: string): string {
    const text = this.text(key);
    if (text === undefined || text === '') throw this.fault(key, 'is missing.');
    return text;
  }

  /** An empty section where there is none. */
  section(key: string): Section {
    const layers: Layer[] = [];
    for (const layer of this.layers) {
      const object = ownValue(layer.object, key);
      if (object === null) break;
      if (object === undefined || object === '') continue;
      if (!isJsonObject(object))
        throw new Section([layer], this.path).fault(key, 'must hold keys with values, indented below it.');
      layers.push({ ...layer, object });
    }
    return new Section(layers, [...this.path, key]);
  }

  /** A message for each key that is not one of `known`. */
  unknownKeys(known: readonly string[]): string[] {
    const unknown = this.keys().filter((key) => !known.includes(key));
    return unknown.map((key) => `${this.placeOf(key)}: unknown key, which is ignored.${suggestion(key, known)}`);
  }

  placeOf(key: string): string {
    const layer = this.layerOf(key) ?? this.layers.at(-1);
    const path = [...this.path, key];
    return `${layer ? `${layer.shownAs} line ${layer.yaml.lineOf(path)}: ` : ''}${path.join('.')}`;
  }

  fault(key: string, cause: string): MockError {
    return new MockError(`${this.placeOf(key)}: ${cause}`);
  }

  private layerOf(key: string): Layer | undefined {
    return this.layers.find(({ object }) => Object.hasOwn(object, key));
  }

  private value(key: string): JsonValue | undefined {
    return this.layerOf(key)?.object[key] ?? undefined;
  }
}
