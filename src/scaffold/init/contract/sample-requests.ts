import { type JsonObject, stringifyJson } from '../../../base/formats/json/json.js';
import { jsonMedia } from '../../../protocols/openapi/media-types.js';
import type { Parameter } from '../../../protocols/openapi/operation.js';
import { VARIABLE } from '../../../protocols/openapi/router.js';
import { makeValue } from '../../../protocols/openapi/samples/make-value.js';
import { authorizationWord } from '../../../protocols/openapi/validation/security.js';
import { simpleText } from '../../../protocols/openapi/validation/styles.js';
import type { SampleRequest } from '../../summary.js';
import type { Endpoint } from './resource.js';
import type { Store } from './tables.js';
import { valueAt } from './views.js';

const KINDS: readonly Endpoint['kind'][] = ['list', 'get', 'create'];
const LONGEST_BODY = 400;

/** A request that keeps to the contract, about the row `row`. */
function requestOf(
  { schemas }: Store,
  { operation, scope, key, input }: Endpoint,
  row: JsonObject,
): SampleRequest | undefined {
  const { parameters, security, body } = operation.signature();
  const textOf = ({ name, schema, examples, explode }: Parameter): string =>
    simpleText(examples.first ?? makeValue(schemas, schema, { name, direction: 'request' }).value, explode);
  const values = [
    ...parameters.filter((one) => one.required).map((one) => ({ where: one.in, name: one.name, text: textOf(one) })),
    ...(security[0] ?? []).map((scheme) => {
      const word = authorizationWord(scheme);
      const { in: where, name } = scheme.definition;
      return word
        ? { where: 'header', name: 'Authorization', text: `${word} any` }
        : { where, name: String(name), text: 'any' };
    }),
  ];
  const at = (place: string): [string, string][] =>
    values.filter(({ where }) => where === place).map(({ name, text }) => [name, text]);
  const path = operation.path.replace(VARIABLE, (_, name: string) => {
    const field = [...scope, key].find((one) => one?.name === name)?.field ?? '';
    return encodeURIComponent(String(valueAt(row, [field])));
  });
  const media = input && jsonMedia(body?.content ?? []);
  const json =
    media && (media.examples.first ?? makeValue(schemas, media.schema, { direction: 'request', variant: 100 }).value);
  if (input && (json === undefined || stringifyJson(json).length > LONGEST_BODY)) return undefined;
  return {
    method: operation.method,
    path: `${path}${at('query').length > 0 ? `?${new URLSearchParams(at('query'))}` : ''}`,
    headers: [
      ...at('header').map(([name, text]) => `${name}: ${text}`),
      ...at('cookie').map(([name, text]) => `Cookie: ${name}=${text}`),
      ...(media && !media.type.includes('*') ? [`Content-Type: ${media.type}`] : []),
    ],
    body: json,
  };
}

/** A list, an item and a new row. */
export function sampleRequests(
  store: Store,
  endpoints: readonly Endpoint[],
  row: JsonObject | undefined,
): SampleRequest[] {
  return KINDS.flatMap((kind) => {
    const endpoint = endpoints.find((one) => one.kind === kind);
    const needsRow = endpoint?.key !== undefined || endpoint?.scope.length !== 0;
    return (endpoint && (row || !needsRow) && requestOf(store, endpoint, row ?? {})) || [];
  });
}
