import path from 'node:path';
import { MockError, messageOf } from '../../../base/errors/mock-error.js';
import type { Problem } from '../../../base/errors/problem.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../../../base/formats/json/json.js';
import { percentDecode } from '../../../stubs/url-encoding.js';
import { atPointer, type Loose, objectIn } from './loose-json.js';
import { type ExampleFile, isLoneReference, References } from './references.js';

export interface FileReader {
  readDocument(file: string): Promise<JsonValue>;
  readExample(file: string): Promise<ExampleFile>;
}

/** A value, and what a `$ref` inside it is relative to. */
interface Site {
  readonly value: Loose;
  readonly file: string;
  /** The nearest schema that has an `$id`. */
  readonly resource: JsonObject | undefined;
}

interface Found extends Site {
  readonly value: JsonObject;
  /** The key of `value` that holds the reference. */
  readonly key: string;
  readonly ref: string;
  readonly place: string;
  /** What stands in an example or in a discriminator's mapping may be no reference at all. */
  readonly kind: 'reference' | 'example' | 'mapping';
}

/** The keys of these are the author's names, so `default` or `example` there is no keyword. */
const NAME_MAPS = new Set(
  `properties patternProperties definitions $defs schemas responses parameters examples headers requestBodies
  securitySchemes encoding`.split(/\s+/),
);
const DATA_KEYS = new Set(['example', 'value', 'default', 'enum', 'const']);
/** A discriminator's mapping may also give a component's name. */
const IS_REFERENCE = /[#/]|\.(?:json|ya?ml)$/i;
const IS_URL = /^(?:[a-z][a-z\d+.-]+:|\/\/)/i;
const NEVER_CALLED = 'it is a URL, which is never called. Save it as a file.';

/** Finds every `$ref` that the contract reaches and reads the files that they name. One that is broken stops no other. */
export async function readReferences(
  root: JsonObject,
  mainFile: string,
  { readDocument, readExample }: FileReader,
): Promise<{ references: References; problems: Problem[] }> {
  const documents = new Map([[mainFile, Promise.resolve<JsonValue>(root)]]);
  const targets = new Map<string, JsonValue | MockError>();
  const problems: Problem[] = [];
  const seen = new Set<object>();
  /** By `$id`, and by `#` and `$anchor`. */
  const named = new Map<string, Site>();
  const queue: Found[] = [];
  const externalExamples: Found[] = [];
  const resources = new Map<JsonObject, number>();

  const walk = (value: Loose, file: string, outer: JsonObject | undefined, place: string, holdsNames = false): void => {
    if ((!isJsonObject(value) && !Array.isArray(value)) || seen.has(value)) return;
    seen.add(value);
    if (Array.isArray(value)) {
      for (const [at, item] of value.entries()) walk(item, file, outer, `${place}.${at}`);
      return;
    }
    const resource = typeof value.$id === 'string' ? value : outer;
    if (typeof value.$id === 'string') named.set(value.$id, { value, file, resource });
    if (typeof value.$anchor === 'string') named.set(`#${value.$anchor}`, { value, file, resource });
    const site = { value, file, resource, place };
    if (typeof value.$ref === 'string') queue.push({ ...site, key: '$ref', ref: value.$ref, kind: 'reference' });
    if (typeof value.externalValue === 'string' && value.value === undefined)
      externalExamples.push({ ...site, key: 'externalValue', ref: value.externalValue, kind: 'example' });
    const mapping = objectIn(objectIn(value.discriminator).mapping);
    for (const [key, ref] of Object.entries(mapping)) {
      if (typeof ref === 'string' && IS_REFERENCE.test(ref) && !seen.has(mapping))
        queue.push({ ...site, value: mapping, key, ref, kind: 'mapping' });
    }
    for (const key of Object.keys(value)) {
      const item = value[key];
      if (typeof item !== 'object' || (!holdsNames && key.startsWith('x-'))) continue;
      const inner = place === '' ? key : `${place}.${key}`;
      if (holdsNames || !(DATA_KEYS.has(key) || (key === 'examples' && Array.isArray(item)))) {
        walk(item, file, resource, inner, !holdsNames && NAME_MAPS.has(key));
      } else if (isLoneReference(item) && !seen.has(item)) {
        seen.add(item);
        queue.push({ value: item, file, resource, key: '$ref', ref: item.$ref, place: inner, kind: 'example' });
      }
    }
  };

  const locate = async ({ file, resource }: Found, address: string, fragment: string): Promise<Site> => {
    let site = address === '' ? undefined : named.get(address);
    if (!site && address === '' && resource && atPointer(resource, fragment) !== undefined) {
      site = { value: resource, file, resource };
    }
    if (!site) {
      if (IS_URL.test(address)) throw new MockError(NEVER_CALLED);
      const other = address === '' ? file : path.resolve(path.dirname(file), percentDecode(address));
      if (!documents.has(other)) documents.set(other, readDocument(other));
      site = { value: await documents.get(other), file: other, resource: undefined };
    }
    const isPointer = fragment === '' || fragment.startsWith('/');
    const found = isPointer ? { ...site, value: atPointer(site.value, fragment) } : named.get(`#${fragment}`);
    if (found?.value === undefined) throw new MockError('nothing is there.');
    return found;
  };

  /** One spelling for one target, whichever file the reference is in. */
  const keyOf = ({ ref, file, resource }: Found, address: string): string => {
    if (address === '' && resource) {
      if (!resources.has(resource)) resources.set(resource, resources.size);
      return `$id-${resources.get(resource)}${ref}`;
    }
    if (file === mainFile || IS_URL.test(address)) return ref;
    const other = address === '' ? file : path.resolve(path.dirname(file), address);
    return path.relative(path.dirname(mainFile), other).replaceAll(path.sep, '/') + ref.slice(address.length);
  };

  walk(root, mainFile, undefined, '');
  // The queue grows as targets are walked.
  for (const found of queue) {
    const [address = '', fragment = ''] = found.ref.split('#');
    const key = keyOf(found, address);
    if (!targets.has(key)) {
      try {
        const site = await locate(found, address, percentDecode(fragment));
        targets.set(key, site.value ?? null);
        if (found.kind !== 'example') walk(site.value, site.file, site.resource, key);
      } catch (error) {
        if (found.kind !== 'reference') continue;
        const message = `$ref "${found.ref}": ${messageOf(error)}`;
        targets.set(key, new MockError(message));
        problems.push({ severity: IS_URL.test(address) ? 'error' : 'warning', message: `${found.place}: ${message}` });
      }
    }
    found.value[found.key] = key;
  }

  const exampleFiles = new Map<JsonObject, ExampleFile>();
  for (const { value, file, ref, place } of externalExamples) {
    try {
      if (IS_URL.test(ref)) throw new MockError(NEVER_CALLED);
      exampleFiles.set(value, await readExample(path.resolve(path.dirname(file), percentDecode(ref))));
    } catch (error) {
      problems.push({ severity: 'warning', message: `${place}: externalValue "${ref}": ${messageOf(error)}` });
    }
  }
  return { references: new References(root, targets, exampleFiles), problems };
}
