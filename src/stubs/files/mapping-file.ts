import fs from 'node:fs/promises';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { readTextFile } from '../../base/formats/text/read-file.js';
import { isYamlName } from '../../base/formats/yaml/read-yaml-file.js';
import { endpointOf, type RequestDefinition } from '../mapping.js';
import type { Stub, StubCompiler } from '../stub.js';
import type { Entry, StubFile, StubKind } from './stub-file.js';
import { writeAtomically } from './write-atomically.js';

/** `GET /orders`, even for a mapping that has not been checked yet. */
export function roughEndpoint(json: JsonObject): string {
  return endpointOf(isJsonObject(json.request) ? (json.request as RequestDefinition) : {});
}

export function mappingKind(compile: StubCompiler): StubKind<Stub> {
  return {
    folder: 'mappings',
    rootFile: 'stub-mappings.yaml',
    listKey: 'mappings',
    ownKey: 'request',
    isStub: (json) => json.request !== undefined || json.response !== undefined,
    shapes: 'A mapping is an object with "request" and "response", and several go in {"mappings": […]}.',
    nameOf: roughEndpoint,
    compile: (json, origin, id) => compile(withoutSavedOrder(json), origin, id),
  };
}

/** WireMock counts its `insertionIndex` from 0, and ignores it in a file. Ours is a time, so the two cannot be confused. */
export const LOWEST_SAVED_ORDER = 1e12;

/** Where an added stub ranked when it was saved. Undefined for one that was written by hand or by WireMock. */
export function savedOrderOf({ insertionIndex: order }: JsonObject): number | undefined {
  return typeof order === 'number' && order >= LOWEST_SAVED_ORDER ? order : undefined;
}

/** The order belongs to the file, so the admin API shows a saved stub as it was sent. */
function withoutSavedOrder(json: JsonObject): JsonObject {
  const { insertionIndex: _order, ...mapping } = json;
  return savedOrderOf(json) === undefined ? json : mapping;
}

export function entryOf(stub: Stub, order?: number): Entry<Stub> {
  const mapping = stub.mapping as unknown as JsonObject;
  const json = order === undefined ? mapping : { ...mapping, insertionIndex: order };
  return { json, text: stringifyJson(json), origin: stub.origin, stub, problems: stub.problems };
}

export function fileOf(stub: Stub, order?: number): StubFile<Stub> {
  return { entries: [entryOf(stub, order)], wrapper: undefined, warnings: [] };
}

function contentOf({ entries, wrapper }: StubFile<Stub>): JsonValue {
  const mappings = entries.map(({ json }) => json);
  if (!wrapper && mappings[0]) return mappings[0];
  return { ...wrapper, mappings, ...(wrapper?.meta === undefined ? {} : { meta: { total: mappings.length } }) };
}

/** A file that loses its last mapping goes, unless it `hidesAnother` of its name or may hold comments on a list. */
export async function writeMappingFile(place: string, file: StubFile<Stub>, hidesAnother: boolean): Promise<void> {
  const isYaml = isYamlName(place);
  if (file.entries.length === 0 && !hidesAnother && !(isYaml && file.wrapper)) return fs.rm(place, { force: true });
  if (!isYaml) return writeAtomically(place, `${stringifyJson(contentOf(file), '  ')}\n`);
  const { updateYaml } = await import('../../base/formats/yaml/update-yaml.js');
  await writeAtomically(place, updateYaml(await readTextFile(place, 'it'), contentOf(file)));
}
