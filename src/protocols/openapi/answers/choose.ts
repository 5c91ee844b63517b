import { MockError } from '../../../base/errors/mock-error.js';
import type { JsonValue } from '../../../base/formats/json/json.js';
import { identityKey } from '../../../base/formats/json-schema/exact-values.js';
import type { MockRequest } from '../../../stubs/mock-request.js';
import { isJsonType, mediaFor } from '../media-types.js';
import { codeOf, nameOf, type Response, responseFor, usualResponse } from '../operation.js';
import type { Route } from '../router.js';
import type { Schemas } from '../schemas/schemas.js';
import { formOf } from '../validation/bodies.js';
import { readParameterOf } from '../validation/parameters.js';
import { jsonOrText, typed } from '../validation/typed-text.js';

export interface Chosen {
  readonly status: number;
  /** Undefined for an operation that describes none. */
  readonly response: Response | undefined;
  readonly example: string | undefined;
}

const exampleNames = ({ content }: Response): string[] => content.flatMap(({ examples }) => [...examples.named.keys()]);

/** RFC 7240's preferences. The first of a name counts. */
function preferences(request: MockRequest): Map<string, string> {
  const text = request.header('prefer')?.join(',') ?? '';
  const found = [
    ...text.matchAll(/(?:^|[,;\s])([\w-]+)\s*=\s*(?:"([^"]*)"|((?:(?!\s+(?:code|example|dynamic)=)[^,;])*))/g),
  ];
  return new Map(
    found.reverse().map(([, name = '', quoted, plain = '']) => [name.toLowerCase(), quoted ?? plain.trim()]),
  );
}

/** What `Prefer` says, or else Prism's query parameter of that meaning. `source` names it in an error. */
function asking(request: MockRequest, name: 'code' | 'example'): { value: string | undefined; source: string } {
  const value = preferences(request).get(name);
  return value === undefined
    ? { value: request.query.get(`__${name}`)?.[0], source: `__${name}` }
    : { value, source: 'Prefer' };
}

/** Which response a request gets, and which of its examples. Throws a 400 for a preference that the contract cannot meet. */
export function chooseResponse(schemas: Schemas, request: MockRequest, route: Route): Chosen {
  const signature = route.operation.signature();
  const { value: code, source: codeSource } = asking(request, 'code');
  const { value: preferred, source: exampleSource } = asking(request, 'example');
  const asked = code !== undefined && /^[2-5]\d\d$/.test(code) ? responseFor(signature, Number(code)) : undefined;
  if (code !== undefined && !asked) {
    const statuses = signature.responses.map(({ status }) => status).join(', ');
    throw new MockError(
      `${codeSource}: ${nameOf(route.operation)} has no response "${code}". It has ${statuses || 'none'}.`,
      400,
    );
  }
  const usual = asked ?? usualResponse(signature);
  const others = asked ? [] : signature.responses.filter((one) => one !== usual && codeOf(one) >= 200);
  const responses = usual ? [usual, ...others] : [];
  const names = responses.flatMap(exampleNames);
  if (preferred !== undefined && !names.includes(preferred)) {
    const place = `${nameOf(route.operation)}${asked ? ` with ${code}` : ''}`;
    throw new MockError(
      `${exampleSource}: ${place} has no example "${preferred}". It has ${[...new Set(names)].join(', ') || 'none with a name'}.`,
      400,
    );
  }
  const example = preferred ?? (names.length > 0 ? equalledExample(schemas, request, route, names) : undefined);
  const response = example === undefined ? usual : responses.find((one) => exampleNames(one).includes(example));
  return { status: asked ? Number(code) : response ? codeOf(response) : 200, response, example };
}

/** The name under which the request equals every parameter and body example that there is. The one with the most wins. */
function equalledExample(
  schemas: Schemas,
  request: MockRequest,
  route: Route,
  names: readonly string[],
): string | undefined {
  const { parameters, body } = route.operation.signature();
  const comparisons: { named: ReadonlyMap<string, JsonValue>; equals(example: JsonValue): boolean }[] = [];
  for (const parameter of parameters.filter(({ examples }) => examples.named.size > 0)) {
    const reading = readParameterOf(schemas, parameter, request, route);
    const [value] = reading && 'values' in reading ? reading.values : [];
    const spelt = (one: JsonValue): string =>
      identityKey(typed(schemas, parameter.schema, typeof one === 'object' ? one : String(one)));
    comparisons.push({
      named: parameter.examples.named,
      equals: (one) => value !== undefined && spelt(one) === spelt(value),
    });
  }
  const type = request.header('content-type')?.[0] ?? 'application/json';
  const media = body && (mediaFor(body.content, type) ?? body.content[0]);
  if (media && media.examples.named.size > 0) {
    const { headers, body: content } = request.received;
    const form = formOf(schemas, media, { type, headers, content });
    const key = identityKey(form?.value ?? (isJsonType(media.type) ? jsonOrText(request.text) : request.text));
    const equals = (one: JsonValue): boolean =>
      identityKey(one) === key || (typeof one === 'string' && identityKey(jsonOrText(one)) === key);
    comparisons.push({ named: media.examples.named, equals });
  }
  let [best, most]: [string | undefined, number] = [undefined, 0];
  for (const name of names) {
    const parts = comparisons.filter(({ named }) => named.has(name));
    if (parts.length > most && parts.every(({ named, equals }) => equals(named.get(name) ?? null)))
      [best, most] = [name, parts.length];
  }
  return best;
}
