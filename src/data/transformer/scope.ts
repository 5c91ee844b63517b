import { MockError } from '../../base/errors/mock-error.js';
import { suggestion } from '../../base/errors/nearest.js';
import { isJsonObject, type JsonValue, ownValue } from '../../base/formats/json/json.js';
import { fieldPath } from '../model/names.js';
import { NULL_DATUM, spelledDatum, textDatum } from '../sql/datum.js';
import type { ResultColumn } from '../sql/dialect.js';
import type { Row } from '../sql/session.js';
import { compileBodyPath, dataOf, MOST_ITEMS, type RequestBody } from './body-paths.js';
import type { RequestValues } from './exchange.js';
import type { Parameter } from './parameter.js';
import type { Placeholder } from './placeholders.js';

/** The columns of a parent row by their labels, after `aliases`. */
export type Labels = ReadonlyMap<string, { readonly at: number; readonly column: ResultColumn }>;

/** What hides the request's parameters, nearest first: custom parameters and parent rows. */
export type Scope =
  | undefined
  | { readonly outer: Scope; readonly custom: ReadonlyMap<string, Parameter>; readonly row?: undefined }
  | { readonly outer: Scope; readonly labels: Labels; readonly row: Row };

/** A request with its parsed body. */
export interface Incoming {
  readonly request: RequestValues;
  body(): RequestBody;
}

/** Gives a parameter's items, or undefined if it is missing. */
export type Lookup = (scope: Scope, incoming: Incoming) => Parameter | undefined;

type RequestSource = (request: RequestValues, name: string) => readonly string[] | undefined;

function fromPath(request: RequestValues, name: string): readonly string[] | undefined {
  const value = request.path(name);
  return value === undefined ? undefined : [value];
}

const spelledItems = (texts: readonly string[] | undefined): Parameter | undefined =>
  texts?.slice(0, MOST_ITEMS).map(spelledDatum);

const REQUEST_SOURCES: Readonly<Record<string, RequestSource>> = {
  path: fromPath,
  query: (request, name) => request.query(name),
  headers: (request, name) => request.header(name.toLowerCase()),
  cookies: (request, name) => request.cookie(name),
  form: (request, name) => request.form(name),
};

/** The placeholders for the request's own address, which no parameter fills. */
export const ADDRESSES: ReadonlyMap<string, (request: RequestValues) => string> = new Map([
  ['request.url', (request: RequestValues): string => request.url()],
  ['request.baseUrl', (request: RequestValues): string => request.baseUrl()],
]);

export function compileLookup({ kind, reference }: Pick<Placeholder, 'kind' | 'reference'>): Lookup {
  if (kind === 'body') {
    const read = compileBodyPath(reference);
    return (_, incoming) => read(incoming.body());
  }
  const address = ADDRESSES.get(reference);
  if (address) return (_, { request }) => [textDatum(address(request))];
  const [, sourceName = '', name = ''] = /^request\.(\w+)\.(.+)$/s.exec(reference) ?? [];
  const source = Object.hasOwn(REQUEST_SOURCES, sourceName) ? REQUEST_SOURCES[sourceName] : undefined;
  if (source) return (_, { request }) => spelledItems(source(request, name));
  if (sourceName === 'token') return claimLookup(name);
  if (sourceName !== '') {
    throw new MockError(
      `\${${reference}}: a request has no "${sourceName}".${suggestion(sourceName, [...Object.keys(REQUEST_SOURCES), 'token'])}`,
    );
  }
  return (scope, { request }) =>
    findInScope(scope, reference) ??
    spelledItems(fromPath(request, reference) ?? request.query(reference) ?? request.form(reference));
}

/** A claim's own name may hold dots, as `https://example.com/roles` does. One that the token lacks is NULL. */
function claimLookup(name: string): Lookup {
  const path = name.split('.').flatMap(fieldPath);
  return (_, { request }) => {
    const claims = request.token?.();
    if (!claims) throw new MockError(`\${request.token.${name}} needs "signIn" in the configuration.`);
    const step = (value: JsonValue | undefined, key: string): JsonValue | undefined =>
      isJsonObject(value) ? ownValue(value, key) : undefined;
    return dataOf(ownValue(claims, name) ?? path.reduce(step, claims));
  };
}

function findInScope(innermost: Scope, name: string): Parameter | undefined {
  for (let scope = innermost; scope; scope = scope.outer) {
    if (scope.row) {
      const found = scope.labels.get(name);
      if (!found) continue;
      const cell = scope.row[found.at] ?? null;
      return [cell === null ? NULL_DATUM : found.column.datum(cell)];
    }
    const parameter = scope.custom.get(name);
    if (parameter) return parameter;
  }
  return undefined;
}
