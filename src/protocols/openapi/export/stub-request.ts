import type { JsonObject } from '../../../base/formats/json/json.js';
import type { NamedPatterns } from '../../../stubs/mapping.js';
import type { Stub } from '../../../stubs/stub.js';
import { parseFields } from '../../../stubs/url-encoding.js';
import { essenceOf, FORM_TYPE, isJsonType } from '../media-types.js';
import type { Location } from '../operation.js';
import { VARIABLE } from '../router.js';
import { type CsvInputs, TEXT } from './csv-inputs.js';
import { pathOf } from './paths.js';

export interface Input {
  readonly name: string;
  readonly in: Location;
  readonly schema: JsonObject;
  readonly isRequired: boolean;
}

/** What one stub takes. */
export interface StubRequest {
  /** The schemas of the path's variables, in order. */
  readonly variables: readonly JsonObject[];
  readonly inputs: readonly Input[];
  /** Media type to schema. Empty if the stub does not look at the body. */
  readonly body: ReadonlyMap<string, JsonObject>;
}

const SOURCES: Readonly<Record<string, Location>> = { query: 'query', headers: 'header', cookies: 'cookie' };
/** The operators that no missing value can satisfy. */
const NEED_A_VALUE = ['equalTo', 'contains', 'matches', 'equalToJson', 'hasExactly', 'includes', 'before', 'after'];

function matched(where: Location, patterns: NamedPatterns = {}): Input[] {
  return Object.entries(patterns).map(([name, pattern]) => ({
    name,
    in: where,
    schema: pattern.hasExactly || pattern.includes ? { type: 'array', items: TEXT } : TEXT,
    isRequired: NEED_A_VALUE.some((operator) => pattern[operator] !== undefined),
  }));
}

function bodyOf({ mapping: { request } }: Stub, csv: CsvInputs | undefined): Map<string, JsonObject> {
  const uses = (operators: RegExp): boolean =>
    request.bodyPatterns?.some((one) => Object.keys(one).some((key) => operators.test(key))) ?? false;
  const body = new Map<string, JsonObject>();
  if (csv?.jsonBody || uses(/Json/)) body.set('application/json', csv?.jsonBody ?? {});
  if (csv?.readsXml || uses(/Xml|XPath/))
    body.set('application/xml', {}).set('text/xml', {}).set('application/*+xml', {});
  const named = [...(csv?.named ?? [])].flatMap(([name, schema]) =>
    name.startsWith('request.form.') ? [[name.slice(13), schema.type === 'array' ? schema : TEXT]] : [],
  );
  const fields = [...Object.keys(request.formParameters ?? {}).map((name) => [name, TEXT]), ...named];
  if (fields.length > 0)
    body.set(FORM_TYPE, { type: 'object', properties: Object.fromEntries(fields), additionalProperties: true });
  if (request.multipartPatterns) body.set('multipart/*', {});
  if (body.size === 0 && request.bodyPatterns) body.set('*/*', {});
  const [, demanded] = Object.entries(request.headers ?? {}).find(([name]) => /^content-type$/i.test(name)) ?? [];
  if (demanded && body.size > 0) {
    const type = typeof demanded.equalTo === 'string' ? essenceOf(demanded.equalTo) : '*/*';
    if (!body.has(type)) body.set(type, (isJsonType(type) && csv?.jsonBody) || {});
  }
  return body;
}

export function stubRequest(stub: Stub, csv: CsvInputs | undefined): StubRequest {
  const { request } = stub.mapping;
  const path = pathOf(stub) ?? '';
  const names = [...path.matchAll(VARIABLE)].map(([, name = '']) => name);
  const variables = names.map((name) => {
    const segment = path.split('/').indexOf(`{${name}}`) - 1;
    const uses = [name, `request.path.${name}`, `request.path.${segment}`]
      .map((one) => csv?.named.get(one))
      .filter((schema) => schema !== undefined);
    return uses.length === 1 && uses[0] && uses[0].type !== 'array' ? uses[0] : TEXT;
  });
  const read = [...(csv?.named ?? [])].flatMap(([name, schema]): Input[] => {
    const [, source, rest = ''] = /^request\.(\w+)\.(.+)$/s.exec(name) ?? [];
    const where = source === undefined ? 'query' : SOURCES[source];
    const isOwn = where !== undefined && !names.includes(name) && !name.startsWith('token.');
    return isOwn ? [{ name: source === undefined ? name : rest, in: where, schema, isRequired: false }] : [];
  });
  const inUrl = [...parseFields(request.url?.split('?')[1] ?? '').keys()];
  const all: Input[] = [
    ...[...(csv?.filters ?? [])].map(([name, schema]): Input => ({ name, in: 'query', schema, isRequired: false })),
    ...inUrl.map((name): Input => ({ name, in: 'query', schema: TEXT, isRequired: true })),
    ...matched('query', request.queryParameters),
    ...matched('header', request.headers),
    ...matched('cookie', request.cookies),
    ...read,
  ];
  // What a query does with a value tells its type better than a matcher does.
  const inputs = new Map<string, Input>();
  for (const input of all) {
    const key = keyOf(input);
    inputs.set(key, { ...input, isRequired: input.isRequired || inputs.get(key)?.isRequired === true });
  }
  const isDescribedElsewhere = (input: Input): boolean =>
    input.in === 'header' && /^(?:accept|content-type|authorization)$/i.test(input.name);
  return {
    variables,
    inputs: [...inputs.values()].filter((input) => !isDescribedElsewhere(input)),
    body: bodyOf(stub, csv),
  };
}

export const keyOf = ({ name, in: where }: Input): string =>
  `${where} ${where === 'header' ? name.toLowerCase() : name}`;
