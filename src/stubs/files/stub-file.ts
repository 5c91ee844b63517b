import { MockError } from '../../base/errors/mock-error.js';
import { isError, type Problem } from '../../base/errors/problem.js';
import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../base/formats/json/json.js';
import { stableId } from '../stable-id.js';

export interface Identified {
  readonly id: string;
  readonly origin: string;
}

/** A kind of stub that is kept in files. */
export interface StubKind<Stub extends Identified> {
  /** In the root, and in a profile. */
  readonly folder: string;
  /** One more file, beside the folder. */
  readonly rootFile?: string;
  /** The key of the list, in a file that holds several. */
  readonly listKey: string;
  /** A YAML file with neither this key nor `listKey` is someone else's, and is passed over. */
  readonly ownKey: string;
  isStub(json: JsonObject): boolean;
  /** Describes a valid stub, for the error about a file that holds something else. */
  readonly shapes: string;
  /** Such as `GET /orders`, even for a stub that has not been checked yet. */
  nameOf(json: JsonObject): string;
  compile(
    json: JsonObject,
    origin: string,
    fallbackId: string,
  ): { readonly stub: Stub | undefined; readonly problems: readonly Problem[] };
}

/** One stub of a file. */
export interface Entry<Stub> {
  /** As written. */
  readonly json: JsonObject;
  /** The same as compact text, by which an unchanged stub stays the same object, with its id. */
  readonly text: string;
  readonly origin: string;
  readonly stub: Stub | undefined;
  readonly problems: readonly Problem[];
}

export interface StubFile<Stub> {
  readonly entries: readonly Entry<Stub>[];
  /** The object around the list, when the file has one. */
  readonly wrapper: JsonObject | undefined;
  /** About the file as a whole. */
  readonly warnings: readonly string[];
}

export function problemsOf({ entries, warnings }: StubFile<unknown>): Problem[] {
  const own = warnings.map((message): Problem => ({ severity: 'warning', message }));
  return [...own, ...entries.flatMap(({ problems }) => problems)];
}

export function isSound(file: StubFile<unknown>): boolean {
  return !problemsOf(file).some(isError);
}

function stubsIn(content: JsonValue, shownAs: string, kind: StubKind<Identified>): JsonObject[] {
  const list = isJsonObject(content) && content[kind.listKey] !== undefined ? content[kind.listKey] : [content];
  const isStub = (item: JsonValue): item is JsonObject => isJsonObject(item) && kind.isStub(item);
  if (Array.isArray(list) && list.every(isStub)) return list;
  const wrong =
    Array.isArray(list) && list[0] !== content ? `${kind.listKey}.${list.findIndex((item) => !isStub(item))}: ` : '';
  throw new MockError(`${shownAs}: ${wrong}this is not a mapping. ${kind.shapes}`);
}

/** Compiles what differs from `before`. A stub with no id gets one from its file and its name, so an edit keeps it. */
export function compileStubFile<Stub extends Identified>(
  { value, warnings }: { readonly value: JsonValue; readonly warnings: readonly string[] },
  shownAs: string,
  before: StubFile<Stub> | undefined,
  kind: StubKind<Stub>,
): StubFile<Stub> {
  const written = stubsIn(value, shownAs, kind).map((json) => ({ json, text: stringifyJson(json) }));
  const wrapper = written[0]?.json === value ? undefined : (value as JsonObject);
  const byText = new Map(before?.entries.map((entry) => [entry.text, entry]));
  const unchanged = written.map(({ text }) => {
    const entry = byText.get(text);
    byText.delete(text);
    return entry;
  });
  const taken = new Set(unchanged.map((entry) => entry?.stub?.id));
  const counts = new Map<string, number>();
  const freeId = (name: string): string => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    const id = stableId(`${shownAs} ${name} ${count}`);
    return taken.has(id) ? freeId(name) : id;
  };
  const entries = written.map(({ json, text }, position): Entry<Stub> => {
    const kept = unchanged[position];
    if (kept) return kept;
    const name = kind.nameOf(json);
    const origin = written.length > 1 ? `${shownAs}: ${name}` : shownAs;
    const { stub, problems } = kind.compile(json, origin, freeId(name));
    return { json, text, origin, stub, problems };
  });
  return { entries, wrapper, warnings };
}
