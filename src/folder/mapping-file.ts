import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../formats/json/json.js';
import { MockError } from '../problems/mock-error.js';
import { isError, type Problem } from '../problems/problem.js';
import { endpointOf, type RequestDefinition } from '../stubs/mapping.js';
import { stableId } from '../stubs/stable-id.js';
import type { Stub, StubCompiler } from '../stubs/stub.js';

/** One mapping of a file. */
export interface Entry {
  /** As written. */
  readonly json: JsonObject;
  /** The same as compact text, by which an unchanged mapping keeps its stub and its id. */
  readonly text: string;
  readonly origin: string;
  readonly stub: Stub | undefined;
  readonly problems: readonly Problem[];
}

export interface MappingFile {
  readonly entries: readonly Entry[];
  /** The object around the list, when the file has `mappings`. */
  readonly wrapper: JsonObject | undefined;
}

export function problemsOf(file: MappingFile): Problem[] {
  return file.entries.flatMap(({ problems }) => problems);
}

export function isSound(file: MappingFile): boolean {
  return !problemsOf(file).some(isError);
}

export function entryOf(stub: Stub): Entry {
  const json = stub.mapping as unknown as JsonObject;
  return { json, text: stringifyJson(json), origin: stub.origin, stub, problems: stub.problems };
}

export function fileText({ entries, wrapper }: MappingFile): string {
  const mappings = entries.map(({ json }) => json);
  const meta = wrapper?.meta === undefined ? undefined : { total: mappings.length };
  return `${stringifyJson(wrapper ? { ...wrapper, mappings, meta } : mappings[0], '  ')}\n`;
}

/** `GET /orders`, even for a mapping that has not been checked yet. */
export function roughEndpoint(json: JsonObject): string {
  return endpointOf(isJsonObject(json.request) ? (json.request as RequestDefinition) : {});
}

function mappingsIn(content: JsonValue, shownAs: string): JsonObject[] {
  const list = isJsonObject(content) && content.mappings !== undefined ? content.mappings : [content];
  const isMapping = (item: JsonValue): item is JsonObject =>
    isJsonObject(item) && (item.request !== undefined || item.response !== undefined);
  if (Array.isArray(list) && list.every(isMapping)) return list;
  const wrong =
    Array.isArray(list) && list[0] !== content ? `mappings.${list.findIndex((item) => !isMapping(item))}: ` : '';
  const shapes = 'A mapping is an object with "request" and "response", and several go in {"mappings": […]}.';
  throw new MockError(`${shownAs}: ${wrong}this is not a mapping. ${shapes}`);
}

/** Compiles what differs from `before`. A mapping with no id gets one from its file, method and URL, so an edit keeps it. */
export function compileMappingFile(
  content: JsonValue,
  shownAs: string,
  before: MappingFile | undefined,
  compileStub: StubCompiler,
): MappingFile {
  const mappings = mappingsIn(content, shownAs).map((json) => ({ json, text: stringifyJson(json) }));
  const wrapper = mappings[0]?.json === content ? undefined : (content as JsonObject);
  const byText = new Map(before?.entries.map((entry) => [entry.text, entry]));
  const unchanged = mappings.map(({ text }) => {
    const entry = byText.get(text);
    byText.delete(text);
    return entry;
  });
  const taken = new Set(unchanged.map((entry) => entry?.stub?.id));
  const counts = new Map<string, number>();
  const freeId = (endpoint: string): string => {
    const count = (counts.get(endpoint) ?? 0) + 1;
    counts.set(endpoint, count);
    const id = stableId(`${shownAs} ${endpoint} ${count}`);
    return taken.has(id) ? freeId(endpoint) : id;
  };
  const entries = mappings.map(({ json, text }, position): Entry => {
    const kept = unchanged[position];
    if (kept) return kept;
    const endpoint = roughEndpoint(json);
    const origin = mappings.length > 1 ? `${shownAs}: ${endpoint}` : shownAs;
    const { stub, problems } = compileStub(json, origin, freeId(endpoint));
    return { json, text, origin, stub, problems };
  });
  return { entries, wrapper };
}
