import { isJsonObject, type JsonObject, type JsonValue, ownValue, setOwn } from '../../base/formats/json/json.js';
import type { Patterns, RequestPattern } from '../admin-types.js';
import { indentedJson } from '../exact-json.js';

export type Source = 'path' | 'query' | 'header' | 'cookie' | 'form';

export interface Field {
  readonly source: Source;
  readonly name: string;
  readonly value: string;
  /** What the stub demands of the value, such as `matches [0-9]+`. */
  readonly hint: string;
}

/** A request being filled in. */
export interface RequestDraft {
  readonly method: string;
  /** It may hold `{variables}` and a query. */
  readonly path: string;
  readonly fields: readonly Field[];
  readonly body: string;
}

const SOURCES: Readonly<Record<string, Source>> = {
  path: 'path',
  query: 'query',
  headers: 'header',
  cookies: 'cookie',
  form: 'form',
};

export const METHODS: readonly string[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

export const takesBody = (method: string): boolean => method !== 'GET' && method !== 'HEAD';

function patternFields(source: Source, patterns: Patterns = {}): Field[] {
  const wanted = Object.entries(patterns).filter(([, { absent }]) => !absent);
  return wanted.map(([name, given]) => {
    const pattern = (Array.isArray(given.hasExactly) && given.hasExactly.find(isJsonObject)) || given;
    const [operator = '', operand] = Object.entries(pattern)[0] ?? [];
    const value = String(pattern.equalTo ?? pattern.contains ?? '');
    return { source, name, value, hint: typeof operand === 'string' ? `${operator} ${operand}` : operator };
  });
}

function inputField(input: string, variables: readonly string[]): Field {
  const [, named = '', name = input] = /^request\.(\w+)\.(.+)$/.exec(input) ?? [];
  return { source: SOURCES[named] ?? (variables.includes(name) ? 'path' : 'query'), name, value: '', hint: '' };
}

/** An object with a place for each path such as `$.customer.id`. */
function jsonSkeleton(paths: readonly string[]): JsonValue {
  const root: JsonObject = {};
  for (const path of paths) {
    const names = [...path.matchAll(/\.([^.[(*]+)|\['([^']+)'\]/g)].map(([, bare, quoted]) => bare ?? quoted ?? '');
    let holder = root;
    for (const [index, name] of names.entries()) {
      if (!isJsonObject(ownValue(holder, name))) setOwn<JsonValue>(holder, name, index === names.length - 1 ? '' : {});
      holder = holder[name] as JsonObject;
    }
  }
  return root;
}

function xmlSkeleton(paths: readonly string[]): string {
  const elements = (path: string): string[] => path.split('/').filter((step) => /^[\p{L}_][\p{L}\w.-]*$/u.test(step));
  const write = (tree: JsonValue, margin: string): string =>
    Object.entries(isJsonObject(tree) ? tree : {})
      .map(
        ([name, inside]) =>
          `${margin}<${name}>${inside ? `\n${write(inside, `${margin}  `)}\n${margin}` : ''}</${name}>`,
      )
      .join('\n');
  const tree = jsonSkeleton(
    paths.map((path) =>
      elements(path)
        .map((name) => `['${name}']`)
        .join(''),
    ),
  );
  return write(Object.keys(tree ?? {}).length > 1 ? { request: tree } : tree, '');
}

function sampleBody(patterns: readonly JsonObject[], inputs: readonly string[]): string {
  const whole = patterns.map((pattern) => pattern.equalToJson ?? pattern.equalToXml ?? pattern.equalTo).find(Boolean);
  if (whole) return typeof whole === 'string' ? whole : indentedJson(whole);
  const expressions = patterns.map((pattern) => pattern.matchesJsonPath ?? pattern.matchesXPath);
  const paths = [
    ...inputs.map((input) => input.slice(2, -1).trim()),
    ...expressions.map((found) => String((isJsonObject(found) ? found.expression : found) ?? '')),
  ];
  const jsonPaths = paths.filter((path) => path.startsWith('$')).map((path) => path.replace(/\[\?.*/, ''));
  return jsonPaths.length > 0
    ? indentedJson(jsonSkeleton(jsonPaths))
    : xmlSkeleton(paths.filter((path) => path.startsWith('/')));
}

/** `inputs` are the placeholders of the stub's SQL. */
export function draftFor(request: RequestPattern, inputs: readonly string[]): RequestDraft {
  const literalStart = (request.urlPathPattern ?? request.urlPattern ?? '/')
    .replace(/^\^/, '')
    .replace(/[.[(\\*+?{|$].*/, '');
  const path = request.url ?? request.urlPath ?? request.urlPathTemplate ?? (literalStart || '/');
  const variables = [...(request.urlPathTemplate ?? '').matchAll(/\{([^}]+)\}/g)].map(([, name = '']) => name);
  const login = request.basicAuthCredentials;
  const basic = login && btoa(String.fromCharCode(...new TextEncoder().encode(`${login.username}:${login.password}`)));
  const all = [
    ...patternFields('path', request.pathParameters),
    ...variables.map((name) => inputField(name, variables)),
    ...patternFields('query', request.queryParameters),
    ...patternFields('header', { ...request.headers, ...(basic && { Authorization: { equalTo: `Basic ${basic}` } }) }),
    ...patternFields('cookie', request.cookies),
    ...patternFields('form', request.formParameters),
    ...inputs.filter((input) => !input.startsWith('@')).map((input) => inputField(input, variables)),
  ];
  const key = ({ source, name }: Field): string => `${source} ${source === 'header' ? name.toLowerCase() : name}`;
  const fields = all
    .filter((field, index) => all.findIndex((other) => key(other) === key(field)) === index)
    .filter(({ source, name }) => source !== 'path' || variables.includes(name));
  const body = sampleBody(
    request.bodyPatterns ?? [],
    inputs.filter((input) => input.startsWith('@')),
  );
  const method = request.method && request.method !== 'ANY' ? request.method : body ? 'POST' : 'GET';
  return { method, path, fields, body };
}
